import type { Batch } from "../../src/features/batch.js";
import type { Ledger } from "../../src/features/ledger.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { rowBytesOf, type Column } from "../../src/formats/shapefile/dbase.js";
import { DbaseRecords } from "../../src/formats/shapefile/records.js";
import { GeoJsonRecords } from "../../src/formats/geojson/records.js";
import { tableRow } from "../../src/formats/table-row.js";
import type { TextCodec } from "../../src/io/encodings.js";
import { loadKernel } from "../../src/kernel/kernel.js";
import { MOST_ROWS } from "../../src/kernel/layout.js";
import { undeclaredChange } from "../undeclared-change.js";
import { CopiedProperties } from "./copied-properties.js";
import { endRow, LooseCells, type CellCensus } from "./loose-cells.js";
import type { Plan } from "./plan.js";

export interface RowEncoder {
  /** The features from `first` up to `end`. */
  encode(first: number, end: number): void;
  finish(): { readonly bytes: Uint8Array; readonly census: CellCensus };
}

function sourceRows({ records }: Batch): Buffer {
  if (records instanceof DbaseRecords) return records.bytes;
  throw undeclaredChange();
}

/** Copies the source's rows, a whole run of them at a time. */
export class RowCopier implements RowEncoder {
  private readonly rowBytes: number;
  private readonly source: Buffer;
  protected readonly out: ByteWriter;
  private runStart = 0;
  private runEnd = 0;

  /** `addedBytes` is the room to leave for the added fields of each row, if there are any. */
  constructor(
    protected readonly batch: Batch,
    columns: readonly Column[],
    addedBytes = 0,
  ) {
    if (addedBytes === 0 && (batch.properties ?? batch.added)) throw undeclaredChange();
    this.rowBytes = rowBytesOf(columns);
    this.source = sourceRows(batch);
    this.out = new ByteWriter(batch.rows.length * (this.rowBytes + addedBytes));
  }

  encode(first: number, end: number): void {
    const { rowBytes } = this;
    const { rows } = this.batch;
    // A row repeats only after a user's stage, which changes attributes.
    const step = rows[end - 1] - rows[first] === end - 1 - first ? end - first : 1;
    for (let feature = first; feature < end; feature += step) {
      const start = rows[feature] * rowBytes;
      if (start !== this.runEnd) {
        this.out.copy(this.source, this.runStart, this.runEnd);
        this.runStart = start;
      }
      this.runEnd = start + step * rowBytes;
    }
  }

  finish(): ReturnType<RowEncoder["finish"]> {
    this.out.copy(this.source, this.runStart, this.runEnd);
    return { bytes: this.out.finish(), census: { tallies: [], widths: [] } };
  }
}

/** Writes all the values as loose cells. */
export class CellEncoder implements RowEncoder {
  private readonly cells: LooseCells;
  /** Where the text of the values may be copied as it is. */
  private readonly copier: CopiedProperties | undefined;
  private readonly out: ByteWriter;
  /** The run of features that is yet to be written. */
  private runStart = 0;
  private runEnd = 0;

  constructor(
    private readonly batch: Batch,
    private readonly plan: Plan,
    codec: TextCodec,
    private readonly ledger: Ledger,
  ) {
    const { records, properties, added } = batch;
    const kernel = !properties && !added && codec.encoding === "utf-8" ? loadKernel() : null;
    this.cells = new LooseCells(batch, plan, codec);
    if (kernel && records instanceof GeoJsonRecords) this.copier = new CopiedProperties(kernel, records, this.cells);
    this.out = new ByteWriter(64 * batch.rows.length);
  }

  encode(first: number, end: number): void {
    if (first !== this.runEnd) {
      this.writeRun();
      this.runStart = first;
    }
    this.runEnd = end;
  }

  finish(): ReturnType<RowEncoder["finish"]> {
    this.writeRun();
    return { bytes: this.out.finish(), census: this.cells.finish() };
  }

  private writeRun(): void {
    const { copier, runEnd } = this;
    for (let first = this.runStart; first < runEnd; first += copier ? MOST_ROWS : 1) {
      if (!copier) this.writeRow(first);
      else
        copier.write(this.batch.rows.subarray(first, Math.min(runEnd, first + MOST_ROWS)), this.out, (index) =>
          this.writeRow(first + index),
        );
    }
  }

  private writeRow(feature: number): void {
    const { cells, ledger, out } = this;
    cells.feature = feature;
    for (const [name, value] of tableRow(this.batch, feature, ledger, this.plan.needsKeys))
      cells.write(out, cells.columnOf(name), value, ledger);
    endRow(out);
  }
}
