// A zone or EPSG code that the table states, in its header or in a column, must be that of the CRS it is read in.
import type { Crs } from "../../src/crs/model.js";
import { DatumflowError, type Problem } from "../../src/features/errors.js";
import type { Ledger } from "../../src/features/ledger.js";
import { asBuffer } from "../../src/io/buffers.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { plainName } from "../../src/formats/csv/coordinate-names.js";
import { hasGeometry, roleOf, type Layout, type ZoneCheck } from "../../src/formats/csv/layout.js";
import { Rows } from "../../src/formats/csv/rows.js";
import { isFilled } from "../../src/formats/csv/spelling.js";
import {
  codesInText,
  gridInName,
  isInZone,
  isZoneName,
  mentionsZone,
  parseZone,
  zoneInName,
  zoneOfCrs,
  zonesInText,
  type Zone,
} from "../../src/formats/csv/zones.js";
import type { ReadContext } from "../../src/formats/reader.js";
import { quoted } from "./faults.js";
import type { Table } from "./geometry-columns.js";
import { holdsHemispheres, signOf } from "./hemispheres.js";
import { sampleOf, type Span } from "./splitter.js";

const CODE = "zone-mismatch";
const CODE_NAME =
  /^(epsg|srid|crs|srs|projection|projektion|(coord\w*|koord\w*|reference|bezugs|lage\w*) ?sys(tem)?|lagestatus)( code| id| name)?$/;
const BAND_NAME =
  /^((utm|mgrs|grid|gitter|zonen?|lat|latitude|breiten) ?)*(hemi|hemisphere|hemisferio|band[ae]?|letter|buchstabe)$|^zonenfeld$|^n ?s$/;
/** A column "zone" whose numbers lie further than this from the CRS's may be about parking or climate. */
const NEAR_ZONES = 3;
const MOST_TITLES = 200;

function checkHeader(
  { columns, roles }: Layout,
  crs: Crs,
  label: string,
  { options, warn }: ReadContext<CsvReadOptions>,
): void {
  const zone = zoneOfCrs(crs);
  for (const column of [roles.x, roles.y, roles.wkt]) {
    const name = column === undefined ? "" : columns[column].name;
    const stated = zoneInName(name);
    const code = /\b(?:epsg|srid) (\d{4,5})\b|\b(258\d\d|32[67]\d\d|3146\d)\b/.exec(plainName(name))?.slice(1).join("");
    // "UTM1" and "UTM2" may count columns, and "GK25" may name a meridian.
    const isZone = stated && (gridInName(name) === "gk" ? stated.number < 10 : stated.number > 2);
    const isOtherZone = isZone && !(zone && isInZone(stated, zone));
    const isOtherCode = code && crs.id && !crs.id.split(/[:+]/).includes(code);
    if (!isOtherZone && !isOtherCode) continue;
    const reason = `The name of the column ${quoted(name)} states ${isOtherZone ? `zone ${stated.number}` : `EPSG:${code}`}, but it is read as ${label}.`;
    const remedy = "Give the right CRS with --from. If the name is wrong, choose the columns with --x and --y.";
    if (isOtherZone && zone && options.x === undefined && roles.x !== undefined)
      throw new DatumflowError({ code: CODE, reason, remedy });
    return warn(CODE, `${reason} Check --from.`);
  }
}

/** What `text` names, if it has zones or codes and none is the CRS's. "From zone 33 to zone 32" fits both. */
function contradiction(text: string, zone: Zone | undefined, crs: string): string | undefined {
  const lines = text.split(/[\r\n]+/, MOST_TITLES);
  const isNear = (number: number): boolean => zone?.grid === "utm" && Math.abs(number - zone.number) <= NEAR_ZONES;
  const zones = lines.flatMap(zonesInText).filter(({ grid, number }) => grid ?? isNear(number));
  const codes = lines.flatMap(codesInText);
  if (codes.some((code) => crs.split(/[:+]/).includes(code))) return undefined;
  if (zones.some((stated) => zone && isInZone(stated, zone))) return undefined;
  return zones.length > 0 ? `zone ${zones[0].number}` : codes.length > 0 ? `EPSG:${codes[0]}` : undefined;
}

/** A title is copied to the output, so beside a .prj it may well be older than the coordinates. */
export function checkTitles(
  { preamble, footer = "", roles }: Layout,
  crs: Crs,
  hasPrj: boolean,
  { options, warn }: ReadContext<CsvReadOptions>,
): void {
  const [zone, label] = [zoneOfCrs(crs), crs.id ?? crs.name];
  const stated = hasGeometry(roles) && contradiction(`${preamble}\n${footer}`, zone, label);
  if (!stated || (!crs.id && stated.startsWith("EPSG"))) return;
  const reason = `The text ${contradiction(preamble, zone, label) ? "above" : "below"} the table states ${stated}, but the table is read as ${label}.`;
  if (!zone || hasPrj || options.x !== undefined || roles.x === undefined) return warn(CODE, `${reason} Check --from.`);
  const remedy = "Give the right CRS with --from. If the text is wrong, choose the columns with --x and --y.";
  throw new DatumflowError({ code: CODE, reason, remedy });
}

/** A .prj comes before the geometries' own SRID, so one that is left from an earlier export must be noticed. */
export function warnOfOverruledSrid({ srid }: Layout, crs: Crs, { warn }: ReadContext): void {
  const code = srid?.replace(/\D/g, "");
  if (!Number(code) || !code || crs.id?.split(/[:+]/).includes(code)) return;
  const remedy = `If they are right, remove the .prj or give --from EPSG:${code}.`;
  warn("crs-overridden", `The geometries state SRID ${code}, but are read as ${crs.id ?? crs.name}. ${remedy}`);
}

