// Prints x and y of a point together, one in each lane, with the same text as numbers.ts gives each.
import { MINUS, ZERO } from "../src/formats/geojson/syntax";
import { power, printNumber, UNUSUAL } from "./numbers";

// V8 builds a constant vector anew at each use, so these are loaded from memory.
const DOUBLES = memory.data<f64>([1e8 - 1, 0.5, 1e4, 1e-4, 1e8, 1e-8, 4503599627370496]);
const INTEGERS = memory.data<u32>([5243, 100, 103 * 0x10001, 10 * 0x10001, ZERO * 0x1010101]);
const LARGEST = DOUBLES;
const HALF = DOUBLES + 8;
/** Each is followed by its reciprocal. */
const TEN_THOUSAND = DOUBLES + 16;
const HUNDRED_MILLION = DOUBLES + 32;
/** Adding 2^52 moves a whole double into the lowest bits. */
const TO_INTEGER = DOUBLES + 48;

function both(constant: usize): v128 {
  return v128.load64_splat(constant);
}

function integers(index: i32): v128 {
  return v128.load32_splat(INTEGERS + 4 * index);
}

/** Of whole doubles. The half keeps the rounded product from falling just short. */
function quotient(values: v128, divisor: usize): v128 {
  return f64x2.floor(f64x2.mul(f64x2.add(values, both(HALF)), both(divisor + 8)));
}

function remainder(values: v128, quotients: v128, divisor: usize): v128 {
  return f64x2.sub(values, f64x2.mul(quotients, both(divisor)));
}

/** The digits of two whole doubles below 10^8, as text. 5243 / 2^19 divides by 100, and 103 / 2^10 by 10. */
function eightDigits(values: v128): v128 {
  const high = quotient(values, TEN_THOUSAND);
  const low = remainder(values, high, TEN_THOUSAND);
  const fours = v128.or(i64x2.shr_u(i64x2.shl(asIntegers(high), 32), 32), i64x2.shl(asIntegers(low), 32));
  const hundreds = i32x4.shr_u(i32x4.mul(fours, integers(0)), 19);
  const pairs = v128.or(hundreds, i32x4.shl(i32x4.sub(fours, i16x8.mul(hundreds, integers(1))), 16));
  const tens = i16x8.shr_u(i16x8.mul(pairs, integers(2)), 10);
  return v128.or(v128.or(tens, i16x8.shl(i16x8.sub(pairs, i16x8.mul(tens, integers(3))), 8)), integers(4));
}

function asIntegers(wholes: v128): v128 {
  return f64x2.add(wholes, both(TO_INTEGER));
}

/** `wholeBits` has a bit for each of the `whole` digits that is not 0, and `otherBits` for the decimals after the `first`. */
function put(at: usize, whole: u64, wholeBits: u32, first: u32, others: u64, otherBits: u32, mark: u32): usize {
  const leadingZeros = ctz(wholeBits | 0x80);
  store<u64>(at, whole >> (8 * <u64>leadingZeros));
  at += 8 - leadingZeros;
  store<u16>(at, mark | ((ZERO + first) << 8));
  store<u64>(at, others, 2);
  return (first | otherBits) === 0 ? at : at + 34 - clz(otherBits);
}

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

  const billionths = f64x2.mul(fraction, f64x2.splat(power(9 - decimals)));
  const firstDecimals = quotient(billionths, HUNDRED_MILLION);
  const first = asIntegers(firstDecimals);
  const wholes = eightDigits(whole);
  const others = eightDigits(remainder(billionths, firstDecimals, HUNDRED_MILLION));
  const wholeBits: u32 = i8x16.bitmask(i8x16.gt_s(wholes, integers(4)));
  const otherBits: u32 = i8x16.bitmask(i8x16.gt_s(others, integers(4)));
  const signs = i64x2.bitmask(point);
  if (signs & 1) store<u8>(at++, MINUS);
  at = put(
    at,
    i64x2.extract_lane(wholes, 0),
    wholeBits,
    i32x4.extract_lane(first, 0),
    i64x2.extract_lane(others, 0),
    otherBits & 0xff,
    mark,
  );
  store<u8>(at++, separator);
  if (signs & 2) store<u8>(at++, MINUS);
  return put(
    at,
    i64x2.extract_lane(wholes, 1),
    wholeBits >> 8,
    i32x4.extract_lane(first, 2),
    i64x2.extract_lane(others, 1),
    otherBits >> 8,
    mark,
  );
}
