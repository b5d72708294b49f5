// SQLite's variable-length integers and records (sqlite.org/fileformat2.html, sections 1.6 and 2.1).
import type { Value } from "../../features/values.js";
import { viewOf } from "../../io/buffers.js";
import { integerValue } from "../typed-table/native.js";

/** By serial type: null, six integers, a double, the constants 0 and 1, and two that are reserved. */
export const FIXED_SIZES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0];
/** From the last two on, even types are blobs and odd ones text, of ever more bytes. */
export const [NULL, INTEGER_64, DOUBLE, ZERO, ONE, FIRST_BLOB, FIRST_TEXT] = [0, 6, 7, 8, 9, 12, 13];

export class Varints {
  at = 0;

  /** Exact from 0 to 2^53. */
  next(bytes: Uint8Array): number {
    let value = 0;
    for (let i = 0; i < 8; i++) {
      const byte = bytes[this.at++];
      value = value * 128 + (byte & 127);
      if (byte < 128) return value;
    }
    return value * 256 + bytes[this.at++];
  }
}

/** A negative number has 64 bits. */
export function varintBytes(value: number | bigint): number {
  if (typeof value === "bigint") return value < 0 || value >= 2n ** 56n ? 9 : Math.ceil(value.toString(2).length / 7);
  let size = 1;
  for (let limit = 128; value >= limit; limit *= 128) size++;
  return size;
}

/** Gives the place after it. */
export function writeVarint(bytes: Uint8Array, at: number, value: number | bigint): number {
  if (typeof value === "bigint" || value >= 2 ** 28) return writeLongVarint(bytes, at, BigInt(value));
  for (let shift = 21; shift > 0; shift -= 7) if (value >> shift) bytes[at++] = (value >> shift) | 128;
  bytes[at] = value & 127;
  return at + 1;
}

function writeLongVarint(bytes: Uint8Array, at: number, value: bigint): number {
  const size = varintBytes(value);
  let rest = BigInt.asUintN(64, value);
  for (let i = size - 1; i >= 0; rest >>= i-- === 8 ? 8n : 7n) {
    bytes[at + i] = Number(rest & (i === 8 ? 255n : 127n)) | (i < size - 1 ? 128 : 0);
  }
  return at + size;
}

/** Finds the values of a record's first `columns` columns. */
export class RecordReader {
  readonly types: Uint32Array;
  /** Where each value starts, and then where the last ends. */
  readonly starts: Uint32Array;
  readonly view: DataView;
  private readonly varints = new Varints();

  constructor(
    readonly bytes: Buffer,
    columns: number,
  ) {
    this.types = new Uint32Array(columns);
    this.starts = new Uint32Array(columns + 1);
    this.view = viewOf(bytes);
  }

  /** False if the header and the record's `size` disagree. A column that was added after the record was written is null. */
  open(start: number, size: number): boolean {
    const { varints, bytes, types, starts } = this;
    varints.at = start;
    const headerEnd = start + varints.next(bytes);
    let at = headerEnd;
    for (let column = 0; column < types.length; column++) {
      const type = varints.at < headerEnd ? varints.next(bytes) : NULL;
      types[column] = type;
      starts[column] = at;
      at += type < FIRST_BLOB ? FIXED_SIZES[type] : Math.floor((type - FIRST_BLOB) / 2);
    }
    starts[types.length] = at;
    return varints.at < headerEnd ? at <= start + size : varints.at === headerEnd && at === start + size;
  }

  value(column: number): Value {
    const { bytes, view } = this;
    const type = this.types[column];
    const at = this.starts[column];
    const end = this.starts[column + 1];
    if (type >= FIRST_BLOB) return type % 2 ? bytes.toString("utf8", at, end) : new Uint8Array(bytes.subarray(at, end));
    if (type === DOUBLE) return view.getFloat64(at);
    if (type === INTEGER_64) return integerValue(view.getBigInt64(at));
    if (end > at) return bytes.readIntBE(at, end - at);
    return type === ZERO ? 0 : type === ONE ? 1 : null;
  }
}
