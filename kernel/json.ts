// Passes over JSON and checks it, as src/formats/geojson/cursor.ts does. A function gives the address after what it
// has passed, or UNUSUAL for anything that is wrong or rare. UNUSUAL may be handed on, since the byte at 0 is 0.
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DOT,
  LINE_FEED,
  MINUS,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  ZERO,
} from "../src/formats/geojson/syntax";
import { isDigit, pastDigits, UNUSUAL } from "./numbers";

/** Both are below the limits of src/formats/limits.ts, which the general path enforces. */
const MOST_DEPTH = 32;
const MOST_MEMBERS = 4096;

/** How many bytes of white space have been passed, and how many line breaks, since a caller set these. */
export const BLANKS = memory.data(4);
export const LINE_BREAKS = memory.data(4);

function pastBlanks(start: usize): usize {
  let at = start;
  for (
    let byte = load<u8>(at);
    byte === SPACE || byte === LINE_FEED || byte === 13 || byte === 9;
    byte = load<u8>(++at)
  ) {
    if (byte === LINE_FEED) store<i32>(LINE_BREAKS, load<i32>(LINE_BREAKS) + 1);
  }
  store<i32>(BLANKS, load<i32>(BLANKS) + <i32>(at - start));
  return at;
}

export function pastSpace(at: usize): usize {
  return load<u8>(at) > <u8>SPACE ? at : pastBlanks(at);
}

/** Passes `byte` and the white space after it. */
export function past(at: usize, byte: i32): usize {
  return load<u8>(at) === byte ? pastSpace(at + 1) : UNUSUAL;
}

/** Passes `text`, which is ASCII. */
export function pastText(at: usize, text: string): usize {
  for (let i = 0; i < text.length; i += 8) {
    const differing = i16x8.bitmask(i16x8.ne(v128.load8x8_u(at + i), v128.load(changetype<usize>(text) + 2 * i)));
    if (ctz(differing) < min(8, text.length - i)) return UNUSUAL;
  }
  return at + text.length;
}

function bytesEqual(bytes: v128, byte: i32): v128 {
  return i8x16.eq(bytes, i8x16.splat(<i8>byte));
}

function isHexDigit(byte: u32): bool {
  return isDigit(byte) || (byte | 0x20) - 0x61 < 6;
}

function pastEscape(at: usize): usize {
  const letter = load<u8>(at, 1);
  if (letter === "u".charCodeAt(0)) {
    for (let i = 2; i < 6; i++) if (!isHexDigit(load<u8>(at + i))) return UNUSUAL;
    return at + 6;
  }
  const letters = '"\\/bfnrt';
  for (let i = 0; i < letters.length; i++) if (letter === letters.charCodeAt(i)) return at + 2;
  return UNUSUAL;
}

export function pastString(at: usize): usize {
  if (load<u8>(at++) !== QUOTE) return UNUSUAL;
  while (at !== UNUSUAL) {
    const bytes = v128.load(at);
    const controls = i8x16.lt_u(bytes, i8x16.splat(<i8>SPACE));
    const stops = i8x16.bitmask(v128.or(controls, v128.or(bytesEqual(bytes, QUOTE), bytesEqual(bytes, BACKSLASH))));
    if (stops === 0) {
      at += 16;
      continue;
    }
    at += ctz(stops);
    if (load<u8>(at) === QUOTE) return at + 1;
    at = load<u8>(at) === BACKSLASH ? pastEscape(at) : UNUSUAL;
  }
  return UNUSUAL;
}

function pastSomeDigits(at: usize): usize {
  return isDigit(load<u8>(at)) ? pastDigits(at) : UNUSUAL;
}

function pastNumber(at: usize): usize {
  if (load<u8>(at) === MINUS) at++;
  at = load<u8>(at) === ZERO ? at + 1 : pastSomeDigits(at);
  if (load<u8>(at) === DOT) at = pastSomeDigits(at + 1);
  if ((load<u8>(at) | 0x20) !== "e".charCodeAt(0)) return at;
  const sign = load<u8>(at, 1);
  return pastSomeDigits(sign === MINUS || sign === "+".charCodeAt(0) ? at + 2 : at + 1);
}

function pastContainer(start: usize, depth: i32): usize {
  const isObject = load<u8>(start) === OPEN_BRACE;
  const closing = isObject ? CLOSE_BRACE : CLOSE_BRACKET;
  let at = pastSpace(start + 1);
  if (depth > MOST_DEPTH) return UNUSUAL;
  if (load<u8>(at) === closing) return at + 1;
  for (let count = 0; at !== UNUSUAL && count < MOST_MEMBERS; count++) {
    if (isObject) at = past(pastSpace(pastString(at)), COLON);
    at = pastSpace(pastValue(at, depth + 1));
    if (load<u8>(at) === closing) return at + 1;
    at = past(at, COMMA);
  }
  return UNUSUAL;
}

export function pastValue(at: usize, depth: i32): usize {
  const byte = load<u8>(at);
  if (byte === QUOTE) return pastString(at);
  if (byte === MINUS || isDigit(byte)) return pastNumber(at);
  if (byte === OPEN_BRACE || byte === OPEN_BRACKET) return pastContainer(at, depth);
  return pastText(at, "null") | pastText(at, "true") | pastText(at, "false");
}

/** By the low half of a byte, the quote, backslash or brace that has it; at the others, what no such byte is. */
const STRUCTURE = memory.data<u8>([1, 0, 0x22, 0, 0, 0, 0, 0, 0, 0, 0, 0x7b, 0x5c, 0x7d, 0, 0], 16);
const LOW_HALF = memory.data<u8>([0x0f]);

function structureIn(at: usize, table: v128, lowHalf: v128): u64 {
  const bytes = v128.load(at);
  return i8x16.bitmask(i8x16.eq(bytes, i8x16.swizzle(table, v128.and(bytes, lowHalf))));
}

/** Finds the end of the object that opens at `start`, before `end`. Only braces and strings matter; nothing is checked. */
function endOfObject(start: usize, end: usize): usize {
  const table = v128.load(STRUCTURE);
  const lowHalf = v128.load8_splat(LOW_HALF);
  let depth = 0;
  let isInString = false;
  let escaped: usize = 0;
  for (let block = start; block < end; block += 64) {
    let found = structureIn(block, table, lowHalf) | (structureIn(block + 16, table, lowHalf) << 16);
    found |= (structureIn(block + 32, table, lowHalf) << 32) | (structureIn(block + 48, table, lowHalf) << 48);
    for (; found !== 0; found &= found - 1) {
      const at = block + <usize>ctz(found);
      const byte = load<u8>(at);
      if (at === escaped) continue;
      if (byte === QUOTE) isInString = !isInString;
      else if (isInString) escaped = byte === BACKSLASH ? at + 1 : 0;
      else if (byte === OPEN_BRACE) depth++;
      else if (byte === CLOSE_BRACE && --depth === 0) return at + 1;
    }
  }
  return UNUSUAL;
}

/** Passes the object at `start`, and those that follow it in an array until one ends at `enough`, or is cut by `end`. */
export function endOfObjects(start: usize, enough: usize, end: usize): usize {
  let passed = UNUSUAL;
  for (let at = start; load<u8>(at) === OPEN_BRACE && passed < enough; at = past(pastSpace(passed), COMMA)) {
    const next = endOfObject(at, end);
    if (next === UNUSUAL) break;
    passed = next;
  }
  return passed;
}
