// Reads one field of many records, and prints the fields that stages have added, for src/features/cell-spans.ts and
// writers/plain-cells.ts.
import { BACKSLASH, CLOSE_BRACE, COLON, COMMA, MINUS, OPEN_BRACE, QUOTE, SPACE } from "../src/formats/geojson/syntax";
import * as field from "../src/kernel/field-table";
import {
  FIELD_ENDS,
  FIELD_GROUPS,
  FIELD_SPANS,
  FIELD_TABLE,
  FIELD_TEXTS,
  FIELD_VALUES,
  GROUP_SLOTS,
  OUTPUT,
  OUTPUT_BYTES,
  RESULTS,
} from "../src/kernel/layout";
import { copy } from "./copy";
import { past, pastSpace, pastString, pastValue } from "./json";
import { digitCount, isDigit, parseNumber, UNUSUAL } from "./numbers";
import { printShortest } from "./shortest";

export function areSame(one: usize, other: usize, length: i32): bool {
  for (let at = 0; at < length; at += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(one + at), v128.load(other + at)));
    if (differing !== 0) return ctz(differing) >= length - at;
  }
  return true;
}

export function hasEscapes(start: usize, end: usize): bool {
  for (let at = start; at < end; at += 16) {
    const found = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(<i8>BACKSLASH)));
    if (found !== 0) return at + ctz(found) < end;
  }
  return false;
}

/** FIELD_TEXTS has the `count` names as JSON, and FIELD_TABLE where each ends. */
function isSought(start: usize, length: i32, count: i32): bool {
  for (let name = 0, from = 0; name < count; name++) {
    const to = load<i32>(FIELD_TABLE + 4 * name);
    if (to - from === length && areSame(start, FIELD_TEXTS + from, length)) return true;
    from = to;
  }
  return false;
}

/** Notes at `span` the value of the last member that is sought, and gives the address of the closing brace. */
function findMember(object: usize, names: i32, span: usize, toAddress: i32): usize {
  let at = past(object, OPEN_BRACE);
  while (at !== UNUSUAL && load<u8>(at) !== CLOSE_BRACE) {
    const nameEnd = pastString(at);
    if (hasEscapes(at, nameEnd)) return UNUSUAL;
    const value = past(pastSpace(nameEnd), COLON);
    const end = pastValue(value, 0);
    if (isSought(at, <i32>(nameEnd - at), names)) {
      store<i32>(span, <i32>value - toAddress);
      store<i32>(span, <i32>end - toAddress, 4);
    }
    at = pastSpace(end);
    if (load<u8>(at) === COMMA) at = pastSpace(at + 1);
  }
  return at;
}

/**
 * FIELD_ENDS has the positions of `count` objects of checked JSON, or 0 for none, and gets those of their closing braces.
 * FIELD_SPANS gets the value of one of the `names`, or 0 and 0. Tells whether no object was unusual.
 */
export function findMembers(count: i32, names: i32, toAddress: i32): bool {
  for (let row = 0; row < count; row++) {
    const object = load<i32>(FIELD_ENDS + 4 * row);
    store<u64>(FIELD_SPANS + 8 * row, 0);
    if (object === 0) continue;
    const brace = findMember(object + toAddress, names, FIELD_SPANS + 8 * row, toAddress);
    if (brace === UNUSUAL) return false;
    store<i32>(FIELD_ENDS + 4 * row, <i32>brace - toAddress);
  }
  return true;
}

/** FIELD_VALUES gets the number in each of `count` FIELD_SPANS, or NaN. Blanks may surround it, or quotes if it `mayBeQuoted`. */
export function parseCells(count: i32, toAddress: i32, decimalMark: i32, mayBeQuoted: bool): void {
  for (let row = 0; row < count; row++) {
    let start: usize = load<i32>(FIELD_SPANS + 8 * row) + toAddress;
    let end: usize = load<i32>(FIELD_SPANS + 8 * row, 4) + toAddress;
    while (start < end && load<u8>(start) === SPACE) start++;
    while (start < end && load<u8>(end - 1) === SPACE) end--;
    if (mayBeQuoted && load<u8>(start) === QUOTE && load<u8>(end - 1) === QUOTE) {
      start++;
      end--;
    }
    // The next cell of a dBase row may go on with digits.
    const following = load<u8>(end);
    const joins = isDigit(following) || <i32>following === decimalMark;
    if (joins) store<u8>(end, 0);
    const to = FIELD_VALUES + 8 * row;
    const isNumber = start < end && isDigit(load<u8>(end - 1)) && parseNumber(start, decimalMark, to) === end;
    if (!isNumber) store<f64>(to, NaN);
    if (joins) store<u8>(end, following);
  }
}

