import type { Batch } from "../../src/features/batch.js";
import type { Ledger } from "../../src/features/ledger.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { BLANK, rowBytesOf, type Column } from "../../src/formats/shapefile/dbase.js";
import { DbaseRecords } from "../../src/formats/shapefile/records.js";
import { FLAGS, HAS_FOREIGN_MEMBERS, ID, GeoJsonRecords } from "../../src/formats/geojson/records.js";
import { LETTER_N, QUOTE } from "../../src/formats/geojson/syntax.js";
import { tableRow } from "../../src/formats/table-row.js";
import type { TextCodec } from "../../src/io/encodings.js";
import { undeclaredChange } from "../undeclared-change.js";
import { MAX_CELL_BYTES } from "./columns.js";
import { CELL_HEADER_BYTES, endRow, LooseCells, type CellCensus } from "./loose-cells.js";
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
  /** The batch's GeoJSON, where the text of its values may be copied as it is. */
  private readonly source: GeoJsonRecords | undefined;
  /** Of the properties of the feature that is being copied, and the names that `columns` was last found for. */
  private readonly names: string[] = [];
  private readonly spans: number[] = [];
  private columns: number[] = [];
  private knownNames: string[] = [];
  private readonly out: ByteWriter;

  constructor(
    private readonly batch: Batch,
    private readonly plan: Plan,
    codec: TextCodec,
    private readonly ledger: Ledger,
  ) {
    const { records, properties, added } = batch;
    const isAsRead = !properties && !added && codec.encoding === "utf-8";
    this.source = records instanceof GeoJsonRecords && isAsRead ? records : undefined;
    this.cells = new LooseCells(batch, plan, codec);
    this.out = new ByteWriter(64 * batch.rows.length);
  }

  encode(first: number, end: number): void {
    for (let feature = first; feature < end; feature++) this.encodeRow(feature);
  }

  private encodeRow(feature: number): void {
    const { source } = this;
    if (!source || !this.copyValues(source, this.batch.rows[feature])) this.encodeValues(feature);
    endRow(this.out);
  }

  /** The fast path, which makes no values. False, and nothing written, if the row needs any care. */
  private copyValues(source: GeoJsonRecords, row: number): boolean {
    const { out, spans } = this;
    const { census, widths } = this.cells;
    const { bytes } = source;
    if (source.cell(row, ID) !== 0 || source.cell(row, FLAGS) & HAS_FOREIGN_MEMBERS) return false;
    const count = source.plainProperties(row, this.names, spans);
    if (count < 0 || !this.findColumns(count)) return false;
    for (let k = 0; k < count; k++) {
      const [start, end] = [spans[2 * k], spans[2 * k + 1]];
      const losesBlanks = bytes[start] === QUOTE && (end - start === 2 || bytes[end - 2] === BLANK);
      if (losesBlanks || end - start > MAX_CELL_BYTES) return false;
    }
    for (let k = 0; k < count; k++) {
      const column = this.columns[k];
      const quote = bytes[spans[2 * k]] === QUOTE ? 1 : 0;
      const start = spans[2 * k] + quote;
      const end = spans[2 * k + 1] - quote;
      if (quote) census.countString(column, bytes, start, end);
      else if (bytes[start] === LETTER_N) continue;
      else census.countNumeral(column, bytes, start, end);
      out.reserve(CELL_HEADER_BYTES);
      out.view.setUint16(out.length, column);
      out.bytes[out.length + 2] = end - start;
      out.length += CELL_HEADER_BYTES;
      out.copy(bytes, start, end);
      if (end - start > widths[column]) widths[column] = end - start;
    }
    return true;
  }

  /** Sets `columns` for the first `count` of `names`. False if one comes twice, since only its last value counts. */
  private findColumns(count: number): boolean {
    const { names, knownNames } = this;
    let known = 0;
    while (known < count && known < knownNames.length && names[known] === knownNames[known]) known++;
    if (known === count) return true;
    const own = names.slice(0, count);
    if (new Set(own).size < count) return false;
    this.knownNames = own;
    this.columns = own.map((name) => this.cells.columnOf(name));
    return true;
  }

  private encodeValues(feature: number): void {
    const { cells, ledger } = this;
    cells.feature = feature;
    for (const [name, value] of tableRow(this.batch, feature, ledger, this.plan.needsKeys))
      cells.write(this.out, cells.columnOf(name), value, ledger);
  }

  finish(): ReturnType<RowEncoder["finish"]> {
    return { bytes: this.out.finish(), census: this.cells.finish() };
  }
}
