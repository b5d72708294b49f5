// A row of a dBase table as a JSON object: the text that src/formats/shapefile/cells.ts and
// writers/geojson/properties.ts make of it together.
import { BACKSLASH, CLOSE_BRACE, DOT, MINUS, QUOTE, SPACE, ZERO } from "../src/formats/geojson/syntax";
import { CELL_BOUNDS, COLUMN_NAMES, OUTPUT } from "../src/kernel/layout";
import { copy } from "./copy";
import { digitCount, isDigit, UNUSUAL } from "./numbers";

/** "null" as a word. */
const NULL_TEXT: u32 = 0x6c6c756e;

function nonBlanks(at: usize): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(<i8>SPACE))) ^ 0xffff;
}

function lessTrailingBlanks(start: usize, end: usize): usize {
  while (end > start && nonBlanks(end - 16) === 0) end -= 16;
  return end > start ? max(start, end + 16 - clz(nonBlanks(end - 16))) : start;
}

function printText(out: usize, start: usize, end: usize, isUtf8: bool): usize {
  // The field's width may have cut a character.
  if ((load<u8>(start) & 0xc0) === 0x80) return UNUSUAL;
  for (let at = start; at < end; at++) {
    const byte: i32 = load<u8>(at);
    if (byte < SPACE || byte === QUOTE || byte === BACKSLASH || (byte > 0x7f && !isUtf8)) return UNUSUAL;
  }
  store<u8>(out, QUOTE);
  out = copy(out + 1, start, end);
  store<u8>(out, QUOTE);
  return out + 1;
}

function pastDigits(at: usize, end: usize): usize {
  while (at < end && isDigit(load<u8>(at))) at += digitCount(at);
  return min(at, end);
}

/** Trailing zeros are padding, but one stays in "5.0". */
function printNumeral(out: usize, start: usize, end: usize): usize {
  while (load<u8>(start) === SPACE) start += ctz(nonBlanks(start) | 0x10000);
  const first = start + <usize>(load<u8>(start) === MINUS);
  const point = pastDigits(first, end);
  const isZero = load<u8>(first) === ZERO;
  if (point <= first || (isZero && (point > first + 1 || (first > start && point === end)))) return UNUSUAL;
  if (point < end) {
    if (load<u8>(point) !== DOT || point + 1 === end || pastDigits(point + 1, end) < end) return UNUSUAL;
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
 * Prints the row at `row` to OUTPUT, and gives the length, or 0 if any cell is unusual. For each of the `columns`,
 * CELL_BOUNDS has its letter (C, N or D), where it ends in the row, and where the text before its value ends in COLUMN_NAMES.
 */
export function printDbaseRow(row: usize, columns: i32, isUtf8: bool): i32 {
  let out: usize = OUTPUT;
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
    else out = end === cellEnd && load<u8>(end - 1) > 0x7f ? UNUSUAL : printText(out, start, end, isUtf8);
    if (out === UNUSUAL) return 0;
    start = cellEnd;
    name = nameEnd;
  }
  store<u8>(out, CLOSE_BRACE);
  return out + 1 - OUTPUT;
}
