// The registered systems that an error message suggests. They are never applied.
import { sameAngle, sameCrs } from "./compare.js";
import { ellipsoidGap, WGS84_DATUM } from "./registry/datums.js";
import { hasMeridian } from "./identify.js";
import type { Crs } from "./model.js";
import { nameKey } from "./names.js";
import { degreesOutside, sizeOf } from "./operations/areas.js";
import { isGlobalFrame } from "./operations/catalogue.js";
import { rowByCode } from "./registry/registry.js";
import { crsOfRow, simpleCrsOfRow } from "./registry/systems.js";
import { DATUMS, SYSTEMS } from "./registry/tables.js";

/** In metres; close enough to tell GRS 1980 from WGS 84. */
const SAME_ELLIPSOID = 5e-5;
/** In metres; an ellipsoid whose axes were rounded to whole metres. */
const ROUNDED_ELLIPSOID = 1;

/** The length of the longest name of the candidate's datum that occurs in the names of `crs`. */
function nameMatch(candidate: Crs, crs: Crs): number {
  const names = [crs.name, crs.datum.name].filter((name) => !name.startsWith("Unknown based on")).map(nameKey);
  const keys = DATUMS.get(candidate.datum.id ?? "")?.keys.split("|") ?? [];
  return Math.max(0, ...keys.filter((key) => names.some((name) => name.includes(key))).map((key) => key.length));
}

/**
 * For a system on an unrecognised datum: those that differ from it in the datum alone, the likeliest first.
 * `position` is a longitude and latitude of the data.
 */
export function lookalikesOf(crs: Crs, position?: readonly [number, number]): Crs[] {
  const { projection, datum } = crs;
  const gap = (other: Crs): number => ellipsoidGap(other.datum.ellipsoid, datum.ellipsoid);
  const isAlike = (other: Crs): boolean =>
    other.datum.id !== undefined &&
    gap(other) < ROUNDED_ELLIPSOID &&
    sameAngle(other.datum.primeMeridian.longitude, datum.primeMeridian.longitude) &&
    sameCrs(other, { ...crs, datum: other.datum, vertical: undefined, ellipsoidalHeight: undefined });
  const alike = SYSTEMS.containing(`\t${projection?.method ?? crs.kind}\t`)
    .filter((row) => row.id.startsWith("EPSG") && !row.deprecated && hasMeridian(row, crs))
    .map((row) => simpleCrsOfRow(row))
    .filter(isAlike);
  /** Lower is likelier, and an earlier figure outweighs all later ones. */
  const penalties = (other: Crs): number[] => [
    -nameMatch(other, crs),
    Number(position !== undefined && degreesOutside(other.area, ...position) > 1),
    Number(other.datum.id !== WGS84_DATUM && isGlobalFrame(other.datum.id ?? "")),
    Number(gap(other) >= SAME_ELLIPSOID),
    -sizeOf(other.area),
  ];
  return alike
    .filter((one, i) => alike.findIndex((other) => other.datum.id === one.datum.id) === i)
    .map((system) => ({ system, penalties: penalties(system) }))
    .sort((one, other) => one.penalties.map((penalty, i) => penalty - other.penalties[i]).find(Boolean) ?? 0)
    .map(({ system }) => system);
}

/** For WKT that cannot be read: the system that its name, or the code at its end, stands for. */
export function claimedSystem(text: string): Crs | undefined {
  const name = /^\w+\s*[[(]\s*"([^"\t\n]+)"/.exec(text)?.[1];
  if (name === undefined) return undefined;
  const code = /(?:AUTHORITY|ID)\["(EPSG|ESRI)", ?"?(\d+)"?\]\s*\]$/i.exec(text);
  const kind = /^PROJ/i.test(text) ? "projected" : /^GEOG/i.test(text) ? "geographic" : "compound";
  const named = SYSTEMS.containing(`\t${name}\t`).filter(
    (row) => row.kind === kind && !row.heightUnit && [row.name, row.esriName].includes(name),
  );
  const rows = [
    code ? rowByCode(`${code[1]}:${code[2]}`) : undefined,
    named.find((row) => !row.deprecated),
    named.at(0),
  ];
  const row = rows.find((one) => one?.kind === kind);
  return row && crsOfRow(row);
}
