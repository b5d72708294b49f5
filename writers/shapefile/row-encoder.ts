import { columnOf, type Batch } from "../../src/features/batch.js";
import { DatumflowError } from "../../src/features/errors.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Value } from "../../src/features/values.js";
import { writeNumber } from "../../src/formats/numbers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import type { TextCodec } from "../../src/io/encodings.js";
import { FieldCensus, type FieldTally } from "../../src/formats/field-census.js";
import { BLANK, rowBytesOf, type Column } from "../../src/formats/shapefile/dbase.js";
import { DbaseRecords } from "../../src/formats/shapefile/records.js";
import { FLAGS, HAS_FOREIGN_MEMBERS, ID, GeoJsonRecords } from "../../src/formats/geojson/records.js";
import { LETTER_N, QUOTE } from "../../src/formats/geojson/syntax.js";
import { tableRow } from "../../src/formats/table-row.js";
import { MAX_CELL_BYTES, checkFieldCount, cutText } from "./columns.js";
import type { Plan } from "./plan.js";

/** What the assembler needs to lay out the cells of one chunk. */
export interface CellCensus {
  readonly tallies: readonly FieldTally[];
  /** By column: the longest cell, in the output's encoding. */
  readonly widths: readonly number[];
}

export interface RowEncoder {
  /** The features from `first` up to `end`. */
  encode(first: number, end: number): void;
  finish(): { readonly bytes: Uint8Array; readonly census: CellCensus };
}

function undeclaredChange(): DatumflowError {
  return new DatumflowError({
    code: "undeclared-change",
    reason: "A stage changed attributes although its plan says that it does not.",
    remedy: "In the stage's plan, give a layer whose changed.properties is true.",
  });
}

function sourceRows({ records }: Batch): Buffer {
  if (records instanceof DbaseRecords) return records.bytes;
  throw undeclaredChange();
}

/** Copies the source's rows, a whole run of them at a time. */
export class RowCopier implements RowEncoder {
  private readonly rowBytes: number;
  private readonly source: Buffer;
  private readonly out: ByteWriter;
  private runStart = 0;
  private runEnd = 0;

