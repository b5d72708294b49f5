// What must be known of a field's values to give it a type that holds them all.
import type { Warn } from "../../src/features/ledger.js";
import { NumberText, type Field } from "../../src/features/values.js";
import type { TraitsOf } from "../typed-table/rows.js";

const [NO_TIME, LOCAL, UTC, OFFSET, NANOSECONDS, OUTSIDE_NANOSECONDS, LONG_DECIMAL] = [1, 2, 4, 8, 16, 32, 64];
const TIME =
  /^(?:(\d{4}-\d\d-\d\d)[T ])?((?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d)?)(?:(?<=:..:..)\.(\d{1,9}))?(Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?$/;

function isDate(text: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).getUTCDate() === Number(text.slice(8));
}

/** Whether the digits say more than the nearest double, printed to as many places. */
function isLongDecimal(text: string): boolean {
  const significant = (number: string): string => number.replace(/e.*|\D/gi, "").replace(/^0+/, "");
  const digits = significant(text.includes(".") ? text.replace(/0+$/, "") : text);
  if (digits.length <= 15 || !text.includes(".") || String(Number(text)) === text) return false;
  return digits.length > 100 || significant(Number(text).toPrecision(digits.length)) !== digits;
}

export const traitsOf: TraitsOf = (value, declared) => {
  if (value instanceof NumberText) return value.text.length > 16 && isLongDecimal(value.text) ? LONG_DECIMAL : 0;
  if (typeof value !== "string") return 0;
  if (declared === "date") return isDate(value) ? 0 : NO_TIME;
  if (declared !== "time" && declared !== "datetime") return 0;
  const [whole, date = "", , decimals = "", zone = ""] = TIME.exec(value) ?? [];
  if (!whole || (declared === "time" ? date || zone : !isDate(date))) return NO_TIME;
  const precision =
    (decimals.length > 6 ? NANOSECONDS : 0) | (date && (date < "1678" || date >= "2262") ? OUTSIDE_NANOSECONDS : 0);
  return precision | (zone ? UTC : LOCAL) | (/[1-9]/.test(zone) ? OFFSET : 0);
};

/** Since midnight or 1970, in units of `digits` decimals of a second. */
export function ticksOf(text: string, digits: number): bigint {
  const [, date = "1970-01-01", clock, decimals = "", zone = "Z"] = TIME.exec(text) ?? [];
  const offset = zone === "Z" ? zone : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : "00"}`;
  const seconds = BigInt(Date.parse(`${date}T${clock}${offset}`) / 1000);
  return seconds * 10n ** BigInt(digits) + BigInt(decimals.padEnd(digits, "0"));
}

/** The field as it can be stored, and for dates and times their clock. */
export function fitted(field: Field, traits: number, warn: Warn): [Field, { digits: number; isUtc: boolean }?] {
  const { name, type } = field;
  const has = (bits: number): boolean => (traits & bits) === bits;
  const asText = (cause: string): [Field] => {
    warn("field-as-text", `The field "${name}" has ${cause}, and was written as text.`);
    return [{ ...field, type: "string" }];
  };
  if (type === "real" && has(LONG_DECIMAL)) return asText("numbers that 64 bits cannot hold");
  if (type !== "date" && type !== "time" && type !== "datetime") return [field];
  if (has(LOCAL | UTC)) return asText("times with and without a zone");
  if (has(NO_TIME) || has(NANOSECONDS | OUTSIDE_NANOSECONDS))
    return asText(`values that Parquet cannot hold as a ${type}`);
  if (has(OFFSET)) warn("zone-dropped", `The times in the field "${name}" were written as the same instants in UTC.`);
  return [field, { digits: has(NANOSECONDS) ? 9 : 6, isUtc: has(UTC) }];
}
