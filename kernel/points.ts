// Transforms runs of points, each two doubles, in place. A point that gets no answer becomes NaN, and NaN passes through.
//
// Each function works from `at` up to `end`, and gives the address at which it stopped. That is short of the end when
// a record of `owner` is not in its cache; the record's index is then in RESULTS, for the caller to install it.
import {
  MAX_ITERATIONS,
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
import { sextic } from "./polynomials";
import { holds, indexAt, isWithin, middleOf, missing, NOWHERE, slotOf } from "./slots";
import { both, firstLane, HALF, kept, secondLane, TO_INTEGER } from "./vectors";

/** In radians, as in src/grids/kinds.ts. */
const CONVERGED = 1e-12;

/** Maps each point by the polynomial of its square, in which u and v run from -1/2 to 1/2. */
export function mapBySquares(at: usize, end: usize, owner: i32, left: f64, bottom: f64, perSize: f64): usize {
  const corner = kept(f64x2(left, bottom));
  const scale = kept(f64x2.splat(perSize));
  const middle = middleOf(SQUARE_COLUMNS, SQUARE_ROWS);
  const half = both(HALF);
  const toInteger = both(TO_INTEGER);
  for (; at < end; at += 16) {
    const place = f64x2.mul(f64x2.sub(v128.load(at), corner), scale);
    const square = f64x2.floor(place);
    if (!isWithin(square, middle)) {
      v128.store(at, f64x2.splat(NaN));
      continue;
    }
    const index = indexAt(f64x2.add(square, toInteger), SQUARE_COLUMNS);
    const slot = slotOf(SQUARES, SQUARE_SLOTS, SQUARE_BYTES, owner, index);
    if (!holds(slot, owner, index)) return missing(at, index);
    const uv = f64x2.sub(f64x2.sub(place, square), half);
    v128.store(at, sextic(slot + SLOT_HEADER, firstLane(uv), secondLane(uv)));
  }
  return at;
}

function node(at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at));
}

function between(from: v128, to: v128, share: v128): v128 {
  return f64x2.add(from, f64x2.mul(share, f64x2.sub(to, from)));
}

/** The bilinear shift at `uv` in a cell of a window, both from 0 to 1. */
function shiftIn(window: usize, column: u32, row: u32, uv: v128): v128 {
  const near = window + SLOT_HEADER + 8 * (row * (WINDOW_CELLS + 1) + column);
  const far = near + 8 * (WINDOW_CELLS + 1);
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
  const origin = kept(f64x2(longitude, latitude));
  const perRadian = kept(f64x2(columnsPerRadian, rowsPerRadian));
  const middle = middleOf(columns, rows);
  const toInteger = both(TO_INTEGER);
  for (; at < end; at += 16) {
    const point = v128.load(at);
    if (isNaN(f64x2.extract_lane(point, 0))) continue;
    let guess = point;
    for (let pass = 0; ; pass++) {
      const place = f64x2.mul(f64x2.sub(guess, origin), perRadian);
      const cell = f64x2.floor(place);
      const integers = f64x2.add(cell, toInteger);
      if (pass === MAX_ITERATIONS || !isWithin(cell, middle)) return missing(at, NOWHERE);
      const column: u32 = i32x4.extract_lane(integers, 0);
      const row: u32 = i32x4.extract_lane(integers, 2);
      const index: i32 = column / WINDOW_CELLS + WINDOW_ROW_STEP * (row / WINDOW_CELLS);
      const slot = slotOf(WINDOWS, WINDOW_SLOTS, WINDOW_BYTES, owner, index);
      if (!holds(slot, owner, index)) return missing(at, index);
      const shift = shiftIn(slot, column % WINDOW_CELLS, row % WINDOW_CELLS, f64x2.sub(place, cell));
      if (!i64x2.all_true(f64x2.eq(shift, shift))) return missing(at, NOWHERE);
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
