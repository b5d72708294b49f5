// Prints positions that lie near the first of them, as those of a path do, with the same text as numbers.ts gives each.
// They share its leading digits, so only their last eight need working out, for x and y in one vector.
import { CLOSE_BRACKET, COMMA, DOT, MINUS, OPEN_BRACKET } from "../src/formats/geojson/syntax";
import { RESULTS } from "../src/kernel/layout";
import { printWhole, ZEROS } from "./digits";
import { power } from "./numbers";
import { both, holdsForBoth, squared } from "./vectors";

/** For x, then for y: the text with zeros for the digits that vary; and for each byte, which of those digits goes there. */
const TEXTS = memory.data(2 * 32, 16);
const PLACES = memory.data(2 * 32, 16);
/** Pairs: the value of that text, what turns the rest of an ordinate into an integer, and the limit of that integer. */
const BASES = memory.data(16, 16);
const SCALES = memory.data(16, 16);
const LIMITS = memory.data(16, 16);

/** Adding the first rounds to an integer, also from a little below 0, and leaves that in the lowest bits. */
const DOUBLES = memory.data<f64>([6755399441055744, 0.25, 1e-4, -0.49995]);
const FACTORS = memory.data<u32>([10000, 5243, (100 << 16) - 1, 0x10001 * 103, 0x10001 * ((10 << 8) - 1)]);
const NO_DIGITS: u64 = 0x8080808080808080;

function factor(index: i32): v128 {
  return v128.load32_splat(FACTORS + 4 * index);
}

/** The places of the digits from `first` on. */
function placesFrom(first: i32): u64 {
  return 0x0706050403020100 + 0x0101010101010101 * <u64>first;
}

/** Takes the pattern for x or y from `value`. Gives a bit for the last byte before the point; 0 if it is too long. */
function takePattern(lane: i32, value: f64, opening: i32, decimals: i32): i32 {
  if (!(abs(value) < 1e8)) return 0;
  const text = TEXTS + 32 * lane;
  const places = PLACES + 32 * lane;
  const start = text + 1 + <usize>(value < 0);
  store<u16>(text, opening | (MINUS << 8));
  const point = <i32>(printWhole(start, <u32>abs(value)) - text);
  const varying = min(8 - decimals, point - <i32>(start - text) - 1);
  store<u64>(text + point - varying, ZEROS);
  store<u8>(text + point, DOT);
  store<u64>(text + point, ZEROS, 1);
  v128.store(places, i64x2.splat(NO_DIGITS));
  store<u64>(places + point - varying, placesFrom(8 * lane + 8 - decimals - varying));
  store<u8>(places + point, 0x80);
  store<u64>(places + point, placesFrom(8 * lane + 8 - decimals), 1);
  store<u64>(places + point + decimals, NO_DIGITS, 1);
  store<f64>(BASES + 8 * lane, trunc(trunc(value) / power(varying)) * power(varying));
  store<f64>(SCALES + 8 * lane, value < 0 ? -power(decimals) : power(decimals));
  store<f64>(LIMITS + 8 * lane, power(decimals + varying));
  return point + decimals < 16 ? 1 << (point - 1) : 0;
}

/** Each 32-bit lane, below 10,000, as four digits; the divisions are by multiplication (Granlund and Montgomery 1994). */
function digitsOf(fours: v128): v128 {
  const hundreds = i32x4.shr_u(i32x4.mul(fours, factor(1)), 19);
  const twos = i32x4.sub(i32x4.shl(fours, 16), i32x4.mul(hundreds, factor(2)));
  const tens = i16x8.shr_u(i16x8.mul(twos, factor(3)), 10);
  return i16x8.sub(i16x8.shl(twos, 8), i16x8.mul(tens, factor(4)));
}

/** The text ends with its last decimal that is not 0, or else with the byte of `lastWhole`. */
function printOrdinate(out: usize, digits: v128, lane: i32, lastWhole: i32): usize {
  const placed = i8x16.swizzle(digits, v128.load(PLACES + 32 * lane));
  v128.store(out, v128.or(placed, v128.load(TEXTS + 32 * lane)));
  return out + 32 - clz(i8x16.bitmask(i8x16.gt_s(placed, i8x16.splat(0))) | lastWhole);
}

/**
 * Prints up to `count` points that lie `step` bytes apart, each as `[x,y],` with 0 to 8 `decimals`, until one is far off
 * or looks like a tie. Gives how many it did, and the address after them in RESULTS.
 */
export function printNear(out: usize, point: usize, step: i32, count: i32, decimals: i32): i32 {
  const lastOfX = takePattern(0, load<f64>(point), OPEN_BRACKET, decimals);
  const lastOfY = takePattern(1, load<f64>(point, 8), COMMA, decimals);
  const toInteger = both(DOUBLES);
  const bases = v128.load(BASES);
  const scales = v128.load(SCALES);
  const limits = v128.load(LIMITS);
  if (lastOfX === 0 || lastOfY === 0) count = 0;
  let done = 0;
  for (; done < count; done++, point += step) {
    // The difference is exact, and the product's rounding can only make a tie, never cross one.
    const scaled = f64x2.mul(f64x2.sub(v128.load(point), bases), scales);
    const bits = f64x2.add(scaled, toInteger);
    const rounded = f64x2.sub(bits, toInteger);
    const off = f64x2.sub(scaled, rounded);
    const isNear = v128.and(f64x2.gt(rounded, f64x2.splat(0)), f64x2.lt(rounded, limits));
    if (!holdsForBoth(v128.and(isNear, f64x2.lt(squared(off), both(DOUBLES + 8))))) break;
    const high = f64x2.add(f64x2.add(f64x2.mul(rounded, both(DOUBLES + 16)), both(DOUBLES + 24)), toInteger);
    const low = i32x4.sub(bits, i32x4.mul(high, factor(0)));
    const digits = digitsOf(v128.shuffle<i32>(high, low, 0, 4, 2, 6));
    out = printOrdinate(printOrdinate(out, digits, 0, lastOfX), digits, 1, lastOfY);
    store<u16>(out, CLOSE_BRACKET | (COMMA << 8));
    out += 2;
  }
  store<u32>(RESULTS, out);
  return done;
}
