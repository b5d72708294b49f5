// What a file says of its geometries: in the key "geo" (GeoParquet 1.0 to 2.0), or in Parquet's own geometry types.
import { DatumflowError } from "../../src/features/errors.js";
import { GEOMETRY_NAMES, HAS_M, HAS_Z } from "../../src/features/geometries.js";
import type { GeoColumn } from "../../src/formats/geoparquet/native.js";
import { BYTE_ARRAY, isBox, isNested, type Column } from "../../src/formats/geoparquet/schema.js";
import type { Footer } from "./footer.js";

export interface Geo {
  readonly version: string | undefined;
  readonly primary: string | undefined;
  readonly entries: ReadonlyMap<string, GeoColumn>;
}

/** The names that a column of well-known binary has in files that do not describe it. */
const USUAL_NAME = /^(geometry|geom|wkb_geometry)$/i;

export function badGeo(reason: string): DatumflowError {
  const remedy = "Export the file again, for instance with ogr2ogr new.parquet old.parquet.";
  return new DatumflowError({ code: "bad-geoparquet", reason, remedy });
}

function objectOf(json: unknown): GeoColumn {
  return typeof json === "object" && json !== null ? (json as GeoColumn) : {};
}

export function isBinary(column: Column): boolean {
  return column.type === BYTE_ARRAY && !isNested(column) && ["plain", "geometry"].includes(column.meaning.kind);
}

/** Parquet's geometry types name a key of the footer, an SRID, or give the CRS itself. SRID 0 is an unknown one. */
function typeEntry({ meaning }: Column, { metadata }: Footer): GeoColumn | undefined {
  if (meaning.kind !== "geometry") return undefined;
  const stated = meaning.crs?.replace(/^srid:/, "EPSG:");
  const crs = stated?.startsWith("projjson:") ? (metadata.get(stated.slice(9)) ?? stated) : stated;
  return {
    encoding: "WKB",
    ...(crs && { crs: crs === "EPSG:0" ? null : crs }),
    ...(meaning.isSpherical && { edges: "spherical" }),
  };
}

function parseGeo(text: string | undefined): GeoColumn {
  try {
    return objectOf(JSON.parse(text ?? "{}"));
  } catch {
    throw badGeo('Its "geo" metadata is not valid JSON.');
  }
}

export function readGeo(footer: Footer, chosen: string | undefined): Geo {
  const geo = parseGeo(footer.metadata.get("geo"));
  const described = new Map(Object.entries(objectOf(geo.columns)));
  const entries = new Map<string, GeoColumn>();
  for (const column of footer.columns) {
    const [own, typed] = [described.get(column.name), typeEntry(column, footer)];
    if (own ?? typed) entries.set(column.name, { ...typed, ...objectOf(own) });
  }
  const isMeant = ({ name }: Column): boolean =>
    chosen ? name === chosen : entries.size === 0 && USUAL_NAME.test(name);
  const bare = footer.columns.find((column) => isBinary(column) && isMeant(column));
  if (bare && !entries.has(bare.name)) entries.set(bare.name, { encoding: "WKB", crs: null });
  if (chosen !== undefined && !entries.has(chosen)) {
    const choices = [...entries.keys()];
    const remedy = choices.length ? `Give one of ${choices.join(", ")}.` : "Name a column of well-known binary.";
    throw new DatumflowError({
      code: "missing-column",
      reason: `It has no geometry column "${chosen}".`,
      remedy,
      choices,
    });
  }
  const stated = typeof geo.primary_column === "string" ? geo.primary_column : undefined;
  const primary = chosen ?? stated ?? [...entries.keys()].at(0);
  // A program that drops columns may leave the metadata as it was. Without any geometry, that is a plain table.
  const isLeftOver = entries.size === 0 && !footer.columns.some(({ name }) => name === primary);
  if (primary !== undefined && !entries.has(primary) && !isLeftOver) {
    throw badGeo(`Its primary column "${primary}" is missing or not described.`);
  }
  const version = typeof geo.version === "string" ? geo.version : undefined;
  return { version, primary: isLeftOver ? undefined : primary, entries };
}

/** The columns that the entry names as its boxes. */
function coveringOf({ covering }: GeoColumn): string[] {
  const paths = Object.values(objectOf(objectOf(covering).bbox));
  return [...new Set(paths.flatMap((path) => (Array.isArray(path) && typeof path[0] === "string" ? [path[0]] : [])))];
}

/** The columns that hold nothing but the boxes of the geometry `name`. Before 1.1, only their name and shape told. */
export function boxColumns(columns: readonly Column[], name: string, { entries }: Geo): Column[] {
  const declared = coveringOf(entries.get(name) ?? {});
  const names = declared.length ? declared : [`${name}_bbox`, ...(entries.size === 1 ? ["bbox"] : [])];
  const isBounds = (column: Column): boolean => isBox(column) || (declared.length >= 4 && !isNested(column));
  return columns.filter((column) => column.name !== name && names.includes(column.name) && isBounds(column));
}

/** An absent CRS means longitude and latitude on WGS 84, and null an unknown one. */
export function crsTextOf({ crs = "OGC:CRS84", epoch }: GeoColumn): string | undefined {
  if (crs === null) return undefined;
  return (typeof crs === "string" ? crs : JSON.stringify(crs)) + (typeof epoch === "number" ? `@${epoch}` : "");
}

/** The type and dimensions, if the entry lists just one. */
export function declaredShape({ geometry_types: types }: GeoColumn): { geometryType?: number; dimensions?: number } {
  if (!Array.isArray(types) || types.length !== 1 || typeof types[0] !== "string") return {};
  const [name, suffix = ""] = types[0].split(" ");
  const geometryType = GEOMETRY_NAMES.findIndex((known) => known === name);
  const dimensions = (suffix.includes("Z") ? HAS_Z : 0) | (suffix.includes("M") ? HAS_M : 0);
  return geometryType > 0 ? { geometryType, dimensions } : {};
}