  constructor(
    private readonly batch: Batch,
    columns: readonly Column[],
  ) {
    if (batch.properties ?? batch.added) throw undeclaredChange();
    this.rowBytes = rowBytesOf(columns);
    this.source = sourceRows(batch);
    this.out = new ByteWriter(batch.rows.length * this.rowBytes);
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

/** Each cell is its column (2 bytes), its length (1 byte) and its text; this in the place of a column ends the row. */
export const END_OF_ROW = 0xffff;
export const CELL_HEADER_BYTES = 3;

/**
 * Writes the values as loose cells, since their widths are known only when all the data has been seen. With
 * `copiedColumns`, each row starts with the source's own, and only the added fields are loose.
 */
export class CellEncoder implements RowEncoder {
  private readonly census: FieldCensus;
  private readonly widths: number[] = [];
  /** The batch's GeoJSON, where the text of its values may be copied as it is. */
  private readonly source: GeoJsonRecords | undefined;
  /** Of the properties of the feature that is being copied, and the names that `columns` was last found for. */
  private readonly names: string[] = [];
  private readonly spans: number[] = [];
  private columns: number[] = [];
  private knownNames: string[] = [];
  private readonly copied: { rows: Buffer; rowBytes: number; added: (readonly Value[])[] } | undefined;
  private readonly out: ByteWriter;

  constructor(
    private readonly batch: Batch,
    private readonly plan: Plan,
    private readonly codec: TextCodec,
    private readonly ledger: Ledger,
  ) {
    const { records, properties, added } = batch;
    const isAsRead = !properties && !added && codec.encoding === "utf-8";
    this.source = records instanceof GeoJsonRecords && isAsRead ? records : undefined;
    this.census = new FieldCensus(plan.fields);
    this.copied = plan.copiedColumns && {
      rows: sourceRows(batch),
      rowBytes: rowBytesOf(plan.copiedColumns),
      added: plan.fields.map(({ name }) => (this.columnOf(name), columnOf(batch, name))),
    };
    this.out = new ByteWriter((64 + (this.copied?.rowBytes ?? 0)) * batch.rows.length);
  }

  encode(first: number, end: number): void {
    for (let feature = first; feature < end; feature++) this.encodeRow(feature);
  }

  private encodeRow(feature: number): void {
    const { out, source, copied } = this;
    if (copied) {
      const start = this.batch.rows[feature] * copied.rowBytes;
      out.copy(copied.rows, start, start + copied.rowBytes);
      for (let k = 0; k < copied.added.length; k++) this.encodeValue(k, copied.added[k][feature], feature);
    } else if (!source || !this.copyValues(source, this.batch.rows[feature])) this.encodeValues(feature);
    out.reserve(2);
    out.view.setUint16(out.length, END_OF_ROW);
    out.length += 2;
  }

  /** The fast path, which makes no values. False, and nothing written, if the row needs any care. */
  private copyValues(source: GeoJsonRecords, row: number): boolean {
    const { out, census, widths, spans } = this;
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
    this.columns = own.map((name) => this.columnOf(name));
    return true;
  }

  private columnOf(name: string): number {
    const { widths } = this;
    const column = this.census.column(name);
    if (column >= widths.length) checkFieldCount(column + 1);
    while (column >= widths.length) widths.push(0);
    return column;
  }

  private encodeValues(feature: number): void {
    for (const [name, value] of tableRow(this.batch, feature, this.ledger, this.plan.needsKeys))
      this.encodeValue(this.columnOf(name), value, feature);
  }

  private encodeValue(column: number, value: Value, feature: number): void {
    if (value === null) return;
    const { out, census, widths } = this;
    const start = out.length + CELL_HEADER_BYTES;
    out.reserve(CELL_HEADER_BYTES);
    out.length = start;
    if (typeof value === "number" && Number.isFinite(value)) {
      writeNumber(out, value, null);
      census.countNumeral(column, out.bytes, start, out.length);
    } else {
      const { name } = census.tallies[column];
      const text = census.count(column, value);
      this.writeText(typeof value === "string" ? this.checkedText(text, name) : text, name, feature);
      if (out.length - start > MAX_CELL_BYTES) this.cut(start, text, name, feature);
    }
    out.view.setUint16(start - CELL_HEADER_BYTES, column);
    out.bytes[start - 1] = out.length - start;
    widths[column] = Math.max(widths[column], out.length - start);
  }

  finish(): ReturnType<RowEncoder["finish"]> {
    return { bytes: this.out.finish(), census: { tallies: this.census.tallies, widths: this.widths } };
  }

  /** An empty cell of a CSV is no more than a null, so nothing is lost with it. */
  private checkedText(text: string, name: string): string {
    if (text ? text.charCodeAt(text.length - 1) === BLANK : this.batch.records.format !== "csv") {
      const message = `dBase pads text with blanks: in "${name}", trailing blanks are lost and empty text is null.`;
      this.ledger.warn("blank-text", message);
    }
    if (!text.includes("\0")) return text;
    this.ledger.warn("nul-character", `NUL ends the text of a dBase field: in "${name}" it was written as a blank.`);
    return text.replaceAll("\0", " ");
  }

  private writeText(text: string, name: string, feature: number): void {
    const { codec, out } = this;
    if (codec.encoding === "utf-8" || !/[^ -~]/.test(text)) return out.text(text);
    if (codec.canEncode(text)) return out.copy(codec.encode(text));
    throw new DatumflowError({
      code: "unencodable-text",
      feature: this.batch.rows[feature] + 1,
      reason: `The text in the field "${name}" has characters that ${codec.encoding} lacks.`,
      remedy: "Write UTF-8 with --output-encoding utf-8 (config: encoding).",
    });
  }

  private cut(start: number, text: string, name: string, feature: number): void {
    if (!this.plan.truncateText) {
      throw new DatumflowError({
        code: "text-too-long",
        feature: this.batch.rows[feature] + 1,
        reason: `The text in the field "${name}" takes ${this.out.length - start} bytes, and a Shapefile holds ${MAX_CELL_BYTES}.`,
        remedy: "Allow cutting with --truncate-text (config: truncateText), or write GeoPackage or GeoJSON.",
      });
    }
    this.out.length = start;
    this.writeText(cutText(text, MAX_CELL_BYTES, this.codec).replaceAll("\0", " "), name, feature);
    this.ledger.warn("text-truncated", `Text in the field "${name}" was cut to ${MAX_CELL_BYTES} bytes.`);
  }
}
