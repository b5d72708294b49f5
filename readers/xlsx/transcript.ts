// A sheet is written out as CSV, one line for each row, so that the CSV reader finds its header and its coordinates.
import { closeSync, openSync, writeFileSync } from "node:fs";
import type { FieldType } from "../../src/features/values.js";
import { parseCoordinateName } from "../../src/formats/csv/coordinate-names.js";
import { cellsOf, columnNumber, MOST_COLUMNS, type Cell } from "../../src/formats/xlsx/cells.js";
import { CELL_BREAK } from "../../src/formats/xlsx/native.js";
import { damaged, type Sheet, type Workbook } from "../../src/formats/xlsx/workbook.js";
import type { CellValue } from "./values.js";

/** Rows times columns, from A1 to the last value. */
const MOST_CELLS = 500_000_000;
const HEAD_ROWS = 100;
const BLOCK_CHARACTERS = 1 << 18;
/** Such as 3391608.2 or 7.123456: a number that could be a coordinate. */
const LIKE_COORDINATE = /^-?(\d{6,8}([.,]\d+)?|\d{1,3}[.,]\d{5,})$/;

/** Each names the last row that has such a cell, so that it tells of those below the header, wherever that is. */
export interface ColumnFacts {
  readonly types: Map<FieldType, number>;
  formula: number;
  withoutResult: number;
  likeCoordinate: number;
}

export interface Transcript {
  readonly path: string;
  readonly columns: readonly ColumnFacts[];
  readonly isEmpty: boolean;
  readonly hasTable: boolean;
  /** Whether texts in the first rows name both an easting and a northing. */
  readonly namesCoordinates: boolean;
  /** Whether any text is a number with a decimal comma. */
  readonly hasDecimalCommas: boolean;
}

type ReadValue = (cell: Cell) => CellValue | undefined;

function survey(workbook: Workbook, sheet: Sheet, valueOf: ReadValue): Omit<Transcript, "path"> {
  const columns: ColumnFacts[] = [];
  const factsOf = (column: number): ColumnFacts => {
    while (columns.length <= column)
      columns.push({ types: new Map(), formula: -1, withoutResult: -1, likeCoordinate: -1 });
    return columns[column];
  };
  let [lastRow, hasTable, hasDecimalCommas] = [-1, false, false];
  const axes = new Set<string | undefined>();
  for (const cell of cellsOf(workbook, sheet, () => (hasTable = true))) {
    const { row, column, formula } = cell;
    if (formula) {
      const last = Math.min(columnNumber(formula.range?.split(":")[1] ?? ""), MOST_COLUMNS - 1);
      for (let filled = column; filled <= Math.max(column, last); filled++) factsOf(filled).formula = row;
      if (!cell.value && cell.type !== "str") factsOf(column).withoutResult = row;
    }
    const [text, type] = valueOf(cell) ?? [];
    if (text === undefined || !type) continue;
    lastRow = row;
    factsOf(column).types.set(type, row);
    if (LIKE_COORDINATE.test(text)) columns[column].likeCoordinate = row;
    if (row < HEAD_ROWS && type === "string") axes.add(parseCoordinateName(text)?.axis);
    hasDecimalCommas ||= type === "string" && text.length < 40 && /\d,\d/.test(text);
  }
  if (lastRow * columns.length > MOST_CELLS)
    throw damaged(`The sheet "${sheet.name}" spans more than ${MOST_CELLS} cells.`);
  return {
    columns,
    isEmpty: lastRow < 0,
    hasTable,
    hasDecimalCommas,
    namesCoordinates: axes.has("x") && axes.has("y"),
  };
}

export function transcribe(workbook: Workbook, sheet: Sheet, valueOf: ReadValue, path: string): Transcript {
  const facts = survey(workbook, sheet, valueOf);
  const width = facts.columns.length;
  const file = openSync(path, "wx");
  let [block, row, column] = ["", 0, -1];
  const endRows = (next: number): void => {
    block += (column < 0 ? "" : ",".repeat(width - 1 - column)) + "\n".repeat(next - row);
    [row, column] = [next, -1];
    if (block.length < BLOCK_CHARACTERS) return;
    writeFileSync(file, block);
    block = "";
  };
  try {
    for (const cell of cellsOf(workbook, sheet)) {
      const [text, type] = valueOf(cell) ?? [];
      if (text === undefined) continue;
      if (cell.row > row) endRows(cell.row);
      block += ",".repeat(cell.column - Math.max(column, 0));
      const isPlain = type === "integer" || type === "real";
      // A NUL would make the file look like UTF-16.
      block += isPlain
        ? text
        : `"${text
            .replaceAll('"', '""')
            .replace(/\r\n?|\n/g, CELL_BREAK)
            .replaceAll("\0", "\ufffd")}"`;
      column = cell.column;
    }
    endRows(row + 1);
    writeFileSync(file, block);
  } finally {
    closeSync(file);
  }
  return { ...facts, path };
}

/** The first of two neighbouring columns with numbers that look like coordinates; -1 if there are none. */
export function likelyPair({ columns }: Transcript): number {
  return columns.findIndex(({ likeCoordinate }, i) => likeCoordinate >= 0 && columns[i + 1]?.likeCoordinate >= 0);
}
