// The fields that stages have added, written after the source's own text of a feature's properties.
import type { Batch } from "../../src/features/batch.js";
import { valueAt, type Column } from "../../src/features/columns.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Value } from "../../src/features/values.js";
import { DOT, OPEN_BRACE } from "../../src/formats/geojson/syntax.js";
import { releaseBytes } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { PlainCells, type CellFormat } from "../plain-cells.js";
import { writeValue } from "./properties.js";

/** For one batch. */
export class AddedFields implements CellFormat {
  readonly names: readonly string[];
  readonly decimalMark = DOT;
  readonly hasLengths = false;
  private readonly columns: readonly Column[];
  private readonly openings: readonly Buffer[];
  /** The members that the fast path has printed, each after a comma. A feature's lie from its offset up to the next. */
  private readonly printed: ByteWriter;
  private readonly offsets: Uint32Array;

  constructor(
    { added = new Map(), rows }: Batch,
    private readonly out: ByteWriter,
    private readonly ledger: Ledger,
  ) {
    this.names = [...added.keys()];
    this.columns = [...added.values()];
    this.openings = this.names.map((name) => Buffer.from(`,${JSON.stringify(name)}:`));
    const printed = (this.printed = new ByteWriter(32 * rows.length * added.size));
    const offsets = (this.offsets = new Uint32Array(rows.length + 1));
    const plain = PlainCells.of(this.columns, this);
    for (let feature = 0; plain && feature < rows.length;) {
      const next = plain.print(feature, printed, offsets);
      if (next > feature) feature = next;
      else offsets[++feature] = printed.length;
    }
  }

  /** Continues the object that is open in the output, whose text must end with its brace or its last value. */
  append(feature: number): void {
    const { out, columns, offsets } = this;
    const start = out.length;
    if (offsets[feature] < offsets[feature + 1]) out.copy(this.printed.bytes, offsets[feature], offsets[feature + 1]);
    else for (let k = 0; k < columns.length; k++) this.write(out, k, valueAt(columns[k], feature), this.ledger);
    if (out.bytes[start - 1] === OPEN_BRACE && out.length > start) out.bytes.copyWithin(start, start + 1, out.length--);
  }

  write(out: ByteWriter, column: number, value: Value, ledger: Ledger): void {
    out.copy(this.openings[column]);
    writeValue(out, value, ledger);
  }

  beforeNumber(column: number): Uint8Array {
    return this.openings[column];
  }

  release(): void {
    releaseBytes(this.printed.bytes);
  }
}
