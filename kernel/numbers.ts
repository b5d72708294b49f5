// Decimal numbers from and to text, eight digits at a time in a 64-bit word. The results are those of
// src/formats/numbers.ts, to which anything unusual is left. Both may touch 16 bytes past a number's end.
import { MINUS, ZERO } from "../src/formats/geojson/syntax";
import { printDecimals, printWhole } from "./digits";

/** What the functions give in place of an address when they leave the work to the general path. */
export const UNUSUAL: usize = 0;

/** Any integer of this many digits is a double, so one division by a power of ten rounds correctly (Clinger 1990). */
const EXACT_DIGITS: u32 = 15;
const MOST_TAIL_DIGITS: u32 = 9;
const MOST_DECIMALS = 9;

const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);
const WHOLE_POWERS = memory.data<u32>([1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000]);
/** Adding the first overflows so that the digits become the ten least bytes, which lie below the second. */
const DIGIT_TEST = memory.data<u8>([0x50, 0x8a]);

export function power(exponent: u32): f64 {
  return load<f64>(POWERS + 8 * exponent);
}

function wholePower(exponent: u32): u32 {
  return load<u32>(WHOLE_POWERS + 4 * exponent);
}

export function isDigit(byte: u32): bool {
  return byte - ZERO < 10;
}

/** A bit for each of the 16 bytes at `at` that is no digit, and all higher bits. */
export function nonDigits(at: usize): u32 {
  const shifted = i8x16.add(v128.load(at), v128.load8_splat(DIGIT_TEST));
  return ~i8x16.bitmask(i8x16.lt_s(shifted, v128.load8_splat(DIGIT_TEST, 1)));
}

/** How many of the 16 bytes at `at` are digits before any other. */
export function digitCount(at: usize): u32 {
  return ctz(nonDigits(at));
}

export function pastDigits(at: usize): usize {
  while (isDigit(load<u8>(at))) at += digitCount(at);
  return at;
}

/** The value of 1 to 8 digits: three multiplications join them into pairs, fours and the whole (Lemire 2021). */
function digitsValue(at: usize, count: u32): u64 {
  const digits = (load<u64>(at) << (64 - 8 * <u64>count)) & 0x0f0f0f0f0f0f0f0f;
  const pairs = ((digits * (1 + (10 << 8))) >> 8) & 0x00ff00ff00ff00ff;
  const fours = ((pairs * (1 + (100 << 16))) >> 16) & 0x0000ffff0000ffff;
  return (fours * (1 + ((<u64>10000) << 32))) >> 32;
}

/** `value` with 0 to 16 more digits. */
function withDigits(value: u64, at: usize, count: u32): u64 {
  if (count > 8) {
    value = value * 100000000 + digitsValue(at, 8);
    at += 8;
    count -= 8;
  }
  return count === 0 ? value : value * wholePower(count) + digitsValue(at, count);
}

