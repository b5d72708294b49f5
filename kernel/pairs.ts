// Prints x and y of a point, which are rounded together, with the same text as numbers.ts gives each.
import { MINUS } from "../src/formats/geojson/syntax";
import { paddedDecimals, printDecimals, printWhole } from "./digits";
import { power, printNumber, UNUSUAL } from "./numbers";
import { both, HALF, TO_INTEGER } from "./vectors";

const LARGEST = memory.data<f64>([1e8 - 1]);

function printEach(at: usize, point: v128, decimals: i32, mark: u32, separator: u32): usize {
  const afterX = printNumber(at, f64x2.extract_lane(point, 0), decimals, mark);
  if (afterX === UNUSUAL) return UNUSUAL;
  store<u8>(afterX, separator);
  return printNumber(afterX + 1, f64x2.extract_lane(point, 1), decimals, mark);
}

/** Prints x, the `separator` and y, and gives the address after them. */
export function printPair(at: usize, point: v128, decimals: i32, mark: u32, separator: u32): usize {
  if (<u32>decimals > 9) return printEach(at, point, decimals, mark, separator);
  const scale = f64x2.splat(power(decimals));
  const magnitude = f64x2.abs(point);
  const whole = f64x2.floor(magnitude);
  const scaled = f64x2.mul(f64x2.sub(magnitude, whole), scale);
  const fraction = f64x2.floor(f64x2.add(scaled, both(HALF)));
  // Ties, carries, and what may round to a zero without a sign are left to `printNumber`.
  const isRoundedPlainly = v128.and(f64x2.lt(f64x2.sub(fraction, scaled), both(HALF)), f64x2.lt(fraction, scale));
  const hasPlainSize = v128.and(f64x2.lt(magnitude, both(LARGEST)), f64x2.gt(f64x2.add(whole, fraction), both(HALF)));
  if (i64x2.bitmask(v128.and(isRoundedPlainly, hasPlainSize)) !== 3)
    return printEach(at, point, decimals, mark, separator);

  const padded = paddedDecimals(decimals);
  const wholes = f64x2.add(whole, both(TO_INTEGER));
  const fractions = f64x2.add(f64x2.mul(fraction, f64x2.splat(power(padded - decimals))), both(TO_INTEGER));
  const signs = i64x2.bitmask(point);
  if (signs & 1) store<u8>(at++, MINUS);
  at = printDecimals(printWhole(at, i32x4.extract_lane(wholes, 0)), i32x4.extract_lane(fractions, 0), padded, mark);
  store<u8>(at++, separator);
  if (signs & 2) store<u8>(at++, MINUS);
  return printDecimals(printWhole(at, i32x4.extract_lane(wholes, 2)), i32x4.extract_lane(fractions, 2), padded, mark);
}
