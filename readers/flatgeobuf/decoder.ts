import { isUtf8 } from "node:buffer";
import { createBatch } from "../../src/features/batch.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Field, Value } from "../../src/features/values.js";
import { asBuffer } from "../../src/io/buffers.js";
import { integerValue, shortestFloat } from "../../src/formats/typed-table/native.js";
import { badRecord } from "../../src/formats/typed-table/shapes.js";
import { FlatReader } from "../../src/formats/flatgeobuf/flatbuffer.js";
import { GeometryReader } from "../../src/formats/flatgeobuf/read-geometry.js";
import { FEATURE, type ColumnType } from "../../src/formats/flatgeobuf/schema.js";
import type { Decode } from "../../src/formats/reader.js";
import { badText, rejectRow, TableRecords, typedValue } from "../typed-table/records.js";
import type { Schema } from "./header.js";

export function createDecoder(schema: Schema): Decode<number> {
  const builder = new GeometryBuilder();
  return ({ bytes: [chunk], meta: count }, ledger) => {
    const flat = new FlatReader(asBuffer(chunk));
    const geometries = new GeometryReader(flat, builder, (code, message) => ledger.warn(code, message));
    const records = new TableRecords("flatgeobuf", schema.fields);
    builder.reset();
    builder.reserve(chunk.length >> 4);
    for (let row = 0, end = 0; row < count; row++) {
      const start = end + 4;
      end = start + flat.view.getUint32(end, true);
      const values = new Array<Value>(schema.fields.length).fill(null);
      records.rows.push(values);
      try {
        const feature = flat.root(start, end);
        readProperties(flat, feature, schema, values, ledger);
        geometries.read(feature, schema.geometryType);
      } catch (error) {
        rejectRow(error, row, builder, ledger);
      }
    }
    return createBatch(builder.finish(), records);
  };
}

/** Each property is the number of its column and its value; a null is left out. */
function readProperties(flat: FlatReader, feature: number, schema: Schema, values: Value[], ledger: Ledger): void {
  const { bytes, view } = flat;
  if (flat.length(flat.vector(feature, FEATURE.columns, 4))) {
    throw badRecord("The feature has columns of its own, and only those of the header are read.", "bad-record");
  }
  let at = flat.vector(feature, FEATURE.properties, 1);
  // Some writers leave a byte of padding.
  for (const end = at + flat.length(at); at + 1 < end;) {
    const column = view.getUint16(at, true);
    if (column >= values.length) throw new RangeError("There is no such column.");
    const type = schema.types[column];
    const field = schema.fields[column];
    const start = at + (type.size ? 2 : 6);
    at = start + (type.size ?? view.getUint32(at + 2, true));
    if (at > end) throw new RangeError("A value is longer than the properties.");
    const value = type.size ? readNumber(bytes, start, type.size, type) : readRun(bytes, start, at, field);
    values[column] = typedValue(value, field, ledger);
  }
}

function readNumber(bytes: Buffer, at: number, size: number, { type, unsigned }: ColumnType): Value {
  if (type === "boolean") return bytes[at] !== 0;
  if (type === "real") return size === 8 ? bytes.readDoubleLE(at) : shortestFloat(bytes.readFloatLE(at));
  if (size === 8) return integerValue(unsigned ? bytes.readBigUInt64LE(at) : bytes.readBigInt64LE(at));
  return unsigned ? bytes.readUIntLE(at, size) : bytes.readIntLE(at, size);
}

function readRun(bytes: Buffer, start: number, end: number, field: Field): Value {
  if (field.type === "binary") return new Uint8Array(bytes.subarray(start, end));
  const text = bytes.toString("utf8", start, end);
  if (text.includes("\ufffd") && !isUtf8(bytes.subarray(start, end))) throw badText(field);
  return text;
}
