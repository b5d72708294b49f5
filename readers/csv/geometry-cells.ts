// Whole geometries in one cell, other than well-known text: hex WKB, GeoJSON, and pairs of numbers.
import type { Geometry } from "geojson";
import { DatumflowError, type Problem } from "../../src/features/errors.js";
import { POINT } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import { addGeometry } from "../../src/features/plain.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { badRecord } from "../../src/formats/typed-table/shapes.js";
import type { Layout } from "../../src/formats/csv/layout.js";
import type { Spelling } from "../../src/formats/csv/spelling.js";
import { MAX_NESTING } from "../../src/formats/limits.js";
import type { ReadContext } from "../../src/formats/reader.js";
import { EWKB_M, EWKB_SRID, EWKB_Z } from "../../src/formats/wkb/flags.js";
import { WkbReader } from "../../src/formats/wkb/reader.js";
import { WKT_START } from "../../src/formats/wkt-geometry.js";
import { quoted } from "./faults.js";
import { isPair, pairSpelling, readPair } from "./pairs.js";

type Warnings = Pick<Ledger, "warn">;

export const SRID_PREFIX = /^SRID=\d+;/i;
const HEX_PREFIX = /^(\\{1,2}x|0x)?/i;
const WKB_START = /^(\\{1,2}x|0x)?0[01][\da-f]{16}/i;
const GEOJSON_TYPE = /"type"\s*:\s*"((Multi)?(Point|LineString|Polygon)|GeometryCollection)"/;
const GEOJSON_MEMBERS = new Set(["type", "coordinates", "geometries", "bbox", "crs"]);
const SILENT: Warnings = { warn: () => undefined };

/** Adds one feature and gives the id of the CRS that the cell states, or throws. */
function addWkb(text: string, builder: GeometryBuilder, ledger: Warnings): number | undefined {
  const digits = text.replace(HEX_PREFIX, "");
  const bytes = Buffer.from(digits, "hex");
  if (/[^\da-f]/i.test(digits) || digits.length % 2) throw badRecord("It is not made of pairs of hex digits.");
  const reader = new WkbReader(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), builder, ledger);
  reader.read(0, bytes.length);
  // To PostGIS, 0 and -1 mean an unknown CRS.
  return reader.srid !== undefined && reader.srid > 0 ? reader.srid : undefined;
}

function addGeoJson(text: string, builder: GeometryBuilder, ledger: Warnings): number | undefined {
  let geometry: unknown;
  try {
    geometry = JSON.parse(text);
  } catch {
    throw badRecord("It is not valid JSON.");
  }
  checkGeometry(geometry, 0, ledger);
  const srid = sridOfMember((geometry as { crs?: unknown }).crs);
  addGeometry(builder, geometry as Geometry);
  return srid;
}

/** Checks what `addGeometry` takes on trust. */
function checkGeometry(value: unknown, depth: number, ledger: Warnings): void {
  if (depth > MAX_NESTING) throw badRecord(`Collections are nested more than ${MAX_NESTING} deep.`);
  const { type, coordinates, geometries, crs } = (value ?? {}) as Record<string, unknown>;
  if (typeof type !== "string" || type.startsWith("Feature")) throw badRecord("It is not a geometry object.");
  if (depth > 0 && crs) throw badRecord('A member of a collection has a "crs" of its own.');
  if (Object.keys(value as object).some((key) => !GEOJSON_MEMBERS.has(key))) {
    ledger.warn("foreign-members", "Members of GeoJSON geometries other than their coordinates and CRS were not read.");
  }
  const list = type === "GeometryCollection" ? geometries : coordinates;
  if (!Array.isArray(list)) throw badRecord("It has no list of coordinates or geometries.");
  if (type === "GeometryCollection") for (const member of list) checkGeometry(member, depth + 1, ledger);
  else if (list.length > 0) checkCoordinates(list, 0);
}

function checkCoordinates(list: unknown, depth: number): void {
  if (!Array.isArray(list) || list.length === 0 || depth > 3) throw badRecord("The coordinates are not well nested.");
  if (Array.isArray(list[0])) for (const inner of list) checkCoordinates(inner, depth + 1);
  else if (list.length > 4 || !list.every((value, i) => Number.isFinite(value) || (i > 1 && value === null)))
    throw badRecord("A position is not two to four numbers.");
}

/** The `crs` member of GeoJSON 2008, which PostGIS writes for any CRS but WGS 84. */
function sridOfMember(crs: unknown): number | undefined {
  if (crs === undefined || crs === null) return undefined;
  const name = (crs as { properties?: { name?: unknown } | null }).properties?.name;
  const match = typeof name === "string" ? /EPSG(?::[\d.]*:|:|\/0\/)(\d+)$|CRS:?84$/i.exec(name) : null;
  if (!match) throw badRecord('Its "crs" names no EPSG code.');
  return Number(match[1] ?? 4326);
}