function hashOf(start: usize, length: i32): u32 {
  let hash = <u64>length;
  for (let at = 0; at < length; at += 8) {
    const word = load<u64>(start + at) << (8 * <u64>max(0, at + 8 - length));
    // The factor is 2^64 over the golden ratio (Knuth 1973).
    hash = (hash ^ word ^ (word >> 32)) * 0x9e3779b97f4a7c15;
  }
  return <u32>(hash >> 40);
}

/**
 * FIELD_VALUES gets for each of `count` FIELD_SPANS the number of the group with its bytes, and FIELD_ENDS the first row
 * of each new group. A slot of FIELD_GROUPS has the address, length and number of one of the `known` groups. Gives how
 * many there are now, or -1 for too many.
 */
export function groupCells(count: i32, toAddress: i32, known: i32): i32 {
  let groups = known;
  for (let row = 0; row < count; row++) {
    const start = load<i32>(FIELD_SPANS + 8 * row) + toAddress;
    const length = load<i32>(FIELD_SPANS + 8 * row, 4) + toAddress - start;
    let slot: usize;
    for (let hash = hashOf(start, length); ; hash++) {
      slot = FIELD_GROUPS + 12 * (hash & (GROUP_SLOTS - 1));
      if (load<i32>(slot) === 0) break;
      if (load<i32>(slot, 4) === length && areSame(start, load<i32>(slot), length)) break;
    }
    if (load<i32>(slot) === 0) {
      if (2 * groups === GROUP_SLOTS) return -1;
      store<i32>(FIELD_ENDS + 4 * (groups - known), row);
      store<i32>(slot, start);
      store<i32>(slot, length, 4);
      store<i32>(slot, groups++, 8);
    }
    store<i32>(FIELD_VALUES + 4 * row, load<i32>(slot, 8));
  }
  return groups;
}

function printText(out: usize, span: usize): usize {
  return load<i32>(span) === 0 ? UNUSUAL : copy(out, load<i32>(span), load<i32>(span, 4));
}

export function raise(at: usize, value: i32): void {
  if (value > load<i32>(at)) store<i32>(at, value);
}

function printNumeral(out: usize, entry: usize, value: f64, decimalMark: i32, hasLengths: bool): usize {
  const start = printText(out, load<i32>(entry + 4 * field.SPANS) + 8);
  const end = printShortest(start, value, decimalMark);
  if (end === UNUSUAL) return UNUSUAL;
  const length = <i32>(end - start);
  const sign = <i32>(load<u8>(start) === MINUS);
  const whole = min(length, sign + <i32>digitCount(start + sign));
  if (hasLengths) store<u8>(start - 1, length);
  raise(entry + 4 * field.LONGEST, length);
  raise(entry + 4 * field.WHOLE_DIGITS, whole);
  raise(entry + 4 * field.DECIMALS, length - whole - 1);
  raise(entry + 4 * field.HAS_INTEGERS, <i32>(whole === length));
  return end;
}

/**
 * Prints the cells of the `columns` in FIELD_TABLE to OUTPUT, for the rows from `first` up to `count`, until one is unusual
 * or there is no more room. FIELD_ENDS gets where each ends, plus `offset`. With `hasLengths`, the byte before a number
 * is its length. Gives the next row, and the length in RESULTS.
 */
export function printCells(first: i32, count: i32, columns: i32, decimalMark: i32, hasLengths: bool, offset: i32): i32 {
  let written: usize = OUTPUT;
  let row = first;
  for (; row < count && written < <usize>(OUTPUT + OUTPUT_BYTES); row++) {
    let out = written;
    for (let column = 0; column < columns && out !== UNUSUAL; column++) {
      const entry = FIELD_TABLE + 4 * field.ENTRIES * column;
      const values = load<i32>(entry + 4 * field.VALUES);
      const spans = load<i32>(entry + 4 * field.SPANS);
      if (load<i32>(entry + 4 * field.IS_CODED) !== 0) out = printText(out, spans + 8 * load<i32>(values + 4 * row));
      else {
        const value = load<f64>(values + 8 * row);
        out = isNaN(value) ? printText(out, spans) : printNumeral(out, entry, value, decimalMark, hasLengths);
      }
    }
    if (out === UNUSUAL) break;
    written = out;
    store<i32>(FIELD_ENDS + 4 * row, <i32>(written - OUTPUT) + offset);
  }
  store<i32>(RESULTS, written - OUTPUT);
  return row;
}
