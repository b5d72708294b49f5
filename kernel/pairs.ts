// Prints x and y of points, which are rounded together beforehand, with the same text as numbers.ts gives each.
import { MINUS } from "../src/formats/geojson/syntax";
import { paddedDecimals, printDecimals, printWhole } from "./digits";
import { power } from "./numbers";
import { both, HALF, TO_INTEGER } from "./vectors";

const LARGEST = memory.data<f64>([1e8 - 1]);

/**
 * Rounds points, which lie `step` bytes apart, for `printRounded`. Each gets 16 bytes from `to` on: for x and for y the
 * whole part with the sign as its top bit, and the padded decimals. This loop and that which prints are each short enough
 * for the processor to overlap their rounds, which one loop for both is not.
 */
export function roundPoints(to: usize, point: usize, step: i32, count: i32, decimals: i32): void {
  const isFixed = <u32>decimals <= 9;
  const scale = f64x2.splat(isFixed ? power(decimals) : NaN);
  const padding = f64x2.splat(isFixed ? power(paddedDecimals(decimals) - decimals) : NaN);
  const half = both(HALF);
  const largest = both(LARGEST);
  const toInteger = both(TO_INTEGER);
  for (const end = to + 16 * count; to < end; to += 16, point += step) {
    const magnitude = f64x2.abs(v128.load(point));
    const whole = f64x2.floor(magnitude);
    const scaled = f64x2.mul(f64x2.sub(magnitude, whole), scale);
    const fraction = f64x2.floor(f64x2.add(scaled, half));
    // Ties, carries, and what may round to a zero without a sign are left to `printNumber`.
    const isRoundedPlainly = v128.and(f64x2.lt(f64x2.sub(fraction, scaled), half), f64x2.lt(fraction, scale));
    const hasPlainSize = v128.and(f64x2.lt(magnitude, largest), f64x2.gt(f64x2.add(whole, fraction), half));
    const signed = v128.or(f64x2.add(whole, toInteger), i64x2.shl(i64x2.shr_u(v128.load(point), 63), 31));
    const padded = f64x2.add(f64x2.mul(fraction, padding), toInteger);
    const rounded = v128.shuffle<i32>(signed, padded, 0, 4, 2, 6);
    v128.store(to, v128.or(rounded, v128.not(v128.and(isRoundedPlainly, hasPlainSize))));
  }
}

function printOrdinate(at: usize, rounded: usize, padded: i32, mark: u32): usize {
  let whole = load<i32>(rounded);
  if (whole < 0) {
    store<u8>(at++, MINUS);
    whole &= i32.MAX_VALUE;
  }
  return printDecimals(printWhole(at, whole), load<u32>(rounded, 4), padded, mark);
}

/** Whether `roundPoints` has answered for both ordinates. */
export function isRounded(rounded: usize): bool {
  return (load<i32>(rounded, 4) | load<i32>(rounded, 12)) >= 0;
}

/** Prints the ordinate at `one`, the `separator` and that at `other`, and gives the address after them. */
export function printRounded(at: usize, one: usize, other: usize, padded: i32, mark: u32, separator: u32): usize {
  at = printOrdinate(at, one, padded, mark);
  store<u8>(at, separator);
  return printOrdinate(at + 1, other, padded, mark);
}
