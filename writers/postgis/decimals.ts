// PostgreSQL's binary form of `numeric` (numeric_send in its source).
import type { Decimal } from "../../src/features/decimals.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";

/** The limits of `numeric`. */
const MOST_WHOLE_DIGITS = 131_072;
const MOST_DECIMALS = 16_383;
const NEGATIVE = 0x4000;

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
