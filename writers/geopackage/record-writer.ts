// The fields of a row as SQLite stores them (sqlite.org/fileformat2.html, section 2.1).
import { NumberText, valueNumber, valueText, type Field, type Value } from "../../src/features/values.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import {
  DOUBLE,
  FIRST_BLOB,
  FIRST_TEXT,
  FIXED_SIZES,
  INTEGER_64,
  NULL,
  ONE,
  varintBytes,
  writeVarint,
  ZERO,
  type RecordReader,
} from "../../src/formats/geopackage/record.js";
import { wholeNumber } from "../typed-table/rows.js";

const MOST_VARINT_BYTES = 9;

export function holdsText({ type }: Field): boolean {
  return type !== "integer" && type !== "real" && type !== "boolean" && type !== "binary";
}

/** Whether the value is the same when it is read back as one of this field. */
export function isStoredExactly(value: Value, field: Field): boolean {
  const { type } = field;
  if (typeof value === "string") return holdsText(field) && type !== "json";
  if (typeof value === "number") return type === "real" || (type === "integer" && Number.isSafeInteger(value));
  return value === null || (typeof value === "boolean" && type === "boolean");
}

/** Starts a record that has `typeBytes` of serial types. Gives where those go. */
export function writeHeaderSize(bytes: Uint8Array, at: number, typeBytes: number): number {
  return writeVarint(bytes, at, typeBytes + varintBytes(typeBytes + varintBytes(typeBytes + 1)));
}

/** Takes the values one by one, and makes a record of them. */
export class RecordWriter {
  private readonly types = new ByteWriter(256);
  private readonly values = new ByteWriter(1024);

  /** As the field's type asks, whatever the value: a column's type is chosen such that nothing is lost by that. */
  add(value: Value, field: Field): void {
    const { values } = this;
    const start = values.length;
    if (value === null) return this.type(NULL);
    if (holdsText(field)) {
      values.text(valueText(value));
      return this.type(FIRST_TEXT + 2 * (values.length - start));
    }
    if (value instanceof Uint8Array) {
      values.copy(value);
      return this.type(FIRST_BLOB + 2 * value.length);
    }
    const number = typeof value === "boolean" ? Number(value) : valueNumber(value);
    const isReal = field.type === "real";
    // SQLite too stores a whole real as an integer, where that is shorter.
    if (Number.isInteger(number) && Math.abs(number) < 2 ** 47 && !(isReal && Object.is(number, -0)))
      return this.integer(number);
    const isWhole =
      !isReal && (typeof value === "number" || value instanceof NumberText) && /^-?\d+$/.test(valueText(value));
    values.reserve(8);
    if (isWhole) values.view.setBigInt64(start, wholeNumber(value));
    else values.view.setFloat64(start, number);
    values.length += 8;
    this.type(isWhole ? INTEGER_64 : DOUBLE);
  }

  /** Adds these columns of a record as they are. */
  copy({ types, starts, bytes }: RecordReader, columns: readonly number[]): void {
    for (const column of columns) {
      this.type(types[column]);
      this.values.copy(bytes, starts[column], starts[column + 1]);
    }
  }

  /** Appends the record, and begins the next. */
  moveTo(out: ByteWriter): void {
    const { types, values } = this;
    out.reserve(MOST_VARINT_BYTES);
    out.length = writeHeaderSize(out.bytes, out.length, types.length);
    out.copy(types.bytes, 0, types.length);
    out.copy(values.bytes, 0, values.length);
    types.length = values.length = 0;
  }

  private integer(number: number): void {
    if (number === 0 || number === 1) return this.type(number ? ONE : ZERO);
    const { values } = this;
    let type = 1;
    for (const magnitude = number < 0 ? -1 - number : number; magnitude >= 2 ** (8 * FIXED_SIZES[type] - 1);) type++;
    values.reserve(8);
    values.length = values.bytes.writeIntBE(number, values.length, FIXED_SIZES[type]);
    this.type(type);
  }

  private type(type: number): void {
    const { types } = this;
    types.reserve(MOST_VARINT_BYTES);
    if (type < 128) types.bytes[types.length++] = type;
    else types.length = writeVarint(types.bytes, types.length, type);
  }
}
