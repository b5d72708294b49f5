// Thrift's compact protocol (thrift/doc/specs/thrift-compact-protocol.md), in which Parquet writes its headers.
import type { ByteWriter } from "../../io/byte-writer.js";
import { writeVarint } from "../../io/varint.js";
import { damaged } from "./faults.js";

const [TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET, STRUCT] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12];
const MAX_DEPTH = 16;

/** Reads bytes in order, and throws a RangeError at their end. */
export class Cursor {
  at = 0;

  constructor(readonly bytes: Buffer) {}

  byte(): number {
    if (this.at >= this.bytes.length) throw new RangeError("The bytes end early.");
    return this.bytes[this.at++];
  }

  take(length: number): Buffer {
    if (length < 0 || this.at + length > this.bytes.length) throw new RangeError("The bytes end early.");
    return this.bytes.subarray(this.at, (this.at += length));
  }

  rest(): Buffer {
    return this.take(this.bytes.length - this.at);
  }

  /** Exact up to 2^53. */
  varint(): number {
    for (let value = 0, scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw damaged("a number has too many bytes");
  }
}

type Read = boolean | number | Buffer | Struct | Read[];

/** A structure's fields by their numbers. One of the wrong type counts as absent. */
export class Struct {
  constructor(
    readonly fields: ReadonlyMap<number, Read>,
    /** As it was written. */
    readonly bytes: Buffer,
  ) {}

  number(id: number): number | undefined {
    const value = this.fields.get(id);
    return typeof value === "number" ? value : undefined;
  }

  /** A number that must be there, and not negative. */
  count(id: number): number {
    const value = this.number(id) ?? -1;
    if (value < 0 || !Number.isSafeInteger(value)) throw damaged("a count or position is missing or out of range");
    return value;
  }

  text(id: number): string | undefined {
    const value = this.fields.get(id);
    return Buffer.isBuffer(value) ? value.toString() : undefined;
  }

  struct(id: number): Struct | undefined {
    const value = this.fields.get(id);
    return value instanceof Struct ? value : undefined;
  }

  structs(id: number): Struct[] {
    const value = this.fields.get(id);
    return Array.isArray(value) ? value.filter((one) => one instanceof Struct) : [];
  }
}

function readInteger(cursor: Cursor): number {
  const zigzag = cursor.varint();
  return zigzag % 2 ? -(zigzag + 1) / 2 : zigzag / 2;
}

function readValue(cursor: Cursor, type: number, depth: number): Read {
  if (depth > MAX_DEPTH) throw damaged("a header is nested too deeply");
  if (type >= I16 && type <= I64) return readInteger(cursor);
  if (type >= TRUE && type <= BYTE) return cursor.byte();
  if (type === DOUBLE) return cursor.take(8).readDoubleLE();
  if (type === BINARY) return cursor.take(cursor.varint());
  if (type === STRUCT) return readStruct(cursor, depth + 1);
  if (type !== LIST && type !== SET) throw damaged("a header has a field of an unknown type");
  const head = cursor.byte();
  const length = head >> 4 === 15 ? cursor.varint() : head >> 4;
  const items: Read[] = [];
  while (items.length < length) items.push(readValue(cursor, head & 15, depth + 1));
  return items;
}

export function readStruct(cursor: Cursor, depth = 0): Struct {
  const start = cursor.at;
  const fields = new Map<number, Read>();
  for (let id = 0, head; (head = cursor.byte()) !== 0;) {
    id = head >> 4 ? id + (head >> 4) : readInteger(cursor);
    const type = head & 15;
    fields.set(id, type === TRUE || type === FALSE ? type === TRUE : readValue(cursor, type, depth));
  }
  return new Struct(fields, cursor.bytes.subarray(start, cursor.at));
}

/** A value that is encoded already. */
export class Encoded {
  constructor(
    readonly bytes: Uint8Array,
    readonly type = STRUCT,
  ) {}

  static byte(value: number): Encoded {
    return new Encoded(Uint8Array.of(value), BYTE);
  }
}

/** A number is written with 32 bits, and a bigint with 64. Neither may be negative, save for 32 bits. */
type Written = boolean | number | bigint | string | Uint8Array | Encoded | Fields | Written[];
export interface Fields {
  readonly [id: number]: Written | undefined;
}

function typeOf(value: Written): number {
  if (typeof value === "boolean") return value ? TRUE : FALSE;
  if (typeof value === "number") return I32;
  if (typeof value === "bigint") return I64;
  if (typeof value === "string" || value instanceof Uint8Array) return BINARY;
  if (value instanceof Encoded) return value.type;
  return Array.isArray(value) ? LIST : STRUCT;
}

function writeValue(out: ByteWriter, value: Exclude<Written, boolean>): void {
  if (typeof value === "number" || typeof value === "bigint") {
    writeVarint(out, value < 0 ? -2 * Number(value) - 1 : 2 * Number(value));
  } else if (typeof value === "string") writeValue(out, Buffer.from(value));
  else if (value instanceof Uint8Array) {
    writeVarint(out, value.length);
    out.copy(value);
  } else if (value instanceof Encoded) out.copy(value.bytes);
  else if (Array.isArray(value)) {
    out.byte((Math.min(value.length, 15) << 4) | (value.length ? typeOf(value[0]) : STRUCT));
    if (value.length >= 15) writeVarint(out, value.length);
    for (const item of value) writeValue(out, item as Exclude<Written, boolean>);
  } else writeStruct(out, value);
}

/** The numbers of the fields must lie at most 15 apart. */
export function writeStruct(out: ByteWriter, fields: Fields): void {
  let last = 0;
  for (const id of Object.keys(fields).map(Number)) {
    const value = fields[id];
    if (value === undefined) continue;
    out.byte(((id - last) << 4) | typeOf(value));
    if (typeof value !== "boolean") writeValue(out, value);
    last = id;
  }
  out.byte(0);
}
