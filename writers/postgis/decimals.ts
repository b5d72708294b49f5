// Numbers as decimal digits, and PostgreSQL's binary form of `numeric` (numeric_send in its source).
import type { ByteWriter } from "../../src/io/byte-writer.js";

/** The limits of `numeric`. */
const MOST_WHOLE_DIGITS = 131_072;
const MOST_DECIMALS = 16_383;
const NEGATIVE = 0x4000;

/** The value is 0.`digits` × 10^`point`. The digits have no zeros at either end, and are none for zero. */
export interface Decimal {
  readonly isNegative: boolean;
  readonly digits: string;
  readonly point: number;
  /** The decimals as written, with trailing zeros. */
  readonly scale: number;
}

export function parseDecimal(text: string): Decimal | undefined {
  const match = /^(-?)(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, whole, decimals = "", exponent = "0"] = match;
  const all = (whole + decimals).replace(/^0+/, "");
  let end = all.length;
  while (all[end - 1] === "0") end--;
  const point = end ? all.length - decimals.length + Number(exponent) : 0;
  const scale = Math.max(0, decimals.length - Number(exponent));
  return { isNegative: sign === "-" && end > 0, digits: all.slice(0, end), point, scale };
}

export function isSameDecimal(one: string, other: string): boolean {
  const [a, b] = [parseDecimal(one), parseDecimal(other)];
  return !!a && a.digits === b?.digits && a.point === b.point && a.isNegative === b.isNegative;
}

/** Whether a double, printed with as many digits, gives the text back: 0.10000000000000001 is how some print 0.1. */
export function fitsDouble(text: string): boolean {
  const number = Number(text);
  const count = parseDecimal(text)?.digits.length ?? 0;
  if (isSameDecimal(String(number), text)) return true;
  return count >= 1 && count <= 100 && isSameDecimal(number.toPrecision(count), text);
}

/** Whether numeric with this modifier holds it without rounding. The scale has 11 bits and a sign. */
export function fitsNumeric({ digits, point, scale }: Decimal, modifier: number): boolean {
  if (point > MOST_WHOLE_DIGITS || scale > MOST_DECIMALS) return false;
  if (modifier < 4 || !digits) return true;
  const [precision, decimals] = [(modifier - 4) >> 16, ((modifier - 4) << 21) >> 21];
  return digits.length - point <= decimals && point <= precision - decimals;
}

/** The count of groups of four digits, the power of 10000 of the first, the sign, the scale, and the groups. */
export function writeNumeric(out: ByteWriter, { isNegative, digits, point, scale }: Decimal): void {
  const groupsBeforePoint = Math.ceil(point / 4);
  const padded = "0".repeat(4 * groupsBeforePoint - point) + digits;
  const count = Math.ceil(padded.length / 4);
  const words = [count, count ? groupsBeforePoint - 1 : 0, isNegative ? NEGATIVE : 0, scale];
  for (let i = 0; i < count; i++) words.push(Number(padded.slice(4 * i, 4 * i + 4).padEnd(4, "0")));
  out.reserve(2 * words.length);
  for (const word of words) out.length = out.bytes.writeUInt16BE(word & 0xffff, out.length);
}