/** What rounding took from `product`, which is a * b, exactly (Dekker 1971). */
export function productError(a: f64, b: f64, product: f64): f64 {
  const aSplit = a * 134217729;
  const aHigh = aSplit - (aSplit - a);
  const bSplit = b * 134217729;
  const bHigh = bSplit - (bSplit - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** (head * scale + tail) / divisor, rounded correctly by way of the exact remainder; NaN when too close to a tie. */
function longQuotient(head: f64, scale: f64, tail: f64, divisor: f64): f64 {
  const scaled = head * scale;
  const estimate = (scaled + tail) / divisor;
  const back = estimate * divisor;
  const remainder = scaled - back + tail + productError(head, scale, scaled) - productError(estimate, divisor, back);
  const correction = remainder / divisor;
  const value = estimate + correction * (1 + 1e-9);
  return value === estimate + correction * (1 - 1e-9) ? value : NaN;
}

/** The number whose whole part is `whole` and which has more `decimals`, from `at` on, than fit a double; or NaN. */
function longNumber(whole: u64, wholeDigits: u32, at: usize, decimals: u32): f64 {
  const headDecimals = EXACT_DIGITS - wholeDigits;
  const tailDigits = decimals - headDecimals;
  // With a whole part of 0 the head may have too few significant digits for the remainder to be exact.
  if (tailDigits > MOST_TAIL_DIGITS || decimals > 22 || (whole === 0 && tailDigits > 4)) return NaN;
  const head = withDigits(whole, at, headDecimals);
  const tail = withDigits(0, at + headDecimals, tailDigits);
  return longQuotient(<f64>(<i64>head), power(tailDigits), <f64>(<i64>tail), power(decimals));
}

function parseAnyUnsigned(at: usize, decimalMark: u32, to: usize): usize {
  const wholeDigits = digitCount(at);
  if (wholeDigits === 0 || wholeDigits > EXACT_DIGITS) return UNUSUAL;
  const whole = withDigits(0, at, wholeDigits);
  at += wholeDigits;
  let decimals: u32 = 0;
  if (<u32>load<u8>(at) === decimalMark) {
    decimals = digitCount(++at);
    while (decimals < 32 && isDigit(load<u8>(at + decimals))) decimals++;
  }
  const size =
    wholeDigits + decimals <= EXACT_DIGITS
      ? <f64>(<i64>withDigits(whole, at, decimals)) / power(decimals)
      : longNumber(whole, wholeDigits, at, decimals);
  store<f64>(to, size);
  return isNaN(size) ? UNUSUAL : at + decimals;
}

/** Most numbers are shorter than 16 bytes. One look then finds their end, for which the next number is waiting. */
function parseUnsigned(at: usize, decimalMark: u32, to: usize): usize {
  const others = nonDigits(at);
  const mark = ctz(others);
  const length = ctz(others & (others - 1));
  const decimals = length - mark - 1;
  const isShort = mark - 1 < 8 && decimals - 1 < 8 && length < 16;
  if (!isShort || <u32>load<u8>(at + mark) !== decimalMark) return parseAnyUnsigned(at, decimalMark, to);
  const digits = digitsValue(at, mark) * wholePower(decimals) + digitsValue(at + mark + 1, decimals);
  store<f64>(to, <f64>(<i64>digits) / power(decimals));
  return at + length;
}

/** Stores a number such as -12.5 as a double at `to`, and gives the address after its digits. */
export function parseNumber(at: usize, decimalMark: u32, to: usize): usize {
  if (load<u8>(at) !== MINUS) return parseUnsigned(at, decimalMark, to);
  const end = parseUnsigned(at + 1, decimalMark, to);
  store<f64>(to, -load<f64>(to));
  return end;
}

/** A whole double below 2^32: adding 2^52 moves it into the lowest bits. */
function asInteger(whole: f64): u32 {
  return <u32>reinterpret<u64>(whole + 4503599627370496.0);
}

/**
 * Prints `value` as `toFixed(decimals)` less trailing zeros, or with -1 decimals as the shortest text that reads back
 * exactly, and gives the address after it. Zero has no sign.
 */
export function printNumber(at: usize, value: f64, decimals: i32, decimalMark: u32): usize {
  const magnitude = abs(value);
  // A text of at most 15 digits that reads back exactly is, less trailing zeros, the shortest one.
  const places = decimals >= 0 ? decimals : magnitude < 1e6 ? MOST_DECIMALS : 7;
  if (!(magnitude < 1e8 - 1) || places > MOST_DECIMALS) return UNUSUAL;
  const scale = power(places);
  let whole = floor(magnitude);
  const scaled = (magnitude - whole) * scale;
  let fraction = floor(scaled + 0.5);
  // What looks like a tie may have been rounded up to it.
  if (fraction - scaled >= 0.5 && scaled - (fraction - 0.5) + productError(magnitude - whole, scale, scaled) < 0) {
    fraction--;
  }
  if (decimals < 0 && ((whole * scale + fraction) / scale !== magnitude || (magnitude < 1e-6 && magnitude > 0))) {
    return UNUSUAL;
  }
  if (fraction === scale) {
    fraction = 0;
    whole++;
  }
  if (value < 0 && whole + fraction > 0) store<u8>(at++, MINUS);
  at = printWhole(at, asInteger(whole));
  return printDecimals(at, asInteger(fraction) * wholePower(MOST_DECIMALS - places), MOST_DECIMALS, decimalMark);
}
