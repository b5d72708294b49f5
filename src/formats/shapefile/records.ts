import { isAscii } from "node:buffer";
import type { Records } from "../../features/batch.js";
import type { FieldType, Properties, Value } from "../../features/values.js";
import type { TextCodec } from "../../io/encodings.js";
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

/** The dBase rows of one chunk. */
export class DbaseRecords implements Records {
  readonly format = "shapefile";

  constructor(
    readonly bytes: Buffer,
    readonly layout: RowLayout,
  ) {}

  properties(row: number): Properties {
    const properties: Properties = new Map();
    for (const cell of this.layout.cells) properties.set(cell.name, this.read(row, cell));
    return properties;
  }

  value(row: number, name: string): Value | undefined {
    const cell = this.layout.byName.get(name);
    return cell && this.read(row, cell);
  }

  hasSameBytes(row: number, other: Records, otherRow: number): boolean {
    if (!(other instanceof DbaseRecords) || !this.layout.isLike(other.layout)) return false;
    const { rowBytes, codec } = this.layout;
    const [start, otherStart] = [row * rowBytes, otherRow * rowBytes];
    if (this.bytes.compare(other.bytes, otherStart, otherStart + rowBytes, start, start + rowBytes)) return false;
    return codec.encoding === other.layout.codec.encoding || isAscii(this.bytes.subarray(start, start + rowBytes));
  }

  private read(row: number, { read, start, end }: Cell): Value {
    const at = row * this.layout.rowBytes;
    return read(this.bytes, at + start, at + end, this.layout.codec);
  }
}
