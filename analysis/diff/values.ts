// Whether two attribute values say the same, though their formats spell them differently.
import { JsonText, NumberText, valueText, type DecimalMark, type Value } from "../../src/features/values.js";

/** What the formats of the two sides force. */
export interface Leeway {
  /** Whether two times are equal if they are one instant. */
  readonly ignoresZones?: boolean;
  /** One cannot tell null from empty text. */
  readonly emptyIsNull: boolean;
  /** One cannot tell a missing attribute from null. */
  readonly missingIsNull: boolean;
  /** One pads text with blanks. */
  readonly trimsText: boolean;
  /** The two do not have the same types, so that a number may have become text. */
  readonly crossesTypes: boolean;
  /** Both hold numbers as text. */
  readonly isAllText: boolean;
  readonly marks: readonly [a: DecimalMark, b: DecimalMark];
}

/** No leading zero and no plus: a postcode or phone number that has lost one has changed. */
const PLAIN_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const WHOLE_NUMBER = /^(-?\d+)(\.0*)?$/;
const TIME = /^(\d{4})[-/](\d\d)[-/](\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(\.\d+)?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;
const TRUTH = new Map([
  ...["true", "t", "1"].map((word) => [word, true] as const),
  ...["false", "f", "0"].map((word) => [word, false] as const),
]);
/** What every format that writes a double as text keeps of it. */
const KEPT_DIGITS = 15;

/** One spelling for each number: whole ones with all their digits. Undefined for text that is no plain number. */
function numberSpelling(value: Value, mark: DecimalMark): string | undefined {
  if (typeof value !== "string" && typeof value !== "number" && !(value instanceof NumberText)) return undefined;
  const text = typeof value === "string" && mark === "," ? value.replace(",", ".") : valueText(value);
  if (!PLAIN_NUMBER.test(text)) return undefined;
  const whole = WHOLE_NUMBER.exec(text)?.[1];
  if (whole !== undefined) return whole === "-0" ? "0" : whole;
  const number = Number(text);
  if (!Number.isFinite(number)) return undefined;
  return String(Number.isInteger(number) ? BigInt(number) : Number(number.toPrecision(KEPT_DIGITS)));
}

function sameNumber(a: Value, b: Value, [markA, markB]: Leeway["marks"]): boolean {
  const [one, other] = [numberSpelling(a, markA), numberSpelling(b, markB)];
  if (one === undefined || other === undefined) return false;
  // From this size on, a double is written with an exponent, and holds no more digits than that shows.
  const isHugeDouble = (value: Value): boolean => typeof value === "number" && Math.abs(value) >= 1e21;
  return one === other || ((isHugeDouble(a) || isHugeDouble(b)) && Number(one) === Number(other));
}

function timeSpelling(text: string, inUtc = false): string | undefined {
  const match = TIME.exec(text);
  if (!match) return undefined;
  const [, year, month, day, minutes = "00:00", seconds = ":00", fraction = "", zone = ""] = match;
  const offset = zone && (zone === "Z" ? "+00" : zone.replace(":", "")).padEnd(5, "0");
  const [local, decimals] = [`${year}-${month}-${day}T${minutes}${seconds}`, fraction.replace(/\.?0*$/, "")];
  const instant = inUtc && offset ? Date.parse(`${local}${offset.slice(0, 3)}:${offset.slice(3)}`) : NaN;
  return Number.isNaN(instant) ? local + decimals + offset : `${instant} ${decimals}`;
}

/** Without white space, and with one spelling for each string and each number that a double holds. */
function jsonSpelling(text: string): string {
  return text.replace(/"(?:[^"\\]|\\.)*"|\s+|-?\d[\d.eE+-]*/g, (token) => {
    if (!token.startsWith('"')) return token.trim() && (numberSpelling(token, ".") ?? token);
    try {
      return JSON.stringify(JSON.parse(token));
    } catch {
      return token;
    }
  });
}

function withoutPadding(value: Value | undefined, leeway: Leeway): Value | undefined {
  const trimmed = leeway.trimsText && typeof value === "string" ? value.replace(/(?<! ) +$/, "") : value;
  return (trimmed === "" && leeway.emptyIsNull) || (trimmed === undefined && leeway.missingIsNull) ? null : trimmed;
}

/** `isTime` where either side declares the field a date or a time stamp. */
export function sameValue(one: Value | undefined, other: Value | undefined, leeway: Leeway, isTime: boolean): boolean {
  if (one === other) return true;
  if (one instanceof NumberText && other instanceof NumberText && one.text === other.text) return true;
  const [a, b] = [withoutPadding(one, leeway), withoutPadding(other, leeway)];
  if (a === b) return true;
  if (a === null || b === null || a === undefined || b === undefined) return false;
  if (typeof a === "string" && typeof b === "string") {
    if (isTime) return (timeSpelling(a, leeway.ignoresZones) ?? a) === (timeSpelling(b, leeway.ignoresZones) ?? b);
    return leeway.isAllText && !/e/i.test(a + b) && sameNumber(a, b, leeway.marks);
  }
  const kindOf = (value: Value): string => (value instanceof NumberText ? "number" : typeof value);
  if (kindOf(a) !== kindOf(b) && !leeway.crossesTypes) return false;
  const [textA, textB] = [valueText(a), valueText(b)];
  if (typeof a === "boolean" || typeof b === "boolean") {
    return TRUTH.get(textA.toLowerCase()) === TRUTH.get(textB.toLowerCase());
  }
  if (a instanceof Uint8Array || b instanceof Uint8Array) return textA.toLowerCase() === textB.toLowerCase();
  if (a instanceof JsonText || b instanceof JsonText) return jsonSpelling(textA) === jsonSpelling(textB);
  return sameNumber(a, b, leeway.marks);
}

/** Text by which to pair features. Keys 7, "7" and 7.0 are one, and "07" is another. */
export function keyText(value: Value | undefined, mark: DecimalMark = "."): string {
  if (typeof value === "number" && Number.isSafeInteger(value)) return String(value);
  const text = valueText(value).trimEnd();
  return typeof value === "string" && !/^-?\d+[.,]\d*0$|^-?\d+,\d+$/.test(text)
    ? text
    : (numberSpelling(value ?? null, mark) ?? text);
}

/** Text that is the same for all values that `sameValue` may take as equal, and for a few more. */
export function looseText(value: Value | undefined, mark: DecimalMark): string {
  const text = valueText(value).trimEnd().toLowerCase();
  if (TRUTH.has(text)) return TRUTH.get(text) ? "1" : "0";
  return (
    numberSpelling(text, mark) ??
    timeSpelling(text.toUpperCase(), true) ??
    (/^[[{]/.test(text) ? jsonSpelling(text) : text)
  );
}
