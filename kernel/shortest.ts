// Prints a double with as many as 17 digits, as JavaScript's String() does: the fewest that read back as it, and of
// those the nearest. The double is scaled to 17 digits exactly, as the sum of two.
import { MINUS, ZERO } from "../src/formats/geojson/syntax";
import { copy } from "./copy";
import { eightDigits, printWhole, ZEROS } from "./digits";
import { power, printNumber, productError, UNUSUAL } from "./numbers";

const EXPONENT_BITS: u64 = 0x7ff0000000000000;
/** In units of the 17th digit. What is this near to a tie is left to the general path. */
const DOUBT = 1e-6;
/** 24 digits, and room for `copy` to read on. */
const DIGITS = memory.data(48);

/** `magnitude` times 10^`decimals`, rounded to the coarsest of hundreds, tens and ones that still means it; 0 in doubt. */
function shortestDigits(magnitude: f64, decimals: u32): i64 {
  const scale = power(decimals);
  const scaled = magnitude * scale;
  const error = productError(magnitude, scale, scaled);
  const whole = <i64>scaled + <i64>floor(error);
  const powerOfTwo = reinterpret<f64>(reinterpret<u64>(magnitude) & EXPONENT_BITS);
  // Below a power of two the next double is nearer than above it.
  if (powerOfTwo === magnitude) return 0;
  const halfGap = powerOfTwo * (f64.EPSILON / 2) * scale;
  const lastTwo = <i32>(whole % 100);
  for (let unit = 100; unit > 0; unit /= 10) {
    const dropped = lastTwo % unit;
    const pastMiddle = <f64>dropped + (error - floor(error)) - 0.5 * <f64>unit;
    const distance = 0.5 * <f64>unit - abs(pastMiddle);
    if (distance > halfGap + DOUBT) continue;
    if (distance > halfGap - DOUBT || abs(pastMiddle) < DOUBT) return 0;
    return whole - dropped + (pastMiddle > 0 ? unit : 0);
  }
  return 0;
}

/** Takes magnitudes from 10^-6, below which JavaScript prints an exponent, up to 10^8, and zero. */
export function printShortest(at: usize, value: f64, decimalMark: u32): usize {
  const end = printNumber(at, value, -1, decimalMark);
  const magnitude = abs(value);
  if (end !== UNUSUAL || !(magnitude >= 1e-6 && magnitude < 1e8 - 1)) return end;
  let decimals: u32 = 9;
  while (magnitude * power(decimals) < 1e16) decimals++;
  let digits = shortestDigits(magnitude, decimals);
  if (digits === 0) return UNUSUAL;
  for (let place = 16; place >= 0; place -= 8, digits /= 100000000)
    store<u64>(DIGITS + place, eightDigits(<u32>(digits % 100000000)) | ZEROS);
  let last = DIGITS + 24;
  while (load<u8>(last - 1) === ZERO) last--;
  if (value < 0) store<u8>(at++, MINUS);
  at = printWhole(at, <u32>magnitude);
  store<u8>(at, decimalMark);
  return copy(at + 1, DIGITS + 24 - decimals, last);
}
