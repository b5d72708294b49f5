// Finds a point's record in the caches that src/kernel/cache.ts fills.
import { RESULTS } from "../src/kernel/layout";

/** The index of a point that has no record. */
export const NOWHERE = -1;
/** The bits of 2^52. */
const INTEGER_ZERO: u64 = 0x4330000000000000;

/** Whether a column and a row, with TO_INTEGER added, are from 0 up to the limits. NaN is not. */
export function isWithin(integers: v128, columns: u32, rows: u32): bool {
  const column: u64 = i64x2.extract_lane(integers, 0) - INTEGER_ZERO;
  const row: u64 = i64x2.extract_lane(integers, 1) - INTEGER_ZERO;
  return column < columns && row < rows;
}

/** Their index, counted row by row, or NOWHERE. */
export function placeIn(integers: v128, columns: u32, rows: u32): i32 {
  if (!isWithin(integers, columns, rows)) return NOWHERE;
  return <i32>i64x2.extract_lane(integers, 0) + columns * <i32>i64x2.extract_lane(integers, 1);
}

/** An owner is also the slot of its record 0. */
export function slotOf(cache: usize, slots: i32, bytes: i32, owner: i32, index: i32): usize {
  return cache + bytes * ((owner + index) & (slots - 1));
}

export function holds(slot: usize, owner: i32, index: i32): bool {
  return load<i32>(slot) === owner && load<i32>(slot, 4) === index;
}

/** For a loop that stops at `at` to have the record installed. */
export function missing(at: usize, index: i32): usize {
  store<i32>(RESULTS, index);
  return at;
}
