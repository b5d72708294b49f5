// Transforms runs of points, each two doubles, in place. A point that gets no answer becomes NaN, and NaN passes through.
//
// Each function works from `at` up to `end`, and gives the address at which it stopped. That is short of the end when
// a record of `owner` is not in its cache; the record's index is then in RESULTS, for the caller to install it.
import {
  CELL_BYTES,
  CELL_SLOTS,
  CELLS,
  CHAIN_CELLS,
  CHAIN_POINTS,
  LOCATOR_BYTES,
  LOCATOR_SLOTS,
  LOCATORS,
  MAX_ITERATIONS,
  RESULTS,
  SLOT_HEADER,
  SQUARE_BYTES,
  SQUARE_COLUMNS,
  SQUARE_ROWS,
  SQUARE_SLOTS,
  SQUARES,
  WINDOW_BYTES,
  WINDOW_CELLS,
  WINDOW_ROW_STEP,
  WINDOW_SLOTS,
  WINDOWS,
} from "../src/kernel/layout";
import { quadratic, quartic, sextic } from "./polynomials";

const NO_CELL = -1;
/** A point nearer to a cell's border than this share of the cell is not answered. `cells.ts` checks a third of it. */
const CELL_MARGIN = 3e-5;
/** In radians, as in src/grids/kinds.ts. */
const CONVERGED = 1e-12;

function nowhere(): v128 {
  return f64x2.splat(NaN);
}

function firstLane(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 0, 0);
}

function secondLane(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 1, 1);
}

/** Whether both lanes are from 0 up to those of `limits`. */
function isWithin(place: v128, limits: v128): bool {
  return i64x2.all_true(v128.and(f64x2.ge(place, f64x2.splat(0)), f64x2.lt(place, limits)));
}

/** Two whole doubles as the integers in lanes 0 and 2: adding 2^52 moves them into the lowest bits. */
function asIntegers(whole: v128): v128 {
  return f64x2.add(whole, f64x2.splat(4503599627370496.0));
}

function indexOf(whole: v128, columns: i32): i32 {
  const integers = asIntegers(whole);
  return i32x4.extract_lane(integers, 0) + columns * i32x4.extract_lane(integers, 2);
}

/** An owner is also the slot of its record 0. */
function slotOf(cache: usize, slots: i32, bytes: i32, owner: i32, index: i32): usize {
  return cache + bytes * ((owner + index) & (slots - 1));
}

function holds(slot: usize, owner: i32, index: i32): bool {
  return load<i32>(slot) === owner && load<i32>(slot, 4) === index;
}

function missing(at: usize, index: i32): usize {
  store<i32>(RESULTS, index);
  return at;
}

/** Maps each point by the polynomial of its square, in which u and v run from -1/2 to 1/2. */
export function mapBySquares(at: usize, end: usize, owner: i32, left: f64, bottom: f64, perSize: f64): usize {
  const corner = f64x2(left, bottom);
  for (; at < end; at += 16) {
    const place = f64x2.mul(f64x2.sub(v128.load(at), corner), f64x2.splat(perSize));
    if (!isWithin(place, f64x2(SQUARE_COLUMNS, SQUARE_ROWS))) {
      v128.store(at, nowhere());
      continue;
    }
    const square = f64x2.floor(place);
    const index = indexOf(square, SQUARE_COLUMNS);
    const slot = slotOf(SQUARES, SQUARE_SLOTS, SQUARE_BYTES, owner, index);
    if (!holds(slot, owner, index)) return missing(at, index);
    const uv = f64x2.sub(f64x2.sub(place, square), f64x2.splat(0.5));
    v128.store(at, sextic(slot + SLOT_HEADER, firstLane(uv), secondLane(uv)));
  }
  return at;
}

function cellEntry(point: usize): usize {
  return CHAIN_CELLS + ((point - CHAIN_POINTS) >> 2);
}

/** Notes for each of the chain's points in which of a grid's cells it probably lies, by the quadratic of its square. */
export function locateCells(
  at: usize,
  end: usize,
  owner: i32,
  left: f64,
  bottom: f64,
  perSize: f64,
  columns: i32,
  rows: i32,
): usize {
  const corner = f64x2(left, bottom);
  const cellCounts = f64x2(columns, rows);
  for (; at < end; at += 16) {
    const place = f64x2.mul(f64x2.sub(v128.load(at), corner), f64x2.splat(perSize));
    let cell = NO_CELL;
    if (isWithin(place, f64x2(SQUARE_COLUMNS, SQUARE_ROWS))) {
      const square = f64x2.floor(place);
      const index = indexOf(square, SQUARE_COLUMNS);
      const slot = slotOf(LOCATORS, LOCATOR_SLOTS, LOCATOR_BYTES, owner, index);
      if (!holds(slot, owner, index)) return missing(at, index);
      const uv = f64x2.sub(f64x2.sub(place, square), f64x2.splat(0.5));
      const inGrid = quadratic(slot + SLOT_HEADER, firstLane(uv), secondLane(uv));
      if (isWithin(inGrid, cellCounts)) cell = indexOf(f64x2.floor(inGrid), columns);
    }
    store<i32>(cellEntry(at), cell);
  }
  return at;
}

