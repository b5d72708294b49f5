// Finds the cells of a CSV as src/formats/csv/rows.ts does, 64 bytes at a time, in rows that lie on one line.
import { QUOTE, SPACE } from "../src/formats/geojson/syntax";
import { CELL_BOUNDS, MOST_BOUNDS, MOST_ROWS, RESULTS, ROW_TABLE, VERTICES } from "../src/kernel/layout";
import { parseNumber, UNUSUAL } from "./numbers";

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
  return i8x16.bitmask(v128.or(lineEnds, i8x16.eq(bytes, delimiters)));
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
 * Scans up to `mostRows` from `start`, which is at `position` of the chunk, until one is empty, runs over a line or
 * reaches `end`. Their bounds go to CELL_BOUNDS; to ROW_TABLE goes where each row's bounds end, counted from
 * `firstBound`; to VERTICES its x and y, or NaN. Gives the address of the next row, and the count in RESULTS.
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
  const delimiters = i8x16.splat(<i8>delimiter);
  let count = 0;
  let bound = 0;
  for (; count < min(mostRows, MOST_ROWS) && start < end && !isEmptyRow(start, delimiter); count++) {
    const point = VERTICES + 16 * count;
    v128.store(point, f64x2.splat(NaN));
    let at = start;
    let isComplete = false;
    // The stops that are yet to be passed, in the 64 bytes at `block`.
    let block = at - 64;
    let stops: u64 = 0;
    for (let column = 0; !isComplete && bound < MOST_BOUNDS - 1; column++) {
      store<i32>(CELL_BOUNDS + 4 * bound++, <i32>at + toPosition);
      let cellEnd: usize;
      if (load<u8>(at) > <u8>QUOTE && delimiter !== SPACE) {
        while (stops === 0) stops = stopsIn((block += 64), delimiters);
        cellEnd = block + <usize>ctz(stops);
        stops &= stops - 1;
      } else {
        cellEnd = endOfCell(at, delimiter);
        if (cellEnd === UNUSUAL) break;
        at = pastPadding(at, delimiter);
        block = cellEnd + 1 - 64;
        stops = 0;
      }
      if (column === xColumn || column === yColumn) {
        const ordinate = column === xColumn ? point : point + 8;
        if (parseNumber(at, decimalMark, ordinate) !== cellEnd) store<f64>(ordinate, NaN);
      }
      isComplete = isLineEnd(load<u8>(cellEnd));
      at = cellEnd + 1;
    }
    const next = at + <usize>(load<u16>(at - 1) === (CR | (LF << 8)));
    if (!isComplete || next > end) break;
    store<i32>(CELL_BOUNDS + 4 * bound++, <i32>at + toPosition);
    store<i32>(ROW_TABLE + 4 * count, firstBound + bound);
    start = next;
  }
  store<i32>(RESULTS, count);
  return start;
}
