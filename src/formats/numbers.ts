// Decimal numbers from and to bytes, with the results of Number(), toFixed() and String() but without their strings.
import { asBuffer } from "../io/buffers.js";
import type { ByteWriter } from "../io/byte-writer.js";

const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;

/** The powers of ten that a double holds exactly. */
export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** Any integer of this many digits is a double, so one division by a power of ten rounds correctly (Clinger 1990). */
export const EXACT_DIGITS = 15;

const DECIMAL_NUMBER = /^[ \t]*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?[ \t]*$/;

/** The decimal number in `bytes` from `start` up to `end`, or NaN. Blanks around it are allowed. */
export function parseNumber(bytes: Uint8Array, start: number, end: number, decimalMark = POINT): number {
  const sign = bytes[start];
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let mark = -1;
  const first = sign === MINUS || sign === PLUS ? start + 1 : start;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      if (head < 1e14) head = head * 10 + digit;
      else {
        tail = tail * 10 + digit;
        tailDigits++;
      }
    } else if (digit === decimalMark - ZERO && mark < 0) mark = at;
    else return parseAsText(bytes, start, end, decimalMark);
  }
  if (end - first <= (mark < 0 ? 0 : 1)) return NaN;
  const decimals = mark < 0 ? 0 : end - mark - 1;
  if (decimals >= POWERS_OF_TEN.length || tailDigits > 9) return parseAsText(bytes, start, end, decimalMark);
  const divisor = POWERS_OF_TEN[decimals];
  const value = tailDigits === 0 ? head / divisor : longQuotient(head, POWERS_OF_TEN[tailDigits], tail, divisor);
  if (Number.isNaN(value)) return parseAsText(bytes, start, end, decimalMark);
  return sign === MINUS ? -value : value;
}

function parseAsText(bytes: Uint8Array, start: number, end: number, decimalMark: number): number {
  let text = asBuffer(bytes).toString("latin1", start, end);
  if (decimalMark !== POINT) {
    if (text.includes(".")) return NaN;
    text = text.replace(String.fromCharCode(decimalMark), ".");
  }
  return DECIMAL_NUMBER.test(text) ? Number(text) : NaN;
}

/** (head * scale + tail) / divisor, rounded correctly by way of the exact remainder; NaN when too close to a tie. */
export function longQuotient(head: number, scale: number, tail: number, divisor: number): number {
  const scaled = head * scale;
  const estimate = (scaled + tail) / divisor;
  const back = estimate * divisor;
  const remainder = scaled - back + tail + productError(head, scale, scaled) - productError(estimate, divisor, back);
  const correction = remainder / divisor;
  const value = estimate + correction * (1 + 1e-9);
  return value === estimate + correction * (1 - 1e-9) ? value : NaN;
}

