// Tells rows of data from the lines around them: titles, headers and footers.
import { WKT_START } from "../../src/formats/wkt-geometry.js";
import { looksLikeCoordinate } from "./coordinates.js";
import { isWkbOrGeoJson } from "./geometry-cells.js";
import type { Table } from "./geometry-columns.js";

const PAIR = /^\(?(-?\d+\.\d+[,; ] ?-?\d+\.\d+|-?\d+,\d+(, |; ?| )-?\d+,\d+)\)?$/;
const PLACEHOLDER = /^(\P{L}*|null|nil|none|nan|#?n[/.]?[av]\.?|\\N|k\. ?a\.?|<null>|\(null\))$/iu;

export function isGeometryCell(cell: string): boolean {
  return (WKT_START.test(cell) && /\)$|EMPTY$/i.test(cell)) || isWkbOrGeoJson(cell) || PAIR.test(cell);
}

/** Whether a cell is empty, or says that its value is missing. */
export function isPlaceholder(cell: string): boolean {
  return !/\d/.test(cell) && PLACEHOLDER.test(cell);
}

/** How many coordinates a row could hold, up to three. */
export function coordinatesIn(cells: readonly string[]): number {
  return cells.some(isGeometryCell) ? 3 : Math.min(3, cells.slice(0, 200).filter(looksLikeCoordinate).length);
}

/** Whether the row starts with a point number such as most of `others` have: "P1" among "P2" and "P30". */
export function isNumberedLike([first]: readonly string[], others: Table): boolean {
  const pattern = (cell: string): string => cell.replace(/\d+/g, "0");
  const own = pattern(first);
  return /\d/.test(first) && 2 * others.filter((cells) => pattern(cells[0]) === own).length > others.length;
}

/**
 * Whether a first row without coordinates is still a row like those `below`, and no header. `asked` are the indexes of
 * the geometry columns, if the user gave them by number.
 */
export function isRowWithoutLocation(cells: readonly string[], below: Table, asked: readonly number[]): boolean {
  const located = below.filter((row) => coordinatesIn(row) >= 2);
  if (located.length === 0) return false;
  if (isNumberedLike(cells, below)) return true;
  const holdsValues = (column: number): boolean =>
    2 * located.filter((row) => coordinatesIn([row[column] ?? ""]) > 0).length > located.length;
  const columns = asked.length > 0 ? asked : [...cells.keys()].slice(0, 200).filter(holdsValues);
  const texts = columns.map((column) => cells[column] ?? "");
  // Two columns do not have the same name, but may both say "unknown".
  const isRepeated = texts.length > 1 && texts.every((text) => text === texts[0]);
  return texts.length > 0 && (isRepeated || texts.every((text) => isPlaceholder(text) || isGeometryCell(text)));
}
