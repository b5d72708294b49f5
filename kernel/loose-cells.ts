// Copies the properties of GeoJSON features as loose cells for a .dbf, and counts them, as
// writers/shapefile/loose-cells.ts does with their values.
import {
  CLOSE_BRACE,
  COLON,
  COMMA,
  DOT,
  LETTER_N,
  MINUS,
  OPEN_BRACE,
  QUOTE,
  SPACE,
} from "../src/formats/geojson/syntax";
import { FIELD_ENDS, FIELD_SPANS, FIELD_TABLE, FIELD_TEXTS, OUTPUT, OUTPUT_BYTES, RESULTS } from "../src/kernel/layout";
import { CELL_HEADER_BYTES, END_OF_ROW, MAX_CELL_BYTES } from "../src/kernel/loose-rows";
import * as tally from "../src/kernel/tally-table";
import { copy } from "./copy";
import { areSame, hasEscapes, raise } from "./fields";
import { past, pastSpace, pastString, pastText } from "./json";
import { digitCount, isDigit, parseNumber, pastDigits, UNUSUAL } from "./numbers";

/** A double holds any whole number of so many characters. */
const EXACT_LENGTH: usize = 15;
const NUMBER = memory.data(8);

function entryOf(column: i32): usize {
  return FIELD_TABLE + 4 * tally.ENTRIES * column;
}

/** The column whose name is at `at`, sought from `guess` on; or -1. A name ends with its quote, so none starts another. */
function columnAt(at: usize, guess: i32, columns: i32): i32 {
  for (let tried = 0, column = guess; tried < columns; tried++, column++) {
    if (column === columns) column = 0;
    const start = column === 0 ? 0 : load<i32>(entryOf(column - 1));
    if (areSame(at, FIELD_TEXTS + start, load<i32>(entryOf(column)) - start)) return column;
  }
  return -1;
}

/** Passes a value whose text can be copied. What follows a number is left for the caller to stumble over. */
function pastPlainValue(value: usize): usize {
  const first = load<u8>(value);
  if (first === QUOTE) {
    const end = pastString(value);
    return end <= value + 2 || load<u8>(end - 2) === SPACE || hasEscapes(value, end) ? UNUSUAL : end;
  }
  const digits = value + <usize>(first === MINUS);
  if (!isDigit(load<u8>(digits))) return pastText(value, "null") | pastText(value, "true") | pastText(value, "false");
  const point = pastDigits(digits);
  return load<u8>(point) === DOT ? pastDigits(point + 1) : point - value > EXACT_LENGTH ? UNUSUAL : point;
}

/** Notes each member's column and value in FIELD_SPANS, and gives the address after the notes. */
function findCells(object: usize, row: i32, columns: i32): usize {
  let note: usize = FIELD_SPANS;
  let at = past(object, OPEN_BRACE);
  for (let column = -1; load<u8>(at) !== CLOSE_BRACE; note += 12) {
    column = at === UNUSUAL ? -1 : columnAt(at, column + 1, columns);
    if (column < 0 || load<i32>(entryOf(column), 4 * tally.LAST_ROW) === row) return UNUSUAL;
    store<i32>(entryOf(column), row, 4 * tally.LAST_ROW);
    const nameLength = load<i32>(entryOf(column)) - (column === 0 ? 0 : load<i32>(entryOf(column - 1)));
    const value = past(pastSpace(at + nameLength), COLON);
    const end = pastPlainValue(value);
    if (end === UNUSUAL || end - value > <usize>MAX_CELL_BYTES) return UNUSUAL;
    store<i32>(note, column);
    store<u32>(note, value, 4);
    store<u32>(note, end, 8);
    at = pastSpace(end);
    if (load<u8>(at) !== CLOSE_BRACE) at = past(at, COMMA);
  }
  return note;
}

function isDate(start: usize, end: usize): bool {
  if (end - start !== 10 || load<u8>(start, 4) !== MINUS || load<u8>(start, 7) !== MINUS) return false;
  return digitCount(start) === 4 && digitCount(start + 5) === 2 && digitCount(start + 8) === 2;
}

/** Gives the kind. A character of four bytes counts twice, as in a string. */
function countString(entry: usize, start: usize, end: usize): i32 {
  if (<i32>(end - start) > load<i32>(entry, 4 * tally.TEXT_LENGTH)) {
    let length = 0;
    for (let at = start; at < end; at++) length += <i32>(load<u8>(at) >= 0xf0) + <i32>((load<u8>(at) & 0xc0) !== 0x80);
    raise(entry + 4 * tally.TEXT_LENGTH, length);
  }
  return isDate(start, end) ? tally.DATE : tally.STRING;
}

function countOther(entry: usize, start: usize, end: usize): i32 {
  raise(entry + 4 * tally.TEXT_LENGTH, <i32>(end - start));
  if (!isDigit(load<u8>(end - 1))) return tally.BOOLEAN;
  const point = pastDigits(start + 1);
  raise(entry + 4 * tally.INTEGER_DIGITS, <i32>(point - start));
  raise(entry + 4 * tally.DECIMALS, <i32>(end - point) - 1);
  if (point < end) return tally.REAL;
  if (end - start > 9) {
    parseNumber(start, DOT, NUMBER);
    if (load<f64>(NUMBER) > <f64>i32.MAX_VALUE || load<f64>(NUMBER) < <f64>i32.MIN_VALUE)
      raise(entry + 4 * tally.INTEGER_BITS, 53);
  }
  return tally.INTEGER;
}

function writeCell(out: usize, column: i32, value: usize, valueEnd: usize): usize {
  if (load<u8>(value) === LETTER_N) return out;
  const quote = <usize>(load<u8>(value) === QUOTE);
  const start = value + quote;
  const end = valueEnd - quote;
  const entry = entryOf(column);
  const kind = quote ? countString(entry, start, end) : countOther(entry, start, end);
  store<i32>(entry, load<i32>(entry, 4 * tally.KINDS) | kind, 4 * tally.KINDS);
  raise(entry + 4 * tally.TEXT_BYTES, <i32>(end - start));
  store<u16>(out, bswap<u16>(<u16>column));
  store<u8>(out, end - start, 2);
  return copy(out + CELL_HEADER_BYTES, start, end);
}

/**
 * Writes to OUTPUT the rows from `first` up to `count`, until one is unusual or there is no more room. FIELD_ENDS has the
 * position of each one's object of checked JSON, and FIELD_TABLE the `columns`. Gives the next row, and the length in RESULTS.
 */
export function copyProperties(first: i32, count: i32, columns: i32, toAddress: i32): i32 {
  let out: usize = OUTPUT;
  let row = first;
  for (; row < count && out < <usize>(OUTPUT + OUTPUT_BYTES); row++) {
    const object = load<i32>(FIELD_ENDS + 4 * row);
    const notesEnd = object === 0 ? UNUSUAL : findCells(object + toAddress, row + 1, columns);
    if (notesEnd === UNUSUAL) break;
    for (let note: usize = FIELD_SPANS; note < notesEnd; note += 12) {
      out = writeCell(out, load<i32>(note), load<u32>(note, 4), load<u32>(note, 8));
    }
    store<u16>(out, END_OF_ROW);
    out += 2;
  }
  store<i32>(RESULTS, out - OUTPUT);
  return row;
}
