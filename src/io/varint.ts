// The integers of Protocol Buffers and Thrift: seven bits to a byte, the lowest first.
import type { ByteWriter } from "./byte-writer.js";

/** `value` is a whole number from 0 to 2^53. */
export function writeVarint(out: ByteWriter, value: number): void {
  out.reserve(8);
  const { bytes } = out;
  for (; value > 0x7fffffff; value = Math.floor(value / 128)) bytes[out.length++] = (value % 128) | 128;
  for (; value > 127; value >>= 7) bytes[out.length++] = (value & 127) | 128;
  bytes[out.length++] = value;
}
