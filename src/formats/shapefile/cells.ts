import { NumberText, type FieldType, type Value } from "../../features/values.js";
import type { TextCodec } from "../../io/encodings.js";
import { ASTERISK, BLANK, type Column } from "./dbase.js";

/** Reads the cell that takes the bytes from `start` up to `end`. */
export type ReadCell = (bytes: Buffer, start: number, end: number, codec: TextCodec) => Value;

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;
/** Every decimal number of this many digits comes back unchanged from a double. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
/** Below this, JavaScript prints an exponent. */
const LEAST_PLAIN_NUMBER = 1e-6;

/** Where a cell's text ends: before its padding, or at a zero byte, after which some programs leave rubbish. */
export function textEnd(bytes: Uint8Array, start: number, end: number): number {
  while (end > start && bytes[end - 1] === BLANK) end--;
  let at = start;
  while (at < end && bytes[at] !== 0) at++;
  while (at > start && bytes[at - 1] === BLANK) at--;
  return at;
}

/** The length of UTF-8 text less a last character that was cut short at the field's width. */
export function wholeCharactersEnd(bytes: Uint8Array, start: number, end: number): number {
  let lead = end - 1;
  while (lead > start && end - lead < 3 && (bytes[lead] & 0xc0) === 0x80) lead--;
  const needed = bytes[lead] >= 0xf0 ? 4 : bytes[lead] >= 0xe0 ? 3 : bytes[lead] >= 0xc2 ? 2 : 0;
  return lead >= start && end - lead < needed ? lead : end;
}

const readText: ReadCell = (bytes, start, cellEnd, codec) => {
  const end = textEnd(bytes, start, cellEnd);
  if (end === start) return null;
  if (codec.encoding === "utf-8") return bytes.toString("utf8", start, wholeCharactersEnd(bytes, start, end));
  let at = start;
  while (at < end && bytes[at] < 0x80) at++;
  return at === end ? bytes.toString("latin1", start, end) : codec.decode(bytes, start, end);
};

/** Trailing zeros are padding, but one stays in "5.0", so that a whole number in a real field stays real. */
const readNumber: ReadCell = (bytes, start, cellEnd, codec) => {
  while (start < cellEnd && bytes[start] === BLANK) start++;
  let end = textEnd(bytes, start, cellEnd);
  if (start === end || bytes[start] === ASTERISK) return null;
  const first = bytes[start] === MINUS ? start + 1 : start;
  let point = -1;
  for (let at = first; at < end; at++) {
    if (bytes[at] === POINT && point < 0) point = at;
    else if (bytes[at] < ZERO || bytes[at] > ZERO + 9) return readOddNumber(codec.decode(bytes, start, end));
  }
  const wholeDigits = (point < 0 ? end : point) - first;
  if (wholeDigits === 0 || point === end - 1 || (wholeDigits > 1 && bytes[first] === ZERO)) {
    return readOddNumber(bytes.toString("latin1", start, end));
  }
  if (point >= 0) while (end > point + 2 && bytes[end - 1] === ZERO) end--;
  const decimals = point < 0 ? 0 : end - point - 1;
  if (wholeDigits + decimals <= EXACT_DIGITS && (point < 0 || bytes[end - 1] !== ZERO)) {
    let digits = 0;
    for (let at = first; at < end; at++) if (at !== point) digits = 10 * digits + (bytes[at] - ZERO);
    const size = digits / POWERS_OF_TEN[decimals];
    if (size >= LEAST_PLAIN_NUMBER || size === 0) return first > start ? 0 - size : size;
  }
  return new NumberText(bytes.toString("latin1", start, end));
};

/** Exponents, decimal commas, plus signs, leading zeros and bare points. What is no number at all stays text. */
function readOddNumber(text: string): Value {
  const match = /^([+-]?) *(\d*)(?:[.,](\d*))?(?:[eEdD]([+-]?\d+))?$/.exec(text);
  if (!match) return text;
  const [, sign, whole, fraction = "", exponent = ""] = match;
  if (!whole && !fraction) return exponent ? text : null;
  const decimals = fraction && `.${fraction.replace(/0+$/, "") || "0"}`;
  const json = `${sign === "-" ? sign : ""}${whole.replace(/^0+/, "") || "0"}${decimals}${exponent && `e${exponent}`}`;
  const value = Number(json);
  if (!Number.isFinite(value)) return text;
  const isShortReal = exponent && whole.length + decimals.length <= EXACT_DIGITS + 1 && !Number.isInteger(value);
  return isShortReal || String(value) === json ? value : new NumberText(json);
}

const readDate: ReadCell = (bytes, start, end, codec) => {
  const text = codec.decode(bytes, start, textEnd(bytes, start, end)).trim();
  if (/^[0*]*$/.test(text)) return null;
  return text.replace(/^(\d{4})(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$/, "$1-$2-$3");
};

const readLogical: ReadCell = (bytes, start, end) => {
  while (start < end - 1 && bytes[start] === BLANK) start++;
  const letter = String.fromCharCode(bytes[start]);
  return "TtYyJj1".includes(letter) ? true : "FfNn0".includes(letter) ? false : null;
};

const readDouble: ReadCell = (bytes, start) => {
  const value = bytes.readDoubleLE(start);
  return Number.isFinite(value) ? value : null;
};

/** FoxPro's money: a count of ten-thousandths. */
const readCurrency: ReadCell = (bytes, start) => {
  const count = bytes.readBigInt64LE(start);
  const digits = String(count < 0n ? -count : count).padStart(5, "0");
  return readOddNumber(`${count < 0n ? "-" : ""}${digits.slice(0, -4)}.${digits.slice(-4)}`);
};

const JULIAN_DAY_OF_1970 = 2_440_588;

/** FoxPro's timestamp: a Julian day and the milliseconds since midnight, in no stated time zone. */
const readTimestamp: ReadCell = (bytes, start) => {
  const day = bytes.readInt32LE(start);
  const time = new Date((day - JULIAN_DAY_OF_1970) * 86_400_000 + bytes.readInt32LE(start + 4));
  return day === 0 || Number.isNaN(time.getTime()) ? null : time.toISOString().replace(/(\.000)?Z$/, "");
};

type Kind = readonly [type: FieldType, read: ReadCell];

/** The kinds that are stored in binary, by letter and width. */
const BINARY_KINDS: Readonly<Record<string, Kind | undefined>> = {
  I4: ["integer", (bytes, start) => bytes.readInt32LE(start)],
  B8: ["real", readDouble],
  Y8: ["real", readCurrency],
  T8: ["datetime", readTimestamp],
};

/** A column's type, and how its cells are read. A kind that we do not know is kept as bytes. */
export function columnKind({ kind, width, decimals }: Column): Kind {
  if (kind === "C" || width === 0 || (kind === "M" && width > 4)) return ["string", readText];
  if (kind === "N" || kind === "F") return [decimals ? "real" : "integer", readNumber];
  if (kind === "D") return ["date", readDate];
  if (kind === "L") return ["boolean", readLogical];
  return BINARY_KINDS[kind + width] ?? ["binary", (bytes, start, end) => Uint8Array.from(bytes.subarray(start, end))];
}
