// The fast path for the attributes of a Shapefile: text and long numbers become cells without becoming strings.
import { isUtf8 } from "node:buffer";
import type { Batch } from "../../src/features/batch.js";
import type { FieldType } from "../../src/features/values.js";
import { FieldCensus } from "../../src/formats/field-census.js";
import { textEnd } from "../../src/formats/shapefile/cells.js";
import { BLANK } from "../../src/formats/shapefile/dbase.js";
import { DbaseRecords } from "../../src/formats/shapefile/records.js";
import { writeCell, writeSpelledCell } from "../../src/formats/typed-table/cells.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import type { Plan } from "../typed-table/plan.js";
import { ID_FIELD, ofSameKind, type CopyProperties, type PropertyCopier, type Summary } from "../typed-table/rows.js";
import { paddedDouble } from "./doubles.js";
import { PADDED_DOUBLE, traitsOf } from "./traits.js";

const ZERO = 0x30;
const FOUR_BLANKS = 0x20202020;

function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

export class DbaseCells implements PropertyCopier {
  private readonly census: FieldCensus;
  /** These go with the layout's cells, by index. */
  private readonly columns: readonly number[];
  private readonly types: readonly (FieldType | undefined)[];
  private readonly traits: Int32Array;
  private readonly view: DataView;
  private readonly isUtf8: boolean;

  private constructor(
    { fields }: Plan,
    private readonly records: DbaseRecords,
  ) {
    const { bytes, layout } = records;
    this.census = new FieldCensus([ID_FIELD, ...fields]);
    this.columns = layout.cells.map(({ name }) => this.census.column(name));
    this.types = this.columns.map((column) => fields.at(column - 1)?.type);
    this.traits = new Int32Array(layout.cells.length);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.isUtf8 = layout.codec.encoding === "utf-8" && isUtf8(bytes);
  }

  /** Undefined unless the batch's attributes are unchanged rows of a dBase table. */
  static of(plan: Plan, { records, properties }: Batch): DbaseCells | undefined {
    if (properties || !(records instanceof DbaseRecords)) return undefined;
    return records.layout.byName.size === records.layout.cells.length ? new DbaseCells(plan, records) : undefined;
  }

  /** What the rows have told of their columns. */
  summary(): Pick<Summary, "tallies" | "traits"> {
    const traits = new Map(this.records.layout.cells.map(({ name }, i) => [name, this.traits[i]]));
    return { tallies: this.census.tallies, traits };
  }

  start({ rows }: Batch): CopyProperties {
    return (out, feature) => this.copy(out, rows[feature]);
  }

  private copy(out: ByteWriter, record: number): true {
    const { bytes, layout } = this.records;
    const row = record * layout.rowBytes;
    for (let i = 0; i < layout.cells.length; i++) {
      const { kind, start, end, read } = layout.cells[i];
      const column = this.columns[i];
      if (kind === "C" && this.text(out, column, row + start, row + end)) continue;
      // A further padded number tells nothing new of its column.
      if (
        this.traits[i] & PADDED_DOUBLE &&
        (kind === "N" || kind === "F") &&
        this.padded(out, column, row + start, row + end)
      )
        continue;
      const value = read(bytes, row + start, row + end, layout.codec);
      if (value === null) continue;
      this.census.count(column, typeof value === "number" ? ofSameKind(value) : value);
      this.traits[i] |= traitsOf(value, this.types[i]);
      writeCell(out, column, value);
    }
    return true;
  }

  /** False if it has to be decoded. */
  private text(out: ByteWriter, column: number, start: number, cellEnd: number): boolean {
    const { bytes } = this.records;
    let end = cellEnd;
    while (end - start >= 4 && this.view.getInt32(end - 4) === FOUR_BLANKS) end -= 4;
    end = textEnd(bytes, start, end);
    if (end === start) return true;
    if (!this.isUtf8) {
      for (let at = start; at < end; at++) if (bytes[at] >= 0x80) return false;
    } else if (isContinuation(bytes[start]) || (end < bytes.length && isContinuation(bytes[end]))) return false;
    this.census.countString(column, bytes, start, end);
    writeSpelledCell(out, column, "text", bytes, start, end);
    return true;
  }

  private padded(out: ByteWriter, column: number, start: number, end: number): boolean {
    const { bytes } = this.records;
    while (start < end && bytes[start] === BLANK) start++;
    while (end > start && bytes[end - 1] === ZERO) end--;
    if (Number.isNaN(paddedDouble(bytes, start, end))) return false;
    this.census.countNumeral(column, bytes, start, end);
    writeSpelledCell(out, column, "digits", bytes, start, end);
    return true;
  }
}
