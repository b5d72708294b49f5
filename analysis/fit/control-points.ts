import type { Notes } from "../../src/features/notes.js";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { parseCoordinateName } from "../../src/formats/csv/coordinate-names.js";
import type { CommonPoint } from "../../src/geodesy/datums/fit.js";
import { parseDms } from "../../src/geodesy/dms.js";
import { columnLabel, findColumns, type ColumnFlags } from "./columns.js";
import { numberIn, type Table } from "./table.js";

export interface ControlPoint extends CommonPoint {
  readonly name: string;
}

export interface ControlPoints {
  readonly points: readonly ControlPoint[];
  /** Whether the header calls the source's or the target's columns longitude and latitude. */
  readonly namesDegrees: boolean;
}

export function controlPointsOf(
  table: Table,
  flags: ColumnFlags & { exclude?: readonly string[] },
  notes: Notes,
): ControlPoints {
  if (table.rows.length === 0) {
    throw new DatumflowError({
      code: "no-points",
      reason: "The table has no rows.",
      remedy: "Give one row for each control point.",
    });
  }
  const columns = findColumns(table, flags);
  const sides = [columns.source, columns.target];
  const [from, to] = sides.map((side) => side.map((column) => columnLabel(table, column)).join(", "));
  notes.say(`Source: ${from}. Target: ${to}.`);
  const unmatched = new Set(flags.exclude);
  const points: ControlPoint[] = [];
  for (const [row, { line, cells }] of table.rows.entries()) {
    const name = cells[columns.name ?? -1] || String(row + 1);
    unmatched.delete(name);
    if (flags.exclude?.includes(name) || cells[columns.enable ?? -1] === "0") continue;
    if (sides.some((side) => side.every((column) => !cells[column]))) {
      notes.warn("unpaired-point", `Point ${name} is known in one system only, and was left out.`);
      continue;
    }
    const [source, target] = sides.map((side) =>
      side.map((column, axis) => coordinateIn(table, cells, column, axis, line)),
    );
    points.push({ name, source, target });
  }
  if (unmatched.size > 0) {
    const reason = `There is no point "${[...unmatched][0]}" to exclude.`;
    throw new UsageError({
      code: "unknown-point",
      reason,
      remedy: "Give --exclude the names in the table of residuals.",
    });
  }
  return {
    points,
    namesDegrees: sides.some(([x]) => parseCoordinateName(columnLabel(table, x))?.kind === "geographic"),
  };
}

/** A height may be empty, which matters only to the spatial models. */
function coordinateIn(table: Table, cells: readonly string[], column: number, axis: number, line: number): number {
  const cell = cells[column] ?? "";
  if (table.header && cells.slice(table.header.length).some(Boolean)) {
    const reason = `The row has ${cells.length} cells, and the header ${table.header.length}.`;
    throw new DatumflowError({
      code: "bad-row",
      line,
      reason,
      remedy: "Put numbers with decimal commas in quotes, or delimit with semicolons.",
    });
  }
  const value =
    /[°'"]/.test(cell) && Number.isNaN(numberIn(cell, table.decimal)) ? parseDms(cell) : numberIn(cell, table.decimal);
  if (Number.isFinite(value) || (axis === 2 && cell === "")) return value;
  throw new DatumflowError({
    code: "bad-coordinate",
    line,
    reason: `${columnLabel(table, column)} ${cell ? `holds "${cell.slice(0, 40)}", which is no number` : "is empty"}.`,
    remedy: "Correct the cell, or leave the point out with --exclude. --decimal sets the decimal mark.",
  });
}
