// Finds a point's record in the caches that src/kernel/cache.ts fills.
import { RESULTS } from "../src/kernel/layout";
import { holdsForBoth, kept, squared } from "./vectors";

/** The index of a point that has no record. */
export const NOWHERE = -1;

/** Of the columns and rows that are counted from 0. */
export function middleOf(columns: i32, rows: i32): v128 {
  return kept(f64x2(columns > 0 ? 0.5 * (columns - 1) : NaN, rows > 0 ? 0.5 * (rows - 1) : NaN));
}

/** Whether a whole column and row are among those that have this `middle`. NaN is not. */
export function isWithin(place: v128, middle: v128): bool {
  return holdsForBoth(f64x2.le(squared(f64x2.sub(place, middle)), squared(middle)));
}

/** The index of a column and row, counted row by row. TO_INTEGER has been added to both. */
export function indexAt(integers: v128, columns: i32): i32 {
  return i32x4.extract_lane(integers, 0) + columns * i32x4.extract_lane(integers, 2);
}

/** An owner is also the slot of its record 0. */
export function slotOf(cache: usize, slots: i32, bytes: i32, owner: i32, index: i32): usize {
  return cache + bytes * ((owner + index) & (slots - 1));
}

export function holds(slot: usize, owner: i32, index: i32): bool {
  return ((load<i32>(slot) ^ owner) | (load<i32>(slot, 4) ^ index)) === 0;
}

/** For a loop that stops at `at` to have the record installed. */
export function missing(at: usize, index: i32): usize {
  store<i32>(RESULTS, index);
  return at;
}
