import { JsonText } from "../../features/values.js";
import { ByteWriter } from "../../io/byte-writer.js";
import { BACKSLASH, isTokenByte, MINUS, QUOTE, SPACE } from "./syntax.js";

const CAPITAL_I = 0x49;
const CAPITAL_N = 0x4e;

/** Copies checked JSON, from outside a string on, without its white space and with null for NaN and Infinity. */
export function copyCompact(out: ByteWriter, source: Uint8Array, start: number, end: number): void {
  // At worst every "NaN," grows by one byte.
  out.reserve(end - start + ((end - start) >> 2) + 1);
  const { bytes } = out;
  let to = out.length;
  for (let at = start; at < end;) {
    let byte = source[at++];
    if (byte <= SPACE) continue;
    if (byte === CAPITAL_N || byte === CAPITAL_I) {
      if (byte === CAPITAL_I && at - 2 >= start && source[at - 2] === MINUS) to--;
      while (at < end && isTokenByte(source[at])) at++;
      to += bytes.write("null", to);
      continue;
    }
    bytes[to++] = byte;
    if (byte !== QUOTE) continue;
    do {
      byte = bytes[to++] = source[at++];
      if (byte === BACKSLASH) bytes[to++] = source[at++];
    } while (byte !== QUOTE);
  }
  out.length = to;
}

const scratch = new ByteWriter(1024);

export function compactText(source: Uint8Array, start: number, end: number): string {
  const out = end - start < 512 ? scratch : new ByteWriter(end - start);
  out.length = 0;
  copyCompact(out, source, start, end);
  return out.bytes.toString("utf8", 0, out.length);
}

export function compactJson(text: string): JsonText {
  const bytes = Buffer.from(text.trim());
  return new JsonText(compactText(bytes, 0, bytes.length));
}
