// Copies the rows of a CSV with new coordinates in them, as writers/csv/splice.ts does.
import { CHECK_FORMULA, COPY, PLAIN_X, PLAIN_Y, PLAIN_Z } from "../src/formats/csv/actions";
import { DOT, MINUS, QUOTE, SPACE } from "../src/formats/geojson/syntax";
import {
  ADDED_CELLS,
  ADDED_OFFSETS,
  COLUMN_ACTIONS,
  OUTPUT,
  OUTPUT_BYTES,
  RESULTS,
  ROW_TABLE,
  VERTICES,
  Z_VALUES,
} from "../src/kernel/layout";
import { endOfCell, isLineEnd, isPadding, pastPadding } from "./cells";
import { copy } from "./copy";
import { isDigit, parseNumber, printNumber, UNUSUAL } from "./numbers";
import { printPair } from "./pairs";

const UNUSED_NUMBER = memory.data(8);

/** Whether a spreadsheet surely takes the cell for no formula. */
function isHarmless(cell: usize, end: usize, delimiter: i32): bool {
  const start = min(pastPadding(cell, delimiter), end);
  const isQuoted = load<u8>(start) === QUOTE;
  if (start === end || (isQuoted && end - start === 2)) return true;
  const first = load<u8>(start + <usize>isQuoted);
  if (first === MINUS) return parseNumber(start, DOT, UNUSED_NUMBER) === end;
  const isSign = first === "=".charCodeAt(0) || first === "+".charCodeAt(0) || first === "@".charCodeAt(0);
  return !isSign && first > <u8>SPACE && first !== QUOTE;
}

/** Whether the cell that ends at `end` is x or y, and the other follows with nothing but the delimiter between them. */
function startsPair(column: i32, columns: i32, end: usize, delimiter: i32): bool {
  const actions = load<u16>(COLUMN_ACTIONS + column);
  const arePair = actions === (PLAIN_X | (PLAIN_Y << 8)) || actions === (PLAIN_Y | (PLAIN_X << 8));
  const areClose = load<u8>(end) === delimiter && isDigit(load<u8>(end - 1)) && load<u8>(end, 1) > <u8>QUOTE;
  return arePair && areClose && column + 1 < columns && load<u8>(end, 1) !== delimiter;
}

/**
 * Writes to OUTPUT the rows from `first` up to `count`, until one is unusual or there is no more room. Each has its
 * position in ROW_TABLE, which `toAddress` is added to, and its point in VERTICES and Z_VALUES. COLUMN_ACTIONS has a
 * byte for each of the `columns`. `lineEnd` holds one or two bytes. With `hasAdded`, each row is followed by its
 * ADDED_CELLS. Gives the next row, and the length in RESULTS.
 */
export function spliceRows(
  first: i32,
  count: i32,
  toAddress: i32,
  textEnd: usize,
  columns: i32,
  delimiter: i32,
  lineEnd: i32,
  decimalMark: i32,
  xyDecimals: i32,
  zDecimals: i32,
  hasAdded: bool,
): i32 {
  let written: usize = OUTPUT;
  let row = first;
  for (; row < count && written < <usize>(OUTPUT + OUTPUT_BYTES); row++) {
    let copied: usize = load<i32>(ROW_TABLE + 4 * row) + toAddress;
    let out = written;
    let end = copied - 1;
    let isComplete = false;
    let column = 0;
    for (; !isComplete && column < columns && end + 1 < textEnd; column++) {
      const cell = end + 1;
      end = endOfCell(cell, delimiter);
      if (end === UNUSUAL || end >= textEnd) break;
      const action = load<u8>(COLUMN_ACTIONS + column);
      if (action >= <u8>PLAIN_X) {
        const start = pastPadding(cell, delimiter);
        if (start >= end || load<u8>(start) === QUOTE) break;
        out = copy(out, copied, start);
        const point = VERTICES + 16 * row;
        if (action === PLAIN_Z) out = printNumber(out, load<f64>(Z_VALUES + 8 * row), zDecimals, decimalMark);
        else if (startsPair(column, columns, end, delimiter)) {
          const pair = action === PLAIN_X ? v128.load(point) : f64x2(load<f64>(point, 8), load<f64>(point));
          out = printPair(out, pair, xyDecimals, decimalMark, delimiter);
          end = endOfCell(end + 1, delimiter);
          if (end >= textEnd) break;
          column++;
        } else out = printNumber(out, load<f64>(point + 8 * (action - PLAIN_X)), xyDecimals, decimalMark);
        if (out === UNUSUAL) break;
        for (copied = end; isPadding(load<u8>(copied - 1), delimiter);) copied--;
      } else if (action !== COPY && (action !== CHECK_FORMULA || !isHarmless(cell, end, delimiter))) break;
      isComplete = isLineEnd(load<u8>(end));
    }
    if (!isComplete || (hasAdded && column < columns)) break;
    out = copy(out, copied, end);
    if (hasAdded) {
      const cells = ADDED_CELLS - load<i32>(ADDED_OFFSETS);
      out = copy(out, cells + load<i32>(ADDED_OFFSETS + 4 * row), cells + load<i32>(ADDED_OFFSETS + 4 * row, 4));
    }
    store<u16>(out, lineEnd);
    written = out + (lineEnd > 0xff ? 2 : 1);
  }
  store<i32>(RESULTS, written - OUTPUT);
  return row;
}
