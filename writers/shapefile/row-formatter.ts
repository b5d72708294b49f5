import { holdsAll } from "../../src/features/cell-spans.js";
import { BLANK, rowBytesOf, type Column } from "../../src/formats/shapefile/dbase.js";
import { releaseBytes, takeBytes } from "../../src/io/buffers.js";
import { loadKernel } from "../../src/kernel/kernel.js";
import { FIELD_TABLE, FIELD_TEXTS, MOST_FIELDS, OUTPUT, OUTPUT_BYTES } from "../../src/kernel/layout.js";
import { KernelText } from "../../src/kernel/text.js";
import { CELL_HEADER_BYTES, END_OF_ROW } from "../../src/kernel/loose-rows.js";

const code = (character: string) => character.charCodeAt(0);
const [ZERO, POINT, HYPHEN, LOWER_E, LOWER_CASE_BIT] = [code("0"), code("."), code("-"), code("e"), 0x20];
const UNKNOWN = code("?");
const BLOCK_BYTES = 1 << 19;

/** The rows of one chunk. */
export interface LooseRows {
  /** The source's row of the copied columns for each, and then the loose cells of each. */
  readonly bytes: Uint8Array;
  readonly count: number;
  /** The table's column for each of the chunk's own. */
  readonly columns: readonly number[];
}

/** Lays loose cells out as rows of fixed width. A null stays blank, except in a logical: GDAL takes that blank for false. */
export class RowFormatter {
  readonly rowBytes: number;
  readonly copiedBytes: number;
  private readonly starts: number[];
  private readonly emptyRow: Buffer;

  /** The `copied` columns come first. */
  constructor(
    private readonly columns: readonly Column[],
    copied: readonly Column[],
  ) {
    let end = rowBytesOf(copied);
    this.copiedBytes = copied.length > 0 ? end : 0;
    this.starts = columns.map(({ width }) => (end += width) - width);
    this.rowBytes = end;
    this.emptyRow = Buffer.alloc(end, BLANK);
    for (const [column, { kind }] of columns.entries()) if (kind === "L") this.emptyRow[this.starts[column]] = UNKNOWN;
  }

  /** Some whole rows at a time. Each block holds until the next. */
  *blocks(rows: LooseRows): Generator<Buffer> {
    const { rowBytes } = this;
    const most = Math.min(rows.count, Math.floor(BLOCK_BYTES / rowBytes));
    const block = takeBytes(most * rowBytes);
    const kernel = loadKernel();
    const fits = rows.columns.length <= MOST_FIELDS;
    const text = kernel && fits ? new KernelText(kernel, rows.bytes) : undefined;
    for (let first = 0, at = rows.count * this.copiedBytes; first < rows.count; first += most) {
      const filled = block.subarray(0, Math.min(most, rows.count - first) * rowBytes);
      at =
        text && holdsAll(text) ? this.fillInKernel(text, rows, first, at, filled) : this.fill(rows, first, at, filled);
      yield filled;
    }
    releaseBytes(block);
  }

  /** Fills the `block` with the rows from `first` on, whose cells start at `at`. Gives where those of the next start. */
  private fill({ bytes, columns }: LooseRows, first: number, at: number, block: Buffer): number {
    const { rowBytes, copiedBytes } = this;
    block.fill(this.emptyRow);
    for (let to = 0, from = first * copiedBytes; to < block.length; to += rowBytes, from += copiedBytes) {
      if (copiedBytes > 0) block.set(bytes.subarray(from, from + copiedBytes), to);
      at = this.format(bytes, at, columns, block, to);
    }
    return at;
  }

  /** The fast path of `fill`. */
  private fillInKernel(text: KernelText, rows: LooseRows, first: number, at: number, block: Buffer): number {
    const { rowBytes, copiedBytes } = this;
    const { run, bytes, integers } = text.kernel;
    bytes.set(this.emptyRow, FIELD_TEXTS);
    for (const [own, column] of rows.columns.entries()) {
      const { kind, width, decimals } = this.columns[column];
      integers.set([code(kind), this.starts[column], width, decimals], FIELD_TABLE / 4 + 4 * own);
    }
    const total = block.length / rowBytes;
    let cells = at + text.toAddress;
    for (let row = 0, count; row < total; row += count) {
      count = Math.min(total - row, Math.floor(OUTPUT_BYTES / rowBytes));
      cells = run.formatRows(count, (first + row) * copiedBytes + text.toAddress, cells, copiedBytes, rowBytes);
      block.set(bytes.subarray(OUTPUT, OUTPUT + count * rowBytes), row * rowBytes);
    }
    return cells - text.toAddress;
  }

  /** Writes the cells at `from` into the row at `to`, and gives where those of the next row start. */
  private format(cells: Uint8Array, from: number, columnOf: readonly number[], rows: Uint8Array, to: number): number {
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
