// The little of Protocol Buffers' wire format that tiles and directories need (protobuf.dev, "Encoding").
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { writeVarint } from "../../src/io/varint.js";

export const VARINT = 0;
export const FIXED_64 = 1;
const DELIMITED = 2;

/** The byte that starts a field whose number is below 16. */
export function tag(field: number, wireType: number): number {
  return (field << 3) | wireType;
}

export function writeBigVarint(out: ByteWriter, value: bigint): void {
  for (; value > 127n; value >>= 7n) out.byte(Number(value & 127n) | 128);
  out.byte(Number(value));
}

export function zigzag(value: number): number {
  return (value << 1) ^ (value >> 31);
}

/** Starts a field of bytes or a message. Gives what `endField` needs to fill in its length. */
export function startField(out: ByteWriter, field: number): number {
  out.reserve(2);
  out.bytes[out.length] = tag(field, DELIMITED);
  return (out.length += 2);
}

export function endField(out: ByteWriter, start: number): void {
  const size = out.length - start;
  if (size < 128) return void (out.bytes[start - 1] = size);
  const extra = Math.floor((31 - Math.clz32(size)) / 7);
  out.reserve(extra + 8);
  out.bytes.copyWithin(start + extra, start, out.length);
  out.length = start - 1;
  writeVarint(out, size);
  out.length += size;
}

export function writeText(out: ByteWriter, field: number, text: string): void {
  const start = startField(out, field);
  out.text(text);
  endField(out, start);
}

/** Where the field ends that starts at `at`. It is a varint, or has a length. */
export function fieldEnd(bytes: Uint8Array, at: number): number {
  const isDelimited = (bytes[at++] & 7) === DELIMITED;
  let size = 0;
  for (let shift = 0, more = true; more; shift += 7) {
    more = bytes[at] > 127;
    size |= (bytes[at++] & 127) << shift;
  }
  return isDelimited ? at + size : at;
}
