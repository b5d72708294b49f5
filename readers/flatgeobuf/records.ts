// Each property is the number of its column and its value; a null is left out.
import type { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { Ledger } from "../../src/features/ledger.js";
import type { Field, Properties, Value } from "../../src/features/values.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import {
  BINARY,
  COLUMN_INTEGERS,
  INTEGER,
  IS_PLAIN,
  REAL,
  ROW_INTEGERS,
  SIZE,
  START,
  STRING,
} from "../../src/kernel/table-rows.js";
import { KernelTable } from "../../src/formats/typed-table/kernel-table.js";
import { integerValue, shortestFloat } from "../../src/formats/typed-table/native.js";
import { badRecord } from "../../src/formats/typed-table/shapes.js";
import type { FlatReader } from "../../src/formats/flatgeobuf/flatbuffer.js";
import { FEATURE, type ColumnType, type CopyableRecords } from "../../src/formats/flatgeobuf/schema.js";
import { badText, isText, typedValue } from "../typed-table/records.js";
import type { Schema } from "./header.js";

/** Properties are checked when their chunk is decoded, and become values only if they are asked for. */
export class FlatRecords implements CopyableRecords {
  readonly format = "flatgeobuf";
  readonly table: KernelTable | undefined;
  /**
   * Where each row's sound properties lie, and whether they are plain: in order and as the header declares them, so that a
   * writer would give the same bytes.
   */
  private readonly rows: Int32Array;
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
    this.rows = new Int32Array(ROW_INTEGERS * count);
    this.table = KernelTable.of(flat.bytes, this.rows, kernelColumns(schema));
    this.required = schema.fields.filter(({ required }) => required).length;
  }

  /** The fast path: adds the plain features from `position` on, perhaps none, and gives the position of the next. */
  plainReader(builder: GeometryBuilder): (position: number) => number {
    const { table, schema, required } = this;
    if (!table) return (position) => position;
    const toAddress = table.hold();
    const { run } = table.kernel;
    return (position) =>
      table.collect(builder, () =>
        run.readFlatFeatures(
          position + toAddress,
          table.text.end,
          toAddress,
          builder.featureCount,
          schema.geometryType,
          schema.fields.length,
          required,
        ),
      ) - toAddress;
  }

  check(row: number, feature: number, ledger: Ledger): void {
    const { flat, rows } = this;
    const entry = ROW_INTEGERS * row;
    const { bytes, view } = flat;
    const { types, fields } = this.schema;
    if (flat.length(flat.vector(feature, FEATURE.columns, 4))) {
      throw badRecord("The feature has columns of its own, and only those of the header are read.", "bad-record");
    }
    let at = (rows[entry + START] = flat.vector(feature, FEATURE.properties, 1));
    let isPlain = true;
    let missing = this.required;
    // Some writers leave a byte of padding.
    for (let last = -1, end = at + flat.length(at); at + 1 < end; rows[entry + SIZE] = at - rows[entry + START]) {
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
    rows[entry + IS_PLAIN] = Number(isPlain && missing === 0);
  }

  copyProperties(row: number, out: ByteWriter): boolean {
    const { rows } = this;
    const entry = ROW_INTEGERS * row;
    if (rows[entry + IS_PLAIN])
      out.copy(this.flat.bytes, rows[entry + START], rows[entry + START] + rows[entry + SIZE]);
    return rows[entry + IS_PLAIN] === 1;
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
    for (let at = this.rows[ROW_INTEGERS * row + START], end = at + this.rows[ROW_INTEGERS * row + SIZE]; at < end;) {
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

function kernelColumns({ fields, types }: Schema): Int32Array {
  const columns = new Int32Array(COLUMN_INTEGERS * fields.length);
  types.forEach(({ type, size }, i) => {
    const kind = type === "real" ? REAL : size ? INTEGER : type === "binary" ? BINARY : STRING;
    columns.set([kind, size ?? fields[i].width ?? 0, Number(fields[i].required ?? false)], COLUMN_INTEGERS * i);
  });
  return columns;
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
