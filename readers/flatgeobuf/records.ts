// Each property is the number of its column and its value; a null is left out.
import { Ledger } from "../../src/features/ledger.js";
import type { Field, Properties, Value } from "../../src/features/values.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { integerValue, shortestFloat } from "../../src/formats/typed-table/native.js";
import { badRecord } from "../../src/formats/typed-table/shapes.js";
import type { FlatReader } from "../../src/formats/flatgeobuf/flatbuffer.js";
import { FEATURE, type ColumnType, type CopyableRecords } from "../../src/formats/flatgeobuf/schema.js";
import { badText, isText, typedValue } from "../typed-table/records.js";
import type { Schema } from "./header.js";

/** Properties are checked when their chunk is decoded, and become values only if they are asked for. */
export class FlatRecords implements CopyableRecords {
  readonly format = "flatgeobuf";
  /** Of each row's sound properties. */
  private readonly starts: Uint32Array;
  private readonly ends: Uint32Array;
  /** Whether they are in order and as the header declares them, so that a writer would give the same bytes. */
  private readonly isPlain: Uint8Array;
  private readonly required: number;
  /** `check` has given the warnings. */
  private readonly ignored = new Ledger();
  private decodedRow = -1;
  private decoded: Value[] = [];

  constructor(
    private readonly flat: FlatReader,
    private readonly schema: Schema,
    count: number,
  ) {
    this.starts = new Uint32Array(count);
    this.ends = new Uint32Array(count);
    this.isPlain = new Uint8Array(count);
    this.required = schema.fields.filter(({ required }) => required).length;
  }

  check(row: number, feature: number, ledger: Ledger): void {
    const { flat, ends } = this;
    const { bytes, view } = flat;
    const { types, fields } = this.schema;
    if (flat.length(flat.vector(feature, FEATURE.columns, 4))) {
      throw badRecord("The feature has columns of its own, and only those of the header are read.", "bad-record");
    }
    let at = (this.starts[row] = ends[row] = flat.vector(feature, FEATURE.properties, 1));
    let isPlain = true;
    let missing = this.required;
    // Some writers leave a byte of padding.
    for (let last = -1, end = at + flat.length(at); at + 1 < end; ends[row] = at) {
      const column = view.getUint16(at, true);
      if (column >= fields.length) throw new RangeError("There is no such column.");
      const { type, size } = types[column];
      const field = fields[column];
      const start = at + (size ? 2 : 6);
      at = start + (size ?? view.getUint32(at + 2, true));
      if (at > end) throw new RangeError("A value is longer than the properties.");
      if (type === "real") {
        const number = size === 8 ? view.getFloat64(start, true) : view.getFloat32(start, true);
        if (!Number.isFinite(number) && typedValue(number, field, ledger) === null) isPlain = false;
      } else if (!size && type !== "binary") {
        if (!isText(bytes, start, at)) throw badText(field);
        if (field.width && at - start > field.width) isPlain = false;
      }
      if (column <= last) isPlain = false;
      if (field.required) missing--;
      last = column;
    }
    this.isPlain[row] = Number(isPlain && missing === 0);
  }

  copyProperties(row: number, out: ByteWriter): boolean {
    if (this.isPlain[row]) out.copy(this.flat.bytes, this.starts[row], this.ends[row]);
    return this.isPlain[row] === 1;
  }

  properties(row: number): Properties {
    const { fields } = this.schema;
    const properties: Properties = new Map();
    const values = this.values(row);
    for (let i = 0; i < fields.length; i++) properties.set(fields[i].name, values[i]);
    return properties;
  }

  value(row: number, name: string): Value | undefined {
    return this.values(row)[this.schema.fields.findIndex((field) => field.name === name)];
  }

  private values(row: number): Value[] {
    if (row === this.decodedRow) return this.decoded;
    const { bytes, view } = this.flat;
    const { types, fields } = this.schema;
    const values = new Array<Value>(fields.length).fill(null);
    for (let at = this.starts[row]; at < this.ends[row];) {
      const column = view.getUint16(at, true);
      const type = types[column];
      const start = at + (type.size ? 2 : 6);
      at = start + (type.size ?? view.getUint32(at + 2, true));
      const value = type.size ? readNumber(bytes, start, type.size, type) : readRun(bytes, start, at, fields[column]);
      values[column] = typedValue(value, fields[column], this.ignored);
    }
    this.decodedRow = row;
    return (this.decoded = values);
  }
}

function readNumber(bytes: Buffer, at: number, size: number, { type, unsigned }: ColumnType): Value {
  if (type === "boolean") return bytes[at] !== 0;
  if (type === "real") return size === 8 ? bytes.readDoubleLE(at) : shortestFloat(bytes.readFloatLE(at));
  if (size === 8) return integerValue(unsigned ? bytes.readBigUInt64LE(at) : bytes.readBigInt64LE(at));
  return unsigned ? bytes.readUIntLE(at, size) : bytes.readIntLE(at, size);
}

function readRun(bytes: Buffer, start: number, end: number, field: Field): Value {
  return field.type === "binary" ? new Uint8Array(bytes.subarray(start, end)) : bytes.toString("utf8", start, end);
}
