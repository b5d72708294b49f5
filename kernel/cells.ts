// Finds the cells of a CSV as src/formats/csv/rows.ts does, 64 bytes at a time, in rows that lie on one line.
import { QUOTE, SPACE } from "../src/formats/geojson/syntax";
import { CELL_BOUNDS, MOST_BOUNDS, MOST_ROWS, RESULTS, ROW_TABLE, VERTICES } from "../src/kernel/layout";
import { parseNumber, UNUSUAL } from "./numbers";
import { parsePair } from "./short-pairs";
import { kept } from "./vectors";

const TAB = 9;
const LF = 10;
const CR = 13;
const LINE_ENDS = memory.data<u8>([10, 13]);

function isLineEnd(byte: i32): bool {
  return byte === LF || byte === CR;
}

export function isPadding(byte: i32, delimiter: i32): bool {
  return byte === SPACE || (byte === TAB && delimiter !== TAB);
}

export function pastPadding(at: usize, delimiter: i32): usize {
  while (isPadding(load<u8>(at), delimiter)) at++;
  return at;
}

/** The first line end, `one` or `other` from `at` on. */
function find(at: usize, one: i32, other: i32): usize {
  let found = 0;
  for (; found === 0; at += 16) {
    const bytes = v128.load(at);
    const lineEnds = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>LF)), i8x16.eq(bytes, i8x16.splat(<i8>CR)));
    const sought = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>one)), i8x16.eq(bytes, i8x16.splat(<i8>other)));
    found = i8x16.bitmask(v128.or(lineEnds, sought));
  }
  return at - 16 + ctz(found);
}

/** Passes the padding and any quoted stretch with which a cell starts. */
function pastOpening(start: usize, delimiter: i32): usize {
  let at = pastPadding(start, delimiter);
  while (load<u8>(at) === QUOTE) {
    at = find(at + 1, QUOTE, QUOTE);
    if (load<u8>(at++) !== QUOTE) return UNUSUAL;
  }
  return at;
}

/** The address of the delimiter or line end after the cell. Where blanks delimit, the last cell takes those after it. */
function endOfCell(start: usize, delimiter: i32): usize {
  let at = start;
  if (load<u8>(at) <= <u8>QUOTE) {
    at = pastOpening(at, delimiter);
    if (at === UNUSUAL) return UNUSUAL;
  }
  if (delimiter !== SPACE) return find(at, delimiter, delimiter);
  at = find(at, SPACE, TAB);
  const next = pastPadding(at, delimiter);
  return isLineEnd(load<u8>(next)) ? next : at;
}

function stopsInSixteen(at: usize, delimiters: v128): u64 {
  const bytes = v128.load(at);
  const lineEnds = v128.or(
    i8x16.eq(bytes, v128.load8_splat(LINE_ENDS)),
    i8x16.eq(bytes, v128.load8_splat(LINE_ENDS, 1)),
  );
  return <u32>i8x16.bitmask(v128.or(lineEnds, i8x16.eq(bytes, delimiters)));
}

/** A bit for each delimiter and line end among the 64 bytes at `at`. */
function stopsIn(at: usize, delimiters: v128): u64 {
  const low = stopsInSixteen(at, delimiters) | (stopsInSixteen(at + 16, delimiters) << 16);
  return low | (stopsInSixteen(at + 32, delimiters) << 32) | (stopsInSixteen(at + 48, delimiters) << 48);
}

function isEmptyRow(at: usize, delimiter: i32): bool {
  while (load<u8>(at) === delimiter || isPadding(load<u8>(at), delimiter)) at++;
  return isLineEnd(load<u8>(at));
}

/**
 * Notes the bounds of the row at `at` from `entry` on, and gives the entry after its last. A bound is the address plus
 * `toPosition`. UNUSUAL if the row runs over a line or finds no room.
 */
function noteBounds(at: usize, entry: usize, toPosition: i32, delimiter: i32, delimiters: v128): usize {
  // Where blanks delimit, no cell is plain.
  const plainAbove = delimiter === SPACE ? 0xff : QUOTE;
  // The stops that are yet to be passed, in the 64 bytes at `block`.
  let block = at;
  let stops = stopsIn(block, delimiters);
  while (entry < <usize>(CELL_BOUNDS + 4 * (MOST_BOUNDS - 1))) {
    store<i32>(entry, <i32>at + toPosition);
    entry += 4;
    let cellEnd: usize;
    if (<i32>load<u8>(at) > plainAbove) {
      while (stops === 0) stops = stopsIn((block += 64), delimiters);
      cellEnd = block + <usize>ctz(stops);
      stops &= stops - 1;
    } else {
      cellEnd = endOfCell(at, delimiter);
      if (cellEnd === UNUSUAL) break;
      block = cellEnd + 1 - 64;
      stops = 0;
    }
    at = cellEnd + 1;
    if (!isLineEnd(load<u8>(cellEnd))) continue;
    store<i32>(entry, <i32>at + toPosition);
    return entry + 4;
  }
  return UNUSUAL;
}