/** What `add` makes of the cell on its own. */
function trial(add: typeof addWkb, cell: string): { srid?: number; fault?: DatumflowError } {
  try {
    return { srid: add(cell, new GeometryBuilder(), SILENT) };
  } catch (error) {
    if (error instanceof DatumflowError) return { fault: error };
    throw error;
  }
}

/** A long number such as a parcel's may start like WKB, so a short cell must also parse. */
function isWkb(cell: string): boolean {
  if (!WKB_START.test(cell)) return false;
  const { fault } = trial(addWkb, cell);
  return !fault || (cell.length > 100 && fault.code === "unsupported-geometry");
}

export function isCutWkb(cell: string): boolean {
  return (
    /^(\\{1,2}x|0x)?0[\da-f]*$/i.test(cell) && /cut short|hex digits/.test(trial(addWkb, cell).fault?.message ?? "")
  );
}

function isGeoJson(cell: string): boolean {
  return cell.startsWith("{") && GEOJSON_TYPE.test(cell) && !/"type"\s*:\s*"Feature/.test(cell);
}

export function isWkbOrGeoJson(cell: string): boolean {
  return isWkb(cell) || isGeoJson(cell);
}

function wkbSpelling(cells: readonly string[]): Spelling {
  const isExtended = (cell: string): boolean => {
    const head = Buffer.from(cell.replace(HEX_PREFIX, "").slice(0, 10), "hex");
    return ((head[0] ? head.readUInt32LE(1) : head.readUInt32BE(1)) & (EWKB_Z | EWKB_M | EWKB_SRID)) !== 0;
  };
  return {
    kind: "wkb",
    prefix: HEX_PREFIX.exec(cells[0])?.[0] ?? "",
    isUpperCase: !cells.some((cell) => /[a-f]/.test(cell)),
    flavour: cells.some(isExtended) ? "extended" : "iso",
  };
}

/** How the geometry column `name` is spelled, by some of its filled cells. */
export function surveySpelling(
  name: string,
  cells: readonly string[],
  context: ReadContext<CsvReadOptions>,
): Pick<Layout, "spelling" | "srid"> {
  const { latLon, lonLat } = context.options;
  const [wkt, wkb, geoJson, pairs] = [(cell: string) => WKT_START.test(cell), isWkb, isGeoJson, isPair].map((test) =>
    cells.filter(test),
  );
  const most = Math.max(wkt.length, wkb.length, geoJson.length, pairs.length);
  if (latLon !== undefined || lonLat !== undefined || (pairs.length === most && wkt.length < most))
    return { spelling: pairSpelling(name, pairs, context) };
  if (wkt.length === most) return { srid: SRID_PREFIX.exec(cells[0] ?? "")?.[0].toUpperCase() };
  if (wkb.length === most) return { spelling: wkbSpelling(wkb), srid: sridText(trial(addWkb, wkb[0]).srid) };
  return { spelling: { kind: "geojson" }, srid: sridText(trial(addGeoJson, geoJson[0]).srid) };
}

function sridText(srid: number | undefined): string | undefined {
  return srid === undefined ? undefined : `SRID=${srid};`;
}

export function mixedCrs(srid: string): Problem {
  const reason = `The geometry states ${quoted(srid)}, unlike those of the first rows.`;
  return { code: "mixed-crs", reason, remedy: "Put the rows of each CRS into a file of their own." };
}

/** Adds the geometry in a filled cell. With a problem, the row is to be rejected. */
export function addSpelled(
  text: string,
  layout: Layout,
  builder: GeometryBuilder,
  ledger: Ledger,
): Problem | undefined {
  const { spelling, columns, roles } = layout;
  const column = (): string => quoted(columns[roles.wkt ?? 0].name);
  if (spelling?.kind === "pair") {
    const point = readPair(text, spelling.isYFirst);
    if (!point) {
      const reason = `${quoted(text)} in column ${column()} is not a pair of ${spelling.isYFirst ? "latitude and longitude" : "longitude and latitude"}.`;
      return { code: "bad-coordinate", reason, remedy: "Mend the cell, or empty it for a feature without geometry." };
    }
    builder.vertex(...point);
    builder.endPoint();
    builder.endFeature(POINT);
    return undefined;
  }
  const [add, label] = spelling?.kind === "wkb" ? [addWkb, "hex WKB"] : [addGeoJson, "GeoJSON"];
  try {
    const srid = sridText(add(text, builder, ledger));
    return srid && srid !== layout.srid ? mixedCrs(srid) : undefined;
  } catch (error) {
    if (!(error instanceof DatumflowError)) throw error;
    builder.discardOpenFeature();
    const { code, reason, remedy } = error.fault;
    return { code, reason: `Column ${column()} cannot be read as ${label}. ${reason}`, remedy };
  }
}
