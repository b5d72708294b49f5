import { JsonText, NumberText, type Value } from "../../features/values.js";
import { EXACT_DIGITS, parseNumber } from "../numbers.js";
import { compactText } from "./compact.js";
import type { JsonCursor } from "./cursor.js";
import { BACKSLASH, DOT, isDigit, isTokenByte, MINUS, OPEN_BRACE, OPEN_BRACKET, QUOTE, ZERO } from "./syntax.js";

/** Passes a value of checked JSON and gives it. NaN and Infinity are null. */
export function readValue(cursor: JsonCursor): Value {
  const byte = cursor.peek();
  if (byte === QUOTE) return readString(cursor);
  const { bytes, at: start } = cursor;
  if (isDigit(byte) || (byte === MINUS && isDigit(bytes[start + 1]))) return readNumber(cursor);
  cursor.skipValue();
  if (byte === OPEN_BRACE || byte === OPEN_BRACKET) return new JsonText(compactText(bytes, start, cursor.at));
  return byte === 0x74 ? true : byte === 0x66 ? false : null;
}

/** Up to this length, joining characters is faster than a call into the runtime, and gives a flat string. */
const SHORT_STRING = 12;

export function readString(cursor: JsonCursor): string {
  const { bytes, at: start } = cursor;
  let text = "";
  for (let at = start + 1; at <= start + 1 + SHORT_STRING; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      cursor.at = at + 1;
      return text;
    }
    if (byte === BACKSLASH || byte > 0x7f) break;
    text += String.fromCharCode(byte);
  }
  if (cursor.skipString()) return JSON.parse(bytes.toString("utf8", start, cursor.at)) as string;
  return bytes.toString("utf8", start + 1, cursor.at - 1);
}

/** A double where that prints as the same text. */
function readNumber(cursor: JsonCursor): number | NumberText {
  const { bytes, at: start } = cursor;
  let end = start;
  let hasDot = false;
  let hasExponent = false;
  for (; end < bytes.length && isTokenByte(bytes[end]); end++) {
    if (bytes[end] === DOT) hasDot = true;
    else if (bytes[end] > ZERO + 9) hasExponent = true;
  }
  cursor.at = end;
  const value = parseNumber(bytes, start, end);
  const isPlain = end - start <= EXACT_DIGITS && !hasExponent && !(hasDot && bytes[end - 1] === ZERO);
  if (isPlain && (Math.abs(value) >= 1e-6 || end - start === 1)) return value;
  const text = bytes.toString("latin1", start, end);
  return String(value) === text ? value : new NumberText(text);
}
