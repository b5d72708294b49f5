// Numbers as people and spreadsheets write them: 3.530.769,92 or 3'530'769.92.
import type { DecimalMark } from "./values.js";

/** Blanks of several widths, and apostrophes. */
const NEUTRAL_SEPARATORS = " \u00a0\u2009\u202f'’";

function numberPattern(mark: DecimalMark, separators: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?<separator>[${separators}])\\d{3}(?:\\k<separator>\\d{3})*`;
  return new RegExp(`^([+−-]?)(?=[${mark}]?\\d)(\\d*|${grouped})(?:[${mark}](\\d*))?([eE][+-]?\\d+)?$`);
}

const PATTERNS = {
  ".": numberPattern(".", `,${NEUTRAL_SEPARATORS}`),
  ",": numberPattern(",", `.${NEUTRAL_SEPARATORS}`),
};

/** No real number is written longer, and a pattern should not be run over megabytes. */
const MOST_CHARACTERS = 400;

/** The number in `text` as JSON writes it, with all its digits; undefined if it is none. */
export function canonicalNumber(text: string, mark: DecimalMark): string | undefined {
  const match = text.length > MOST_CHARACTERS ? null : PATTERNS[mark].exec(text.trim());
  if (!match) return undefined;
  const [, sign, whole, , decimals, exponent = ""] = match;
  const digits = whole.replace(/\D/g, "").replace(/^0+/, "") || "0";
  return `${sign && sign !== "+" ? "-" : ""}${digits}${decimals ? `.${decimals}` : ""}${exponent}`;
}

/** Whether the one mark in `text` could part thousands as well as decimals, as in "1.234". */
export function isAmbiguousNumber(text: string): boolean {
  return /^[+−-]?[1-9]\d{0,2}[.,]\d{3}$/.test(text.trim());
}

function otherMark(mark: DecimalMark): DecimalMark {
  return mark === "." ? "," : ".";
}

/** `canonicalNumber` with either mark. Only "1.234" needs `mark`, and is no number if it has the other one. */
export function lenientNumber(text: string, mark: DecimalMark): string | undefined {
  if (isAmbiguousNumber(text) && !text.includes(mark)) return undefined;
  return canonicalNumber(text, mark) ?? canonicalNumber(text, otherMark(mark));
}
