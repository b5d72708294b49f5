// The rows of a binary COPY. A value is decoded only when it is asked for: those of a whole chunk would outlive the
// young generation, and pile up until the next full collection.
import type { Records } from "../../src/features/batch.js";
import { NumberText, type Field, type Properties, type Value } from "../../src/features/values.js";
import { compactJson } from "../../src/formats/geojson/compact.js";
import { dateText, timestampText } from "../../src/formats/postgis/dates.js";
import { integerValue, shortestFloat } from "../../src/formats/typed-table/native.js";
import type { Wire } from "./columns.js";

/** A row has the fields, then the id if there is one, and last the geometry, which may be null. */
export interface RowLayout {
  readonly fields: readonly Field[];
  readonly wires: readonly Wire[];
  readonly idsAreRowNumbers: boolean;
}

/** Longer numbers stay text, without checking whether a double holds them, which saves time. NaN and -Infinity are shorter. */
const MOST_DOUBLE_LENGTH = 16;

function wholeNumber(bytes: Buffer, at: number): Value {
  const number = bytes.readInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4);
  return Number.isSafeInteger(number) ? number : integerValue(bytes.readBigInt64BE(at));
}

function decimalNumber(text: string): Value {
  if (text.length > MOST_DOUBLE_LENGTH) return new NumberText(text);
  const number = Number(text);
  return String(number) === text ? number : new NumberText(text);
}

const READ: Record<Wire, (bytes: Buffer, start: number, end: number) => Value> = {
  bool: (bytes, at) => bytes[at] !== 0,
  int2: (bytes, at) => bytes.readInt16BE(at),
  int4: (bytes, at) => bytes.readInt32BE(at),
  int8: wholeNumber,
  float4: (bytes, at) => shortestFloat(bytes.readFloatBE(at)),
  float8: (bytes, at) => bytes.readDoubleBE(at),
  date: (bytes, at) => dateText(bytes.readInt32BE(at)),
  timestamp: (bytes, at) => timestampText(bytes.readBigInt64BE(at), ""),
  timestamptz: (bytes, at) => timestampText(bytes.readBigInt64BE(at), "Z"),
  bytea: (bytes, start, end) => new Uint8Array(bytes.subarray(start, end)),
  text: (bytes, start, end) => bytes.toString("utf8", start, end),
  digits: (bytes, start, end) => decimalNumber(bytes.toString("latin1", start, end)),
  json: (bytes, start, end) => compactJson(bytes.toString("utf8", start, end)),
};

export class CopyRecords implements Records {
  readonly format = "postgis";
  readonly idsAreRowNumbers: boolean;
  private readonly view: DataView;

  /** `starts` has the place of each row's first value. */
  constructor(
    private readonly layout: RowLayout,
    private readonly bytes: Buffer,
    private readonly starts: Uint32Array,
  ) {
    this.idsAreRowNumbers = layout.idsAreRowNumbers;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get count(): number {
    return this.starts.length;
  }

  properties(row: number): Properties {
    const { fields } = this.layout;
    const properties: Properties = new Map();
    for (let i = 0, at = this.starts[row]; i < fields.length; i++, at = this.after(at))
      properties.set(fields[i].name, this.read(i, at));
    return properties;
  }

  value(row: number, name: string): Value | undefined {
    const column = this.layout.fields.findIndex((field) => field.name === name);
    return column < 0 ? undefined : this.cell(row, column);
  }

  id(row: number): Value | undefined {
    const { fields, wires } = this.layout;
    return wires.length > fields.length ? (this.cell(row, fields.length) ?? undefined) : undefined;
  }

  private after(at: number): number {
    return at + 4 + Math.max(0, this.view.getInt32(at));
  }

  private cell(row: number, column: number): Value {
    let at = this.starts[row];
    for (let i = 0; i < column; i++) at = this.after(at);
    return this.read(column, at);
  }

  private read(column: number, at: number): Value {
    const size = this.view.getInt32(at);
    const value = size < 0 ? null : READ[this.layout.wires[column]](this.bytes, at + 4, at + 4 + size);
    return typeof value === "number" && !Number.isFinite(value) ? null : value;
  }
}
