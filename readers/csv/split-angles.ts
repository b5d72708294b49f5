// GPS loggers and old registers spread an angle over several columns. Read alone, its first column is a wrong position.
import { DatumflowError } from "../../src/features/errors.js";
import { parseCoordinateName, plainName } from "../../src/formats/csv/coordinate-names.js";
import type { Roles } from "../../src/formats/csv/layout.js";
import type { ReadContext } from "../../src/formats/reader.js";
import type { Table } from "./geometry-columns.js";

const HEMISPHERES = { x: [/^[EOW]$/i, /^W$/i], y: [/^[NS]$/i, /^S$/i] } as const;

/** The name of a column that holds the minutes of the angle in `column`, or a hemisphere that its sign lacks. */
function restOfAngle(names: readonly string[], rows: Table, column: number, axis: "x" | "y"): string | undefined {
  const next = rows.map((cells) => cells[column + 1]).filter(Boolean);
  const own = rows.map((cells) => cells[column]).filter(Boolean);
  if (/\bmin(utes?|uten)?$/.test(plainName(names[column + 1] ?? "")) && own.every((cell) => /^[+-]?\d+$/.test(cell)))
    return parseCoordinateName(names[column + 1])?.axis === axis ? names[column + 1] : undefined;
  const [letter, negative] = HEMISPHERES[axis];
  const isUnsigned = (cells: readonly string[]): boolean =>
    negative.test(cells[column + 1] ?? "") && /^[\d.,]+$/.test(cells[column]);
  return next.every((cell) => letter.test(cell)) && rows.some(isUnsigned) ? names[column + 1] : undefined;
}

/** Fails where the columns were found by name; where the user chose them, it only warns. */
export function checkWholeAngles(names: readonly string[], rows: Table, roles: Roles, context: ReadContext): void {
  for (const axis of ["y", "x"] as const) {
    const column = roles[axis];
    if (column === undefined || parseCoordinateName(names[column])?.kind !== "geographic") continue;
    const rest = restOfAngle(names, rows, column, axis);
    if (rest === undefined) continue;
    const reason = `The column "${rest}" seems to hold a part of the angle in "${names[column]}", and is not read with it.`;
    const remedy = `Join the parts in one column, as in "51 30 15 S". If it is whole as it is, name it with --${axis}.`;
    if (context.options[axis] === undefined) throw new DatumflowError({ code: "split-angle", reason, remedy });
    context.warn("split-angle", reason);
  }
}
