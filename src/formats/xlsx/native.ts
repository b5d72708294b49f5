import type { Layout } from "../csv/layout.js";

/** Stands for a line break in a cell while a sheet is read as CSV, so that lines are numbered as rows are. */
export const CELL_BREAK = "\v";

/** What the writer needs to rewrite one sheet. */
export interface SheetNative {
  readonly format: "xlsx";
  readonly sheet: string;
  /** Of the sheet as CSV, in which each column is a column and each line a row. */
  readonly layout: Layout;
  readonly rowsAbove: number;
  /** Whether it has an Excel table, whose definition and formulas repeat the names in its header. */
  readonly hasTable: boolean;
  /** Whether `layer` has left out other sheets with coordinates. */
  readonly isOneOfSeveral: boolean;
}
