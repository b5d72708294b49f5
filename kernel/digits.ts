// Prints integers four digits at a time, from a table. The functions may write 8 bytes past the end that they give.
import { ZERO } from "../src/formats/geojson/syntax";
import { DIGITS } from "../src/kernel/layout";

export const ZEROS: u64 = 0x3030303030303030;

for (let value = 0; value < 10000; value++) {
  const digits = (value / 1000) | (((value / 100) % 10) << 8) | (((value / 10) % 10) << 16) | ((value % 10) << 24);
  store<u32>(DIGITS + 4 * value, digits);
}

/** As values, the first in the lowest byte. */
function fourDigits(value: u32): u64 {
  return load<u32>(4 * value, DIGITS);
}

export function eightDigits(value: u32): u64 {
  const high = value / 10000;
  return fourDigits(high) | (fourDigits(value - 10000 * high) << 32);
}

/** Prints a number below 10^8. */
export function printWhole(at: usize, whole: u32): usize {
  const digits = eightDigits(whole);
  const leadingZeros = ctz(digits | ((<u64>1) << 56)) & ~7;
  store<u64>(at, (digits | ZEROS) >> leadingZeros);
  return at + 8 - <usize>(leadingZeros >> 3);
}

/** How many decimals `printDecimals` takes for those wanted. */
export function paddedDecimals(decimals: i32): i32 {
  return decimals <= 4 ? 4 : decimals <= 8 ? 8 : 9;
}

/** Prints the `mark` and 4, 8 or 9 decimals, less trailing zeros; nothing if all are zeros. */
export function printDecimals(at: usize, fraction: u32, decimals: i32, mark: u32): usize {
  let to = at + 1;
  let rest = fraction;
  store<u8>(at, mark);
  if (decimals === 9) {
    store<u8>(to++, ZERO + fraction / 100000000);
    rest %= 100000000;
  }
  const digits = decimals === 4 ? fourDigits(rest) : eightDigits(rest);
  store<u64>(to, digits | ZEROS);
  return select<usize>(to + 8 - <usize>(clz(digits) >> 3), at, fraction !== 0);
}
