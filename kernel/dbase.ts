// A row of a dBase table as a JSON object: the text that src/formats/shapefile/cells.ts and
// writers/geojson/properties.ts make of it together.
import { BACKSLASH, CLOSE_BRACE, DOT, MINUS, QUOTE, SPACE, ZERO } from "../src/formats/geojson/syntax";
import { CELL_BOUNDS, COLUMN_NAMES, LATIN_TEXT, OUTPUT, UTF8_TEXT } from "../src/kernel/layout";
import { copy, copyByThirtyTwos } from "./copy";
import { digitCount, pastDigits, UNUSUAL } from "./numbers";

/** "null" as a word. */
const NULL_TEXT: u32 = 0x6c6c756e;

const SOUGHT = memory.data<u8>([<u8>SPACE, <u8>QUOTE, <u8>BACKSLASH]);

function each(sought: i32): v128 {
  return v128.load8_splat(SOUGHT + sought);
}

function nonBlanks(at: usize): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), each(0))) ^ 0xffff;
}

function lessTrailingBlanks(start: usize, end: usize): usize {
  while (end > start && nonBlanks(end - 16) === 0) end -= 16;
  return end > start ? max(start, end + 16 - clz(nonBlanks(end - 16))) : start;
}

function copyLatin(out: usize, start: usize, end: usize): usize {
  for (let at = start; at < end; at++) {
    const byte = load<u8>(at);
    if (byte >= 0x80 && byte < 0xa0) return UNUSUAL;
    if (byte >= 0x80) store<u8>(out++, 0xc0 | (byte >> 6));
    store<u8>(out++, byte < 0x80 ? byte : byte & 0xbf);
  }
  return out;
}

/** `isFull` if the text ends with its field, whose width may have cut a character of UTF-8 here or in the one before. */
function printText(out: usize, start: usize, end: usize, isFull: bool, encoding: i32): usize {
  if (encoding === UTF8_TEXT && ((load<u8>(start) & 0xc0) === 0x80 || (isFull && load<u8>(end - 1) > 0x7f)))
    return UNUSUAL;
  let isAscii = true;
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    const inCell = (1 << (<i32>min(end - at, 16))) - 1;
    const escaped = v128.or(i8x16.eq(bytes, each(1)), i8x16.eq(bytes, each(2)));
    if (i8x16.bitmask(v128.or(escaped, i8x16.lt_u(bytes, each(0)))) & inCell) return UNUSUAL;
    if (i8x16.bitmask(bytes) & inCell) isAscii = false;
  }
  store<u8>(out, QUOTE);
  if (encoding === UTF8_TEXT || isAscii) out = copyByThirtyTwos(out + 1, start, end);
  else out = encoding === LATIN_TEXT ? copyLatin(out + 1, start, end) : UNUSUAL;
  if (out === UNUSUAL) return UNUSUAL;
  store<u8>(out, QUOTE);
  return out + 1;
}

/** Trailing zeros are padding, but one stays in "5.0". */
function printNumeral(out: usize, start: usize, end: usize): usize {
  while (load<u8>(start) === SPACE) start += ctz(nonBlanks(start) | 0x10000);
  const first = start + <usize>(load<u8>(start) === MINUS);
  const point = min(pastDigits(first), end);
  const isZero = load<u8>(first) === ZERO;
  if (point <= first || (isZero && (point > first + 1 || (first > start && point === end)))) return UNUSUAL;
  if (point < end) {
    if (load<u8>(point) !== DOT || point + 1 === end || pastDigits(point + 1) < end) return UNUSUAL;
    while (end > point + 2 && load<u8>(end - 1) === ZERO) end--;
  }
  return copy(out, start, end);
}

function twoDigits(at: usize): u32 {
  return 10 * (load<u8>(at) - ZERO) + load<u8>(at, 1) - ZERO;
}

function printDate(out: usize, start: usize, end: usize): usize {
  if (end - start !== 8 || digitCount(start) < 8) return UNUSUAL;
  if (twoDigits(start + 4) - 1 >= 12 || twoDigits(start + 6) - 1 >= 31) return UNUSUAL;
  store<u8>(out, QUOTE);
  store<u32>(out, load<u32>(start), 1);
  store<u32>(out, MINUS | ((<u32>load<u16>(start, 4)) << 8) | (MINUS << 24), 5);
  store<u32>(out, load<u16>(start, 6) | (QUOTE << 16), 9);
  return out + 12;
}

/**
 * Prints the row at `row`, and gives the address after it, or UNUSUAL if any cell is. For each of the `columns`,
 * CELL_BOUNDS has its letter (C, N or D), where it ends in the row, and where the text before its value ends in COLUMN_NAMES.
 */
export function printRow(out: usize, row: usize, columns: i32, encoding: i32): usize {
  let start = row + 1;
  let name: usize = COLUMN_NAMES;
  for (let entry = CELL_BOUNDS; entry < CELL_BOUNDS + 12 * columns; entry += 12) {
    const kind = load<i32>(entry);
    const cellEnd = row + load<i32>(entry, 4);
    const nameEnd = COLUMN_NAMES + load<i32>(entry, 8);
    const end = lessTrailingBlanks(start, cellEnd);
    out = copy(out, name, nameEnd);
    if (end === start) {
      store<u32>(out, NULL_TEXT);
      out += 4;
    } else if (kind === "N".charCodeAt(0)) out = printNumeral(out, start, end);
    else if (kind === "D".charCodeAt(0)) out = printDate(out, start, end);
    else out = printText(out, start, end, end === cellEnd, encoding);
    if (out === UNUSUAL) return UNUSUAL;
    start = cellEnd;
    name = nameEnd;
  }
  store<u8>(out, CLOSE_BRACE);
  return out + 1;
}

/** `printRow` to OUTPUT. Gives the length, or 0. */
export function printDbaseRow(row: usize, columns: i32, encoding: i32): i32 {
  const end = printRow(OUTPUT, row, columns, encoding);
  return end === UNUSUAL ? 0 : end - OUTPUT;
}
