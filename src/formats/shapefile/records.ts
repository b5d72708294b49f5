import { isAscii, isUtf8 } from "node:buffer";
import type { FixedRows, Records } from "../../features/batch.js";
import type { CellSpans } from "../../features/cell-spans.js";
import type { FieldType, Properties, Value } from "../../features/values.js";
import { areSameBytes, asBuffer, viewOf } from "../../io/buffers.js";
import type { TextCodec } from "../../io/encodings.js";
import { loadKernel } from "../../kernel/kernel.js";
import { KernelText } from "../../kernel/text.js";
import { columnKind, type ReadCell } from "./cells.js";
import type { Table } from "./dbase.js";

interface Cell {
  readonly name: string;
  readonly type: FieldType;
  /** The column's letter. */
  readonly kind: string;
  /** Within the row. */
  readonly start: number;
  readonly end: number;
  readonly read: ReadCell;
}

/** Where each field lies in a row and how it is read. */
export class RowLayout {
  readonly cells: readonly Cell[];
  readonly byName: ReadonlyMap<string, Cell>;
  readonly rowBytes: number;
  private readonly signature: string;
  private twin: RowLayout | undefined;

  constructor(
    table: Table,
    readonly codec: TextCodec,
  ) {
    let end = 1;
    this.cells = table.columns.map((column) => {
      const [type, read] = columnKind(column);
      return { name: column.name, type, kind: column.kind, start: end, end: (end += column.width), read };
    });
    this.byName = new Map(this.cells.map((cell) => [cell.name, cell]));
    this.rowBytes = table.rowBytes;
    this.signature = JSON.stringify([
      table.rowBytes,
      table.columns.map(({ name, kind, width }) => [name, kind, width]),
    ]);
  }

  /** Whether the same bytes are the same values in both, the encoding apart. */
  isLike(other: RowLayout): boolean {
    if (other !== this.twin && other.signature === this.signature) this.twin = other;
    return other === this.twin;
  }
}

function findCells({ start, end }: Cell, rowBytes: number, rows: Uint32Array, spans: Int32Array): true {
  for (let k = 0; k < rows.length; k++) {
    spans[2 * k] = rows[k] * rowBytes + start;
    spans[2 * k + 1] = rows[k] * rowBytes + end;
  }
  return true;
}

/** The dBase rows of one chunk. */
export class DbaseRecords implements Records {
  readonly format = "shapefile";
  private readonly view: DataView;
  private checkedUtf8: boolean | undefined;

  constructor(
    readonly bytes: Buffer,
    readonly layout: RowLayout,
  ) {
    this.view = viewOf(bytes);
  }

  /** Whether all the rows together are valid UTF-8. */
  get areUtf8(): boolean {
    return (this.checkedUtf8 ??= isUtf8(this.bytes));
  }

  get fixedRows(): FixedRows {
    const { bytes, layout } = this;
    return { bytes, rowBytes: layout.rowBytes, recordsOf: (rows) => new DbaseRecords(asBuffer(rows), layout) };
  }

  properties(row: number): Properties {
    const properties: Properties = new Map();
    for (const cell of this.layout.cells) properties.set(cell.name, this.read(row, cell));
    return properties;
  }

  value(row: number, name: string): Value | undefined {
    const cell = this.layout.byName.get(name);
    return cell && this.read(row, cell);
  }

  cells(name: string): CellSpans | undefined {
    const { byName, rowBytes } = this.layout;
    const [cell, kernel] = [byName.get(name), loadKernel()];
    if (!cell || !kernel) return undefined;
    return {
      text: new KernelText(kernel, this.bytes),
      find: (rows, spans) => findCells(cell, rowBytes, rows, spans),
      numerals: cell.kind === "N" || cell.kind === "F" ? { mark: ".", mayBeQuoted: false } : undefined,
    };
  }

  surelyLacks(_rows: Uint32Array, names: readonly string[]): boolean {
    return !names.some((name) => this.layout.byName.has(name));
  }

  hasSameBytes(row: number, other: Records, otherRow: number): boolean {
    if (!(other instanceof DbaseRecords) || !this.layout.isLike(other.layout)) return false;
    const { rowBytes, codec } = this.layout;
    const start = row * rowBytes;
    if (!areSameBytes(this.view, start, other.view, otherRow * rowBytes, rowBytes)) return false;
    return codec.encoding === other.layout.codec.encoding || isAscii(this.bytes.subarray(start, start + rowBytes));
  }

  private read(row: number, { read, start, end }: Cell): Value {
    const at = row * this.layout.rowBytes;
    return read(this.bytes, at + start, at + end, this.layout.codec);
  }
}
