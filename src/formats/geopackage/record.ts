// SQLite's variable-length integers and records (sqlite.org/fileformat2.html, sections 1.6 and 2.1).
import type { Value } from "../../features/values.js";
import { integerValue } from "../typed-table/native.js";

/** By serial type: null, six integers, a double, the constants 0 and 1, and two that are reserved. */
const FIXED_SIZES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0];
const [INTEGER_64, DOUBLE, ZERO, ONE, FIRST_BLOB] = [6, 7, 8, 9, 12];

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

/** Finds one column's value in a record. */
export class RecordColumn {
  /** From the record's start. */
  offset = 0;
  size = 0;
  private type = 0;
  private readonly varints = new Varints();

  /** False if the record's header goes beyond `end`. A column that was added after the record was written is null. */
  seek(bytes: Uint8Array, start: number, end: number, column: number): boolean {
    const { varints } = this;
    varints.at = start;
    this.offset = varints.next(bytes);
    const headerEnd = start + this.offset;
    if (!(headerEnd <= end)) return false;
    this.size = 0;
    for (let i = 0; i <= column; i++) {
      this.offset += this.size;
      this.type = varints.at < headerEnd ? varints.next(bytes) : 0;
      this.size = this.type < FIRST_BLOB ? FIXED_SIZES[this.type] : Math.floor((this.type - FIRST_BLOB) / 2);
    }
    return varints.at <= headerEnd;
  }

  /** The value last sought, in the record at `start`. */
  value(bytes: Buffer, start: number): Value {
    const { type, size } = this;
    const at = start + this.offset;
    if (type >= FIRST_BLOB) {
      return type % 2 ? bytes.toString("utf8", at, at + size) : new Uint8Array(bytes.subarray(at, at + size));
    }
    if (type === DOUBLE) return bytes.readDoubleBE(at);
    if (type === INTEGER_64) return integerValue(bytes.readBigInt64BE(at));
    if (size) return bytes.readIntBE(at, size);
    return type === ZERO ? 0 : type === ONE ? 1 : null;
  }
}
