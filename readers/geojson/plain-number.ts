import { DOT, MINUS, ZERO } from "../../src/formats/geojson/syntax.js";
import { EXACT_DIGITS, longQuotient, POWERS_OF_TEN } from "../../src/formats/numbers.js";

export const NOT_PLAIN = -1;

/**
 * Parses an ordinary JSON number into `into[index]`, and gives the position after it; NOT_PLAIN for an exponent, too
 * many digits or no number. Storing it here keeps the double from being boxed on its way back. Digits are gathered nine
 * at most at a time, in 32-bit integers.
 */
export function readPlainNumber(bytes: Buffer, start: number, into: Float64Array, index: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let at = first;
  let whole = 0;
  let digit: number;
  for (; (digit = bytes[at] - ZERO) >= 0 && digit <= 9; at++) whole = (Math.imul(whole, 10) + digit) | 0;
  const wholeDigits = at - first;
  if (wholeDigits === 0 || wholeDigits > 9 || (wholeDigits > 1 && bytes[first] === ZERO)) return NOT_PLAIN;
  let fraction = 0;
  let decimals = 0;
  if (digit === DOT - ZERO) {
    const most = Math.min(9, EXACT_DIGITS - wholeDigits);
    for (at++; (digit = bytes[at] - ZERO) >= 0 && digit <= 9 && decimals < most; at++, decimals++) {
      fraction = (Math.imul(fraction, 10) + digit) | 0;
    }
    if (decimals === 0) return NOT_PLAIN;
  }
  const scale = POWERS_OF_TEN[decimals];
  const head = whole * scale + fraction;
  if (digit >= 0 && digit <= 9) {
    into[index] = head;
    at = readTail(bytes, at, decimals, into, index);
  } else into[index] = head / scale;
  if (first !== start) into[index] = -into[index];
  return at === NOT_PLAIN || (bytes[at] | 0x20) === 0x65 ? NOT_PLAIN : at;
}

/** Finishes a long number, whose digits so far are the integer `into[index]`. */
function readTail(bytes: Buffer, start: number, decimals: number, into: Float64Array, index: number): number {
  let at = start;
  let tail = 0;
  for (let digit; (digit = bytes[at] - ZERO) >= 0 && digit <= 9; at++) tail = (Math.imul(tail, 10) + digit) | 0;
  const digits = at - start;
  if (digits > 9) return NOT_PLAIN;
  into[index] = longQuotient(into[index], POWERS_OF_TEN[digits], tail, POWERS_OF_TEN[decimals + digits]);
  return Number.isNaN(into[index]) ? NOT_PLAIN : at;
}
