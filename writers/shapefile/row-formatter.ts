import { rowBytesOf, type Column } from "../../src/formats/shapefile/dbase.js";
import { CELL_HEADER_BYTES, END_OF_ROW } from "./loose-cells.js";

const code = (character: string) => character.charCodeAt(0);
const [ZERO, POINT, HYPHEN, LOWER_E, LOWER_CASE_BIT] = [code("0"), code("."), code("-"), code("e"), 0x20];
const UNKNOWN = code("?");

/** Lays loose cells out as rows of fixed width. A null stays blank, except in a logical: GDAL takes that blank for false. */
export class RowFormatter {
  readonly rowBytes: number;
  private readonly starts: number[];
  private readonly logicalStarts: number[];
  readonly copiedBytes: number;

  /** The `copied` columns come first, and are the caller's to fill. */
  constructor(
    private readonly columns: readonly Column[],
    copied: readonly Column[],
  ) {
    let end = rowBytesOf(copied);
    this.copiedBytes = copied.length > 0 ? end : 0;
    this.starts = columns.map(({ width }) => (end += width) - width);
    this.logicalStarts = this.starts.filter((_, column) => columns[column].kind === "L");
    this.rowBytes = end;
  }

  /** Writes the row at `from` in `cells` over the blanks at `to` in `rows`, and gives where the next row starts. */
  format(cells: Uint8Array, from: number, columnOf: readonly number[], rows: Uint8Array, to: number): number {
    for (const start of this.logicalStarts) rows[to + start] = UNKNOWN;
    for (let own; (own = (cells[from] << 8) | cells[from + 1]) !== END_OF_ROW;) {
      const column = this.columns[columnOf[own]];
      const start = from + CELL_HEADER_BYTES;
      const end = start + cells[start - 1];
      let at = to + this.starts[columnOf[own]];
      if (column.kind === "C") for (let i = start; i < end; i++) rows[at++] = cells[i];
      else if (column.kind === "N") writeNumber(cells, start, end, column, rows, at);
      else if (column.kind === "L") rows[at] = cells[start] & ~LOWER_CASE_BIT;
      else for (let i = start; i < end; i++) if (cells[i] !== HYPHEN) rows[at++] = cells[i];
      from = end;
    }
    return from + 2;
  }
}

/** Flush right, with zeros up to the column's decimals as far as there is room. A number with an exponent is written as it is. */
function writeNumber(
  cells: Uint8Array,
  start: number,
  end: number,
  column: Column,
  rows: Uint8Array,
  at: number,
): void {
  let padding = column.decimals && column.decimals + 1;
  for (let i = start; padding && i < end; i++) {
    if (cells[i] === POINT) padding = column.decimals + 1 - (end - i);
    if ((cells[i] | LOWER_CASE_BIT) === LOWER_E) padding = 0;
  }
  const room = column.width - (end - start);
  const lacksPoint = padding > column.decimals;
  padding = lacksPoint && room < 2 ? 0 : Math.min(padding, room);
  const last = at + column.width;
  let to = last - Math.max(0, padding) - (end - start);
  for (let i = start; i < end; i++) rows[to++] = cells[i];
  if (lacksPoint && padding > 0) rows[to++] = POINT;
  while (to < last) rows[to++] = ZERO;
}