/** Maps each of the chain's points by the polynomial of the cell that was noted, if the cell itself finds it inside. */
export function mapByCells(at: usize, end: usize, owner: i32): usize {
  for (; at < end; at += 16) {
    const index = load<i32>(cellEntry(at));
    if (index === NO_CELL) {
      v128.store(at, nowhere());
      continue;
    }
    const slot = slotOf(CELLS, CELL_SLOTS, CELL_BYTES, owner, index);
    if (!holds(slot, owner, index)) return missing(at, index);
    const fromMiddle = f64x2.sub(v128.load(at), v128.load(slot, SLOT_HEADER));
    const u = firstLane(fromMiddle);
    const v = secondLane(fromMiddle);
    const inCell = quadratic(slot + SLOT_HEADER + 16, u, v);
    const isInside = i64x2.all_true(f64x2.lt(f64x2.abs(inCell), f64x2.splat(0.5 - CELL_MARGIN)));
    v128.store(at, isInside ? quartic(slot + SLOT_HEADER + 16 * 7, u, v) : nowhere());
  }
  return at;
}

function node(at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at));
}

function between(from: v128, to: v128, share: v128): v128 {
  return f64x2.add(from, f64x2.mul(share, f64x2.sub(to, from)));
}

/** The bilinear shift at `place`, in columns and rows, from the window that holds its `cell`. */
function shiftIn(window: usize, place: v128, cell: v128): v128 {
  const integers = asIntegers(cell);
  const column = i32x4.extract_lane(integers, 0) & (WINDOW_CELLS - 1);
  const row = i32x4.extract_lane(integers, 2) & (WINDOW_CELLS - 1);
  const near = window + SLOT_HEADER + 8 * (row * (WINDOW_CELLS + 1) + column);
  const far = near + 8 * (WINDOW_CELLS + 1);
  const uv = f64x2.sub(place, cell);
  const u = firstLane(uv);
  return between(between(node(near), node(near + 8), u), between(node(far), node(far + 8), u), secondLane(uv));
}

/**
 * Shifts longitudes and latitudes by one lattice of a grid, whose first node and cells per radian are given; the
 * inverse by fixed-point iteration. It also stops, with the index -1, at a point that is off the lattice or meets NaN.
 */
export function shiftByWindows(
  at: usize,
  end: usize,
  owner: i32,
  longitude: f64,
  latitude: f64,
  columnsPerRadian: f64,
  rowsPerRadian: f64,
  columns: i32,
  rows: i32,
  inverse: bool,
): usize {
  const origin = f64x2(longitude, latitude);
  const perRadian = f64x2(columnsPerRadian, rowsPerRadian);
  const cellCounts = f64x2(columns, rows);
  for (; at < end; at += 16) {
    const point = v128.load(at);
    if (isNaN(f64x2.extract_lane(point, 0))) continue;
    let guess = point;
    for (let pass = 0; ; pass++) {
      const place = f64x2.mul(f64x2.sub(guess, origin), perRadian);
      if (pass === MAX_ITERATIONS || !isWithin(place, cellCounts)) return missing(at, NO_CELL);
      const index = indexOf(f64x2.floor(f64x2.mul(place, f64x2.splat(1.0 / WINDOW_CELLS))), WINDOW_ROW_STEP);
      const slot = slotOf(WINDOWS, WINDOW_SLOTS, WINDOW_BYTES, owner, index);
      if (!holds(slot, owner, index)) return missing(at, index);
      const shift = shiftIn(slot, place, f64x2.floor(place));
      if (!i64x2.all_true(f64x2.eq(shift, shift))) return missing(at, NO_CELL);
      const next = inverse ? f64x2.sub(point, shift) : f64x2.add(point, shift);
      const step = f64x2.abs(f64x2.sub(next, guess));
      guess = next;
      if (!inverse || f64x2.extract_lane(step, 0) + f64x2.extract_lane(step, 1) <= CONVERGED) break;
    }
    v128.store(at, guess);
  }
  return at;
}

/** The address of the first point that is NaN, or `end`. */
export function firstUnanswered(at: usize, end: usize): usize {
  while (at < end && !isNaN(load<f64>(at))) at += 16;
  return at;
}
