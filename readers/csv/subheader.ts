// The lines between the header and the first row: units, or a rule of dashes.
import type { Crs } from "../../src/crs/model.js";
import { DatumflowError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import { ROLES, type Layout, type SubheaderRow } from "../../src/formats/csv/layout.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { countsBackwards, otherUnitIn } from "../../src/formats/csv/units.js";
import type { ReadContext } from "../../src/formats/reader.js";
import { looksLikeCoordinate } from "./coordinates.js";
import { quoted } from "./faults.js";
import type { Table } from "./geometry-columns.js";

const USUAL_UNIT =
  /^(m|met(er|re)s?|°[NE]?|dd|(dec(imal|\.)?[ _]?)?deg(rees?)?([ _]?(north|east|N|E))?|(dezimal)?grad|dms)$/i;
const OTHER_UNIT = /^(km|cm|mm|(us[ -]?)?(ft|feet|foot)|ftus|gon|rad(ians?)?)$/i;

const bare = (cell: string): string => cell.replace(/^[[(]\s*|\s*[\])]$/g, "").replace(/^in /, "");
const isUnit = (cell: string): boolean =>
  USUAL_UNIT.test(bare(cell)) || OTHER_UNIT.test(bare(cell)) || countsBackwards(cell);

/** With the apostrophe that keeps a spreadsheet from taking it for a formula. */
function isRule(cells: readonly string[]): boolean {
  return cells.some((cell) => /[-=_]{3}/.test(cell)) && cells.every((cell) => /^'?[-=_+| ]*$/.test(cell));
}

/** Two or more units stand above numbers, and the row has no number of its own, but for CF's unit "1". */
export function isUnitsRow(cells: readonly string[], below: Table): boolean {
  const standsAboveNumbers = (column: number): boolean => below.some((row) => looksLikeCoordinate(row[column] ?? ""));
  const units = cells.filter((cell, column) => isUnit(cell) && (below.length === 0 || standsAboveNumbers(column)));
  return (
    units.length >= 2 &&
    !cells.some((cell, column) => looksLikeCoordinate(cell) && (column === 0 || !/^1(e-\d+)?$/.test(cell)))
  );
}

/** How many of the rows `below` the header are no data; at most three. */
export function subheaderRows(below: Table): number {
  let count = 0;
  const isSubheader = (row: number): boolean => isRule(below[row]) || isUnitsRow(below[row], below.slice(row + 1));
  while (count < Math.min(3, below.length) && isSubheader(count)) count++;
  return count;
}

/** The CRS gives the coordinates their unit, so one that few systems have deserves a look. */
export function warnOfUnusualUnits({ subheader = [], roles }: Layout, warn: Warn): void {
  const cells = subheader.flatMap(({ cells }) => ROLES.map((role) => cells[roles[role] ?? -1]?.text ?? ""));
  const unit = cells.find((cell) => OTHER_UNIT.test(bare(cell)));
  if (unit === undefined) return;
  warn(
    "coordinate-unit",
    `The row of units gives ${quoted(unit)} for a coordinate, but the unit of the CRS is used. Check that they agree.`,
  );
}

/** Each column's cell in the row of units. */
export function unitsOf(subheader: readonly SubheaderRow[] = []): string[] {
  return subheader.find(({ isUnits }) => isUnits)?.cells.map(({ text }) => text) ?? [];
}

/** Kilometres that are read as metres land far away, and often still inside the CRS's area. */
export function checkUnits(
  { columns, roles, subheader }: Layout,
  crs: Crs,
  { options, warn }: ReadContext<CsvReadOptions>,
): void {
  const units = unitsOf(subheader);
  for (const column of [roles.x, roles.y]) {
    if (column === undefined) continue;
    const { name } = columns[column];
    const unit = otherUnitIn(name, crs) ?? otherUnitIn(units[column] ?? "", crs);
    if (unit === undefined) continue;
    const code = "coordinate-unit";
    const reason = `The column ${quoted(name)} is said to be in ${unit}, but the unit of ${crs.id ?? crs.name} is ${crs.unit.name}.`;
    const example = crs.kind === "geographic" ? "" : ', such as "+proj=utm +zone=32 +datum=WGS84 +units=km"';
    const remedy = `Convert the values, or give --from a CRS in their unit${example}.`;
    if (options.x !== undefined) return warn(code, `${reason} ${remedy}`);
    throw new DatumflowError({
      code,
      reason,
      remedy: `${remedy} If the stated unit is wrong, choose the columns with --x and --y.`,
    });
  }
}