/** What rounding took from `product`, which is a * b, exactly (Dekker 1971). */
function productError(a: number, b: number, product: number): number {
  const aSplit = a * 134217729;
  const aHigh = aSplit - (aSplit - a);
  const bSplit = b * 134217729;
  const bHigh = bSplit - (bSplit - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** The text of 0000 to 9999, first digit in the lowest byte. */
const FOUR_DIGITS = new Int32Array(10000);
for (let n = 0; n < 10000; n++)
  FOUR_DIGITS[n] = n ? (FOUR_DIGITS[(n / 10) | 0] >> 8) | ((ZERO + (n % 10)) << 24) : 0x30303030;

/** Up to here the whole part and the decimals each fit a 32-bit integer. */
const FAST_MAGNITUDE = 1e8 - 1;
const FAST_DECIMALS = 9;

/** The most bytes that `putNumber` touches. */
export const PUT_NUMBER_ROOM = 24;
/** What `putNumber` gives for a number that it leaves to `writeNumber`. */
export const NOT_PUT = -1;

const INTEGER_POWERS = Int32Array.from(POWERS_OF_TEN.subarray(0, FAST_DECIMALS + 1));
const single = new Float64Array(1);

/**
 * Appends a finite `value` as `toFixed(decimals)` less trailing zeros, or with null as the shortest text that reads
 * back exactly. Zero has no sign.
 */
export function writeNumber(out: ByteWriter, value: number, decimals: number | null, decimalMark = POINT): void {
  single[0] = value;
  out.reserve(PUT_NUMBER_ROOM);
  const end = putNumber(out.view, out.length, single, 0, decimals, decimalMark);
  if (end === NOT_PUT) writeAsText(out, value, decimals, decimalMark);
  else out.length = end;
}

/**
 * The fast part of `writeNumber`, for a loop that has reserved the room: puts `values[index]` at `start` and gives the
 * position after it. It takes an array because a double would be boxed on its way here.
 */
export function putNumber(
  view: DataView,
  start: number,
  values: Float64Array,
  index: number,
  decimals: number | null,
  decimalMark: number,
): number {
  const magnitude = Math.abs(values[index]);
  // A text of at most 15 digits that reads back exactly is, less trailing zeros, the shortest one.
  const places = decimals ?? (magnitude < 1e6 ? FAST_DECIMALS : 7);
  if (!(magnitude < FAST_MAGNITUDE) || places > FAST_DECIMALS) return NOT_PUT;
  const scale = POWERS_OF_TEN[places];
  let whole = magnitude | 0;
  const scaled = (magnitude - whole) * scale;
  let fraction = (scaled + 0.5) | 0;
  // What looks like a tie may have been rounded up to it.
  if (fraction - scaled >= 0.5 && scaled - (fraction - 0.5) + productError(magnitude - whole, scale, scaled) < 0)
    fraction--;
  if (decimals === null && ((whole * scale + fraction) / scale !== magnitude || (magnitude < 1e-6 && magnitude > 0)))
    return NOT_PUT;
  if (fraction === INTEGER_POWERS[places]) {
    fraction = 0;
    whole++;
  }
  let at = start;
  if (values[index] < 0 && (whole | fraction) !== 0) view.setUint8(at++, MINUS);
  at = putWhole(view, at, whole);
  if (fraction === 0) return at;
  view.setUint8(at, decimalMark);
  return putFraction(view, at + 1, fraction, places);
}

function putWhole(view: DataView, start: number, whole: number): number {
  const high = (whole / 10000) | 0;
  const leading = high > 0 ? high : whole;
  const digits = leading < 100 ? (leading < 10 ? 1 : 2) : leading < 1000 ? 3 : 4;
  view.setInt32(start, FOUR_DIGITS[leading] >> (32 - 8 * digits), true);
  if (high === 0) return start + digits;
  view.setInt32(start + digits, FOUR_DIGITS[whole - high * 10000], true);
  return start + digits + 4;
}

/** Puts four digits, not all zeros, and gives the position after the last that is none. */
function putLastDigits(view: DataView, start: number, digits: number): number {
  const text = FOUR_DIGITS[digits];
  view.setInt32(start, text, true);
  return start + 4 - (Math.clz32(text ^ 0x30303030) >> 3);
}

function putFraction(view: DataView, start: number, fraction: number, places: number): number {
  if (places <= 4) return putLastDigits(view, start, Math.imul(fraction, INTEGER_POWERS[4 - places]));
  const nine = Math.imul(fraction, INTEGER_POWERS[FAST_DECIMALS - places]);
  const four = (nine / 100000) | 0;
  const eight = (nine / 10) | 0;
  if (four * 100000 === nine) return putLastDigits(view, start, four);
  view.setInt32(start, FOUR_DIGITS[four], true);
  const end = putLastDigits(view, start + 4, eight - four * 10000);
  view.setUint8(start + 8, ZERO + nine - eight * 10);
  return nine === eight * 10 ? end : start + 9;
}

function writeAsText(out: ByteWriter, value: number, decimals: number | null, decimalMark: number): void {
  let text = decimals === null ? String(value) : value.toFixed(decimals);
  if (decimals && !text.includes("e")) text = text.replace(/\.?0+$/, "");
  if (decimalMark !== POINT) text = text.replace(".", String.fromCharCode(decimalMark));
  out.text(text === "-0" ? "0" : text);
}
