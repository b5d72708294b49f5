// GPS loggers and old registers spread an angle over several columns. Read alone, its first column is a wrong position.
import { DatumflowError } from "../../src/features/errors.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { parseCoordinateName, plainName } from "../../src/formats/csv/coordinate-names.js";
import type { Hemispheres, Roles } from "../../src/formats/csv/layout.js";
import type { ReadContext } from "../../src/formats/reader.js";
import type { Table } from "./geometry-columns.js";
import { areAngles, findHemispheres, holdsHemispheres, signOf } from "./hemispheres.js";

/** The column that holds the minutes of the angle in `column`. */
function minutesOf(names: readonly string[], rows: Table, column: number, axis: "x" | "y"): number | undefined {
  const next = names[column + 1] ?? "";
  const isWhole = rows.every((cells) => !cells[column] || /^[+-]?\d+$/.test(cells[column]));
  return /\bmin(utes?|uten)?$/.test(plainName(next)) && isWhole && parseCoordinateName(next)?.axis === axis
    ? column + 1
    : undefined;
}

/** A column that may hold a hemisphere which the angle's sign lacks, or as well the side of a road. */
function lettersOf(names: readonly string[], rows: Table, column: number, axis: "x" | "y"): number | undefined {
  const holding = (wanted: "x" | "y"): number[] =>
    [...names.keys()].filter(
      (other) => !parseCoordinateName(names[other])?.subject && holdsHemispheres(rows, other, wanted),
    );
  const hasBothAxes = holding(axis === "x" ? "y" : "x").length > 0;
  return holding(axis).find(
    (other) =>
      (hasBothAxes || other === column + 1) &&
      rows.some((cells) => signOf(cells[other] ?? "", axis) < 0 && /^[\d.,]+$/.test(cells[column])),
  );
}

/**
 * Gives the hemispheres that are stated apart from the angles. Any other column that seems to hold a part of an angle
 * is an error where the angle was found by name, and a warning where the user chose it.
 */
export function checkWholeAngles(
  names: readonly string[],
  units: readonly string[],
  rows: Table,
  roles: Roles,
  context: ReadContext<CsvReadOptions>,
): Hemispheres | undefined {
  if (!areAngles(names, rows, roles)) return undefined;
  const hemispheres = findHemispheres(names, units, rows, roles, context);
  for (const axis of ["y", "x"] as const) {
    const column = roles[axis] ?? 0;
    const minutes = minutesOf(names, rows, column, axis);
    const rest = minutes ?? (hemispheres?.[axis] ? undefined : lettersOf(names, rows, column, axis));
    if (rest === undefined) continue;
    const reason = `The column "${names[rest]}" seems to hold a part of the angle in "${names[column]}", and is not read with it.`;
    const join =
      minutes === undefined
        ? `To have it read, name it "${axis === "x" ? "EW" : "NS"}".`
        : 'Join the parts in one column, as in "51 30 15 S".';
    const remedy = `${join} If the angle is whole as it is, name the columns with --x and --y.`;
    if (context.options[axis] === undefined) throw new DatumflowError({ code: "split-angle", reason, remedy });
    context.warn("split-angle", `${reason} ${join}`);
  }
  return hemispheres;
}