/** The number in the cell whose bound is at `entry`, or NaN. */
function parseCell(entry: usize, toAddress: i32, delimiter: i32, decimalMark: i32, to: usize): void {
  const start = pastPadding(load<i32>(entry) + toAddress, delimiter);
  if (parseNumber(start, decimalMark, to) + 1 !== <usize>(load<i32>(entry, 4) + toAddress)) store<f64>(to, NaN);
}

/** Parses x and y of the rows that have been scanned. Gives their width if all have one, and both numbers; else -1. */
function parsePoints(count: i32, firstBound: i32, toAddress: i32, delimiter: i32, x: i32, y: i32, mark: i32): i32 {
  const areNeighbours = min(x, y) >= 0 && abs(x - y) === 1;
  let bounds: usize = CELL_BOUNDS;
  let commonWidth = load<i32>(ROW_TABLE) - firstBound - 1;
  for (let row = 0; row < count; row++) {
    const point = VERTICES + 16 * row;
    const next: usize = CELL_BOUNDS + 4 * (load<i32>(ROW_TABLE + 4 * row) - firstBound);
    const width = <u32>((next - bounds) >> 2) - 1;
    const pair = bounds + 4 * min(x, y);
    const isPair = areNeighbours && pair + 8 < next;
    if (
      isPair &&
      parsePair(load<i32>(pair) + toAddress, mark, delimiter, point) + 1 === <usize>(load<i32>(pair, 8) + toAddress)
    ) {
      if (x > y) v128.store(point, v128.shuffle<f64>(v128.load(point), v128.load(point), 1, 0));
    } else {
      v128.store(point, f64x2.splat(NaN));
      if (<u32>x < width) parseCell(bounds + 4 * x, toAddress, delimiter, mark, point);
      if (<u32>y < width && y !== x) parseCell(bounds + 4 * y, toAddress, delimiter, mark, point + 8);
      if (isNaN(load<f64>(point) + load<f64>(point, 8))) commonWidth = -1;
    }
    if (<i32>width !== commonWidth) commonWidth = -1;
    bounds = next;
  }
  return commonWidth;
}

/**
 * Scans up to `mostRows` from `start`, which is at `position` of the chunk, until one is empty, runs over a line or
 * reaches `end`. Their bounds go to CELL_BOUNDS; to ROW_TABLE goes where each row's bounds end, counted from
 * `firstBound`; to VERTICES its x and y, or NaN. Gives the address of the next row, and in RESULTS the count and
 * what `parsePoints` gives.
 */
export function scanRows(
  start: usize,
  end: usize,
  position: i32,
  firstBound: i32,
  mostRows: i32,
  delimiter: i32,
  xColumn: i32,
  yColumn: i32,
  decimalMark: i32,
): usize {
  const toPosition = position - <i32>start;
  const delimiters = kept(i8x16.splat(<i8>delimiter));
  let count = 0;
  for (let entry: usize = CELL_BOUNDS; count < min(mostRows, MOST_ROWS) && start < end; count++) {
    const first = <i32>load<u8>(start);
    if ((first <= SPACE || first === delimiter) && isEmptyRow(start, delimiter)) break;
    entry = noteBounds(start, entry, toPosition, delimiter, delimiters);
    if (entry === UNUSUAL) break;
    let next: usize = load<i32>(entry - 4) - toPosition;
    if (load<u16>(next - 1) === (CR | (LF << 8))) {
      if (next >= end) break;
      next++;
    } else if (next > end) break;
    store<i32>(ROW_TABLE + 4 * count, firstBound + <i32>((entry - CELL_BOUNDS) >> 2));
    start = next;
  }
  store<i32>(RESULTS, parsePoints(count, firstBound, -toPosition, delimiter, xColumn, yColumn, decimalMark), 4);
  store<i32>(RESULTS, count);
  return start;
}