function checkOf(
  name: string,
  column: number,
  sample: () => Table,
  zone: Zone | undefined,
  hasZoneColumn: boolean,
): Pick<ZoneCheck, "kind" | "rejects"> | undefined {
  const plain = plainName(name);
  const filledCells = (): string[] =>
    sample()
      .map((row) => row[column])
      .filter(isFilled);
  // Another code may be the same system, or the one that the data came from.
  if (CODE_NAME.test(plain)) return { kind: "code", rejects: false };
  if (zone?.grid === "utm" && BAND_NAME.test(plain)) {
    const isHemisphere = /hemi/.test(plain) || (/^n ?s$/.test(plain) && holdsHemispheres(sample(), column, "y"));
    if (isHemisphere) return { kind: "hemisphere", rejects: true };
    if (!/^(band[ae]?|letter|buchstabe)$/.test(plain)) return { kind: "band", rejects: true };
    // Without a zone beside it, a band may be one of a tax or a radio.
    const cells = filledCells();
    const bands = cells.filter((cell) => /^[c-hj-np-x]$/i.test(cell));
    const areBands = hasZoneColumn ? 2 * bands.length >= cells.length : bands.length === cells.length;
    return areBands ? { kind: "band", rejects: hasZoneColumn } : undefined;
  }
  if (!isZoneName(name)) {
    if (zone?.grid !== "utm" || !mentionsZone(name)) return undefined;
    const areNeighbours = filledCells().every((cell) => Math.abs((parseZone(cell)?.number ?? NaN) - zone.number) <= 1);
    return areNeighbours ? { kind: "zone", rejects: false } : undefined;
  }
  const grid = gridInName(name);
  if (!zone || (grid && grid !== zone.grid)) return grid && { kind: "zone", rejects: false };
  const cells = filledCells();
  const stated = cells.flatMap((cell) => parseZone(cell) ?? []);
  if (2 * stated.length < cells.length) return undefined;
  const isNear = stated.every(({ number }) => Math.abs(number - zone.number) <= NEAR_ZONES);
  return { kind: "zone", rejects: !!grid || (zone.grid === "utm" && isNear) };
}

function someRows(body: Span, { dialect, aligned }: Layout): Table {
  const rows = new Rows(dialect.delimiter).alignTo(aligned);
  return sampleOf(body, dialect.delimiter).flatMap(({ bytes }) =>
    Array.from({ length: rows.scan(asBuffer(bytes[0]), 200).count }, (_, row) => rows.texts(row)),
  );
}

/** `layout` with the checks that its rows must pass to be in `crs`. */
export function withZoneChecks(layout: Layout, body: Span, crs: Crs, context: ReadContext<CsvReadOptions>): Layout {
  if (!hasGeometry(layout.roles)) return layout;
  const label = crs.id ?? crs.name;
  const zone = zoneOfCrs(crs);
  checkHeader(layout, crs, label, context);
  let table: Table | undefined;
  const sample = (): Table => (table ??= someRows(body, layout));
  const hasZoneColumn = layout.columns.some(({ name }) => isZoneName(name));
  const checks = layout.columns.flatMap(({ name }, column): ZoneCheck[] => {
    const check = roleOf(layout.roles, column) ? undefined : checkOf(name, column, sample, zone, hasZoneColumn);
    if (!check || (check.kind === "code" ? !crs.id : crs.kind !== "projected")) return [];
    // A geometry with its own SRID, or columns that the user chose, overrule the table.
    const rejects = check.rejects && !layout.srid && layout.roles.x !== undefined && context.options.x === undefined;
    return [{ kind: check.kind, rejects, column, zone, crs: label }];
  });
  return checks.length > 0 ? { ...layout, zoneChecks: checks } : layout;
}

/** A column of systems mostly repeats one text, which is costly to read. */
let lastText: { readonly key: string; readonly contradicts: boolean } | undefined;

function contradicts(text: string, zone: Zone | undefined, crs: string): boolean {
  const key = `${crs} ${text}`;
  if (lastText?.key !== key) lastText = { key, contradicts: contradiction(text, zone, crs) !== undefined };
  return lastText.contradicts;
}

function agrees(text: string, { kind, zone, crs }: ZoneCheck, northing: number): boolean {
  if (kind === "code") {
    const code = /^(?:epsg:)?(\d{4,6})$/i.exec(text)?.[1];
    return code ? crs.split(/[:+]/).includes(code) : !contradicts(text, zone, crs);
  }
  if (kind === "hemisphere") return signOf(text, "y") !== (zone?.isSouth ? 1 : -1);
  const stated = parseZone(kind === "band" ? `${zone?.number}${text}` : text);
  return !stated || (!!zone && isInZone(stated, zone, northing));
}

/** The problem of a row that states another zone than the CRS has. */
export function checkZones(
  rows: Rows,
  row: number,
  layout: Layout,
  northing: number,
  ledger: Ledger,
): Problem | undefined {
  for (const check of layout.zoneChecks ?? []) {
    const text = rows.text(row, check.column);
    if (agrees(text, check, northing)) continue;
    const name = quoted(layout.columns[check.column].name);
    const split = "Convert the rows of each zone or CRS from a file of their own, with the right --from.";
    if (!check.rejects) {
      ledger.warn(
        CODE,
        `Rows whose column ${name} does not fit ${check.crs} were read in that CRS. If the column is right: ${split}`,
      );
      continue;
    }
    return {
      code: CODE,
      reason: `${quoted(text)} in column ${name} contradicts ${check.crs}, in which the row would be read.`,
      remedy: `${split} If the column means something else, choose the coordinates with --x and --y.`,
    };
  }
  return undefined;
}
