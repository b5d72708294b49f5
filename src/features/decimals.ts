// Numbers as decimal digits, and whether a double holds them.

/** A double holds every number of this many digits. */
const DOUBLE_DIGITS = 15;
/** The limit of toFixed and toPrecision. */
const MOST_PRINTED = 100;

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

function isSameDecimal(one: string, other: string): boolean {
  const [a, b] = [parseDecimal(one), parseDecimal(other)];
  return !!a && a.digits === b?.digits && a.point === b.point && a.isNegative === b.isNegative;
}

/**
 * How a double holds the number: "exact" if it prints as the same value, "padded" if it does so only when printed with as
 * many digits, as 0.1 gives 0.10000000000000001, and else "no".
 */
export function asDouble(text: string): "exact" | "padded" | "no" {
  if (text.length <= DOUBLE_DIGITS && !/e/i.test(text)) return "exact";
  const number = Number(text);
  const shortest = String(number);
  const decimals = text.length - text.indexOf(".") - 1;
  // The usual case of a Shapefile, without taking the text apart.
  if (
    decimals < text.length &&
    decimals <= MOST_PRINTED &&
    !shortest.includes("e") &&
    number.toFixed(decimals) === text
  ) {
    return text.startsWith(shortest) && /^\.?0*$/.test(text.slice(shortest.length)) ? "exact" : "padded";
  }
  if (isSameDecimal(shortest, text)) return "exact";
  const count = parseDecimal(text)?.digits.length ?? 0;
  return count >= 1 && count <= MOST_PRINTED && isSameDecimal(number.toPrecision(count), text) ? "padded" : "no";
}
