// Finds the registry's system that has a definition's parameters. Codes and names only choose among equal systems.
import { sameAngle, sameCrs, sameVertical } from "./compare.js";
import type { Crs, VerticalCrs } from "./model.js";
import { nameKey } from "./names.js";
import { sizeOf } from "./operations/areas.js";
import { datumOfId, ETRS89_DATUM, FORMERLY_ETRS89 } from "./registry/datums.js";
import { areaOfRow, crsOfRow, rowsOn, simpleCrsOfRow, type SystemRow, verticalOfRow } from "./registry/systems.js";
import { SYSTEMS } from "./registry/tables.js";

function isCurrentEpsg(row: SystemRow): boolean {
  return row.id.startsWith("EPSG") && !row.deprecated;
}

function preferred(equals: SystemRow[], claim: { id?: string; name: string }): SystemRow | undefined {
  const key = nameKey(claim.name);
  const isNamed = (row: SystemRow): boolean => [row.name, row.esriName].some((name) => key && nameKey(name) === key);
  const named = equals.find((row) => !row.deprecated && isNamed(row));
  // ESRI's name gives way to an EPSG code, unless that would narrow the area of use which the data is checked against.
  const replaces = (row: SystemRow): boolean =>
    !!named?.id.startsWith("ESRI") && isCurrentEpsg(row) && sizeOf(areaOfRow(row)) >= sizeOf(areaOfRow(named));
  return equals.find((row) => row.id === claim.id) ?? equals.find(replaces) ?? named ?? equals.at(0);
}

/** The registry's vertical system of that datum, unit and direction, or else the given one without a code. */
export function identifyVertical(vertical: VerticalCrs): VerticalCrs {
  const rows = vertical.datum.id === undefined ? [] : rowsOn(vertical.datum.id, "vertical");
  const equals = rows.filter((row) => sameVertical(verticalOfRow(row), vertical));
  const row = preferred(equals, vertical);
  const { id: _claim, ...custom } = vertical;
  return row ? verticalOfRow(row) : custom;
}

/** The central meridian comes first in a row's parameters and rules out nearly all rows cheaply. */
export function hasMeridian(row: SystemRow, { projection }: Crs): boolean {
  return sameAngle(parseFloat(row.parameters) || 0, projection?.longitudeOfOrigin ?? 0);
}

function equalRows(crs: Crs): SystemRow[] {
  const candidates = crs.datum.id === undefined ? [] : rowsOn(crs.datum.id, crs.kind);
  return candidates.filter((row) => hasMeridian(row, crs) && sameCrs(simpleCrsOfRow(row), crs));
}

/** Texts from before EPSG 12 put the systems of Finland and Norway on ETRS89 itself. */
function formerEquals(crs: Crs): SystemRow[] {
  if (crs.datum.id !== ETRS89_DATUM || crs.kind !== "projected") return [];
  return Object.keys(FORMERLY_ETRS89).flatMap((id) => equalRows({ ...crs, datum: datumOfId(id) }));
}

function identifySimple(crs: Crs): Crs {
  const { id: _claim, ...custom } = crs;
  if (crs.datum.id === undefined) return custom;
  const row = preferred([...equalRows(crs), ...formerEquals(crs)], crs);
  if (row) return simpleCrsOfRow(row);
  const { ellipsoidalHeight, ...flat } = crs;
  if (!ellipsoidalHeight) return custom;
  // Hardly any projected system is registered in 3D, so all but the code is taken from the 2D system.
  const { id: _twin, ...lent } = identifySimple(flat);
  return { ...lent, ellipsoidalHeight };
}

/** The same system under EPSG's code if it has one, since older programs do not know all of ESRI's. */
export function withEpsgCode(crs: Crs): Crs {
  if (!crs.id?.includes("ESRI")) return crs;
  const flat = horizontalCrsOf(crs);
  const row = equalRows(flat).find(isCurrentEpsg);
  if (!row) return crs;
  const equal = crs.vertical ? compoundCrs(simpleCrsOfRow(row), crs.vertical) : simpleCrsOfRow(row);
  return sameCrs(equal, crs) ? { ...equal, epoch: crs.epoch } : crs;
}

/** Joins two identified halves. The result has the registry's own code for the pair if `claim` is that code. */
export function compoundCrs(horizontal: Crs, vertical: VerticalCrs, claim?: string): Crs {
  const claimed = claim === undefined ? undefined : SYSTEMS.get(claim);
  if (claimed?.parts === `${horizontal.id}+${vertical.id}`) return crsOfRow(claimed);
  const { id, ellipsoidalHeight: _replaced, ...rest } = horizontal;
  const crs = { ...rest, name: `${horizontal.name} + ${vertical.name}`, vertical };
  if (id === undefined || vertical.id === undefined) return crs;
  const sameAuthority = vertical.id.startsWith(id.slice(0, 5));
  return { ...crs, id: `${id}+${sameAuthority ? vertical.id.slice(5) : vertical.id}` };
}

/** The system without its heights. */
export function horizontalCrsOf(crs: Crs): Crs {
  const { vertical, ellipsoidalHeight, ...flat } = crs;
  if (!vertical && !ellipsoidalHeight) return crs;
  const row = SYSTEMS.get(crs.id ?? "");
  const parts = row?.kind === "compound" ? row.parts : crs.id;
  const name = vertical ? crs.name.replace(` + ${vertical.name}`, "") : crs.name;
  return identify({ ...flat, name, id: parts?.split("+")[0] });
}

/**
 * The registry's system with these parameters, or else the same system without a code. The given `id` is only a claim:
 * it holds if the parameters bear it out.
 */
export function identify(crs: Crs): Crs {
  const found = crs.vertical
    ? compoundCrs(horizontalCrsOf(crs), identifyVertical(crs.vertical), crs.id)
    : identifySimple(crs);
  return crs.epoch === undefined ? found : { ...found, epoch: crs.epoch };
}
