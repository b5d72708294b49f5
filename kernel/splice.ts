// Copies the rows of a CSV with new coordinates in them, as writers/csv/splice.ts does.
import { CHECK_FORMULA, COPY, PLAIN_X, PLAIN_Y, PLAIN_Z } from "../src/formats/csv/actions";
import { DOT, MINUS, QUOTE, SPACE } from "../src/formats/geojson/syntax";
import {
  ADDED_CELLS,
  ADDED_OFFSETS,
  CELL_BOUNDS,
  COLUMN_ACTIONS,
  OUTPUT,
  OUTPUT_BYTES,
  RESULTS,
  ROUNDED,
  ROW_TABLE,
  RUN_XY,
  Z_VALUES,
} from "../src/kernel/layout";
import { isPadding, pastPadding } from "./cells";
import { copy, copyByThirtyTwos } from "./copy";
import { paddedDecimals } from "./digits";
import { isDigit, parseNumber, printNumber, UNUSUAL } from "./numbers";
import { isRounded, printRounded, roundPoints } from "./pairs";
import { firstPartOf, firstRingOf, POINT, rowOf, startOfRing, typeOf } from "./run";

const UNUSED_NUMBER = memory.data(8);

/** Whether a spreadsheet surely takes the cell for no formula. */
function isHarmless(cell: usize, end: usize, delimiter: i32): bool {
  if (load<u8>(cell) > <u8>"@".charCodeAt(0) || isDigit(load<u8>(cell))) return true;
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

/** The address of the feature's x and y, or UNUSUAL if it is no point. */
function pointOf(feature: i32): usize {
  const part = firstPartOf(feature);
  return typeOf(feature) === POINT && part < firstPartOf(feature + 1) ? startOfRing(firstRingOf(part)) : UNUSUAL;
}

/** Rounds the vertices of the run's `features`, for `spliceRows`. */
export function roundRun(features: i32, decimals: i32): void {
  const end = startOfRing(firstRingOf(firstPartOf(features)));
  roundPoints(ROUNDED, RUN_XY, 16, <i32>((end - RUN_XY) >> 4), decimals);
}

/**
 * Writes to OUTPUT the rows of the run's features from `first` up to `end`, until one is unusual or there is no more
 * room. ROW_TABLE and CELL_BOUNDS hold `firstCells` and `bounds` of src/formats/csv/rows.ts from the run's first row on,
 * and `toAddress` turns a bound into an address. The run's Z is in Z_VALUES. COLUMN_ACTIONS has a byte for each of the
 * `columns`. `lineEnd` holds one or two bytes. With `hasAdded`, each row is followed by its ADDED_CELLS. Gives the next
 * feature, and the length in RESULTS.
 */
export function spliceRows(
  first: i32,
  end: i32,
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
  const padded = paddedDecimals(xyDecimals);
  const toEntry = ROW_TABLE - 4 * rowOf(0);
  const toBounds = CELL_BOUNDS - 4 * load<i32>(ROW_TABLE);
  let written: usize = OUTPUT;
  let feature = first;
  for (; feature < end && written < <usize>(OUTPUT + OUTPUT_BYTES); feature++) {
    const entry = toEntry + 4 * rowOf(feature);
    const bounds = toBounds + 4 * load<i32>(entry);
    const width = load<i32>(entry, 4) - load<i32>(entry) - 1;
    const rowEnd: usize = load<i32>(bounds + 4 * width) - 1 + toAddress;
    if (rowEnd >= textEnd || width > columns || (hasAdded && width < columns)) break;
    const point = pointOf(feature);
    const rounded = point + (ROUNDED - RUN_XY);
    let copied: usize = load<i32>(bounds) + toAddress;
    let out = written;
    let column = 0;
    for (; column < width; column++) {
      const action = load<u8>(COLUMN_ACTIONS + column);
      if (action === COPY) continue;
      const cell: usize = load<i32>(bounds + 4 * column) + toAddress;
      const cellEnd: usize = load<i32>(bounds + 4 * column, 4) - 1 + toAddress;
      if (action < <u8>PLAIN_X) {
        if (action === CHECK_FORMULA && isHarmless(cell, cellEnd, delimiter)) continue;
        break;
      }
      const start = pastPadding(cell, delimiter);
      if (point === UNUSUAL || start >= cellEnd || load<u8>(start) === QUOTE) break;
      out = copy(out, copied, start);
      let last = column;
      if (action === PLAIN_Z)
        out = printNumber(out, load<f64>(Z_VALUES + (point - RUN_XY) / 2), zDecimals, decimalMark);
      else if (startsPair(column, width, cellEnd, delimiter) && isRounded(rounded)) {
        const own = 8 * (action - PLAIN_X);
        out = printRounded(out, rounded + own, rounded + 8 - own, padded, decimalMark, delimiter);
        last++;
      } else out = printNumber(out, load<f64>(point + 8 * (action - PLAIN_X)), xyDecimals, decimalMark);
      if (out === UNUSUAL) break;
      column = last;
      copied = load<i32>(bounds + 4 * column, 4) - 1 + toAddress;
      while (isPadding(load<u8>(copied - 1), delimiter)) copied--;
    }
    if (column < width) break;
    out = copyByThirtyTwos(out, copied, rowEnd);
    if (hasAdded) {
      const cells = ADDED_CELLS - load<i32>(ADDED_OFFSETS);
      out = copy(
        out,
        cells + load<i32>(ADDED_OFFSETS + 4 * feature),
        cells + load<i32>(ADDED_OFFSETS + 4 * feature, 4),
      );
    }
    store<u16>(out, lineEnd);
    written = out + (lineEnd > 0xff ? 2 : 1);
  }
  store<i32>(RESULTS, written - OUTPUT);
  return feature;
}
