// Two stray quotes, such as ditto marks, make one valid cell of all the rows between them.
import type { Problem } from "../../src/features/errors.js";
import type { Ledger } from "../../src/features/ledger.js";
import { SPACE, hasGeometry, type Layout } from "../../src/formats/csv/layout.js";
import { Rows } from "../../src/formats/csv/rows.js";
import type { Table } from "./geometry-columns.js";
import { coordinatesIn, isGeometryCell, isPlaceholder } from "./row-likeness.js";

const REMEDY = 'Remove the quote, or write the cell in quotes with its own quote doubled, as in """Alte Post".';

/** The cells of one line, with any quote taken as plain text. */
export function plainCells(line: string, delimiter: number): string[] {
  const cells = delimiter === SPACE ? line.trim().split(/[ \t]+/) : line.split(String.fromCharCode(delimiter));
  return cells.map((cell) => cell.trim());
}

export function strayQuote(lines: number): Problem {
  const reason = `A quote on this line opens a cell that swallows other rows: ${lines} lines would be read as one row.`;
  return { code: "stray-quote", reason, remedy: REMEDY };
}

/** The text must start with a letter or digit: after a ditto mark comes a delimiter or the line's end. */
export function hasLongTexts(table: Table): boolean {
  const count = table.filter((cells) => cells.some((cell) => /^[\p{L}\d].*[\r\n]/u.test(cell))).length;
  return count >= 10 && 2 * count > table.length;
}

/** Rejects each row that runs over lines of which two or more would be whole rows on their own. */
export function rejectSwallowedRows(rows: Rows, layout: Layout, ledger: Ledger): void {
  if (rows.lineBreaks === rows.count) return;
  const { bytes, count, delimiter } = rows;
  let scanner: Rows | undefined;
  const isWholeRow = (line: string): boolean => {
    const cells = plainCells(line, delimiter);
    if (cells.length <= layout.mostCells || !line.includes('"')) return fits(cells, layout);
    // The line's other cells may be quoted with good reason, and hold delimiters.
    scanner ??= new Rows(delimiter);
    return scanner.scan(Buffer.from(`${line}\n`)).count === 1 && fits(scanner.texts(0), layout);
  };
  for (let row = 0; row < count; row++) {
    const nextLine = row + 1 < count ? rows.lines[row + 1] : rows.lineBreaks + 1;
    if (nextLine === rows.lines[row] + 1) continue;
    const lines = bytes.toString("utf8", rows.start(row), rows.end(row)).split(/\r\n|\r|\n/);
    if (lines.length < 2 || lines.filter(isWholeRow).length < 2) continue;
    if (hasGeometry(layout.roles) && !layout.hasLongTexts) ledger.reject(row, strayQuote(lines.length));
    else if (layout.columns.length > 2) {
      ledger.warn("stray-quote", `A quoted cell holds lines that look like rows. If they are: ${REMEDY}`);
    }
  }
}

function fits(cells: readonly string[], { roles, leastCells, mostCells }: Layout): boolean {
  if (cells.length < leastCells || cells.length > mostCells) return false;
  const unquoted = (column: number): string => (cells[column] ?? "").replace(/^"(.*)"$/, "$1");
  if (roles.wkt !== undefined) return isGeometryCell(unquoted(roles.wkt)) || (leastCells > 2 && !unquoted(roles.wkt));
  if (roles.x === undefined || roles.y === undefined) return true;
  const point = [unquoted(roles.x), unquoted(roles.y)];
  return coordinatesIn(point) >= 2 || point.every(isPlaceholder);
}
