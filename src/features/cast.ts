import { lenientNumber } from "./number-text.js";
import { NumberText, valueText, type DecimalMark, type FieldType, type Value } from "./values.js";

/** The types to which a value can be cast. */
export const CAST_TYPES = ["string", "integer", "real", "boolean", "date", "time", "datetime"] as const;

/** How a value of each type is written, for messages. */
export const TYPE_EXAMPLES: Readonly<Partial<Record<FieldType, string>>> = {
  integer: "a whole number",
  real: "a number",
  boolean: "true or false",
  date: "a date such as 2024-12-31 or 31.12.2024",
  time: "a time such as 23:59:00",
  datetime: "a date and time such as 2024-12-31 23:59:00",
};

/** `value` as `type`: null if it is empty, undefined if it is not of that type or would lose something. */
export function castValue(value: Value, type: FieldType, mark: DecimalMark = "."): Value | undefined {
  if (value === null || type === "json" || type === "binary") return value;
  if (type === "string") return valueText(value);
  const text = valueText(value).trim();
  if (text === "") return null;
  if (type === "boolean") return toBoolean(text);
  if (type === "date") return toDate(text);
  if (type === "time") return toTime(text);
  if (type === "datetime") return toDateTime(text);
  if (typeof value === "boolean") return Number(value);
  return toNumber(lenientNumber(text, typeof value === "string" ? mark : "."), type);
}

function toNumber(text: string | undefined, type: "integer" | "real"): Value | undefined {
  const number = Number(text);
  if (text === undefined || !Number.isFinite(number)) return undefined;
  if (type === "real") return String(number) === text ? number : new NumberText(text);
  if (/e/i.test(text)) return Number.isSafeInteger(number) ? number : undefined;
  const whole = text.replace(/\.0+$/, "");
  if (whole.includes(".")) return undefined;
  return Number.isSafeInteger(number) ? number + 0 : new NumberText(whole);
}

function toBoolean(text: string): boolean | undefined {
  if (/^(true|t|yes|y|1|wahr|ja|j)$/i.test(text)) return true;
  return /^(false|f|no|n|0|falsch|nein)$/i.test(text) ? false : undefined;
}

/** "01/02/2024" is refused: it is January in one country and February in the next. */
const DATE_FORMS = [
  /^(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)$/,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)$/,
  /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})$/,
];

function toDate(text: string): string | undefined {
  const parts = DATE_FORMS.find((form) => form.test(text))?.exec(text)?.groups;
  if (!parts) return undefined;
  const date = `${parts.year}-${parts.month.padStart(2, "0")}-${parts.day.padStart(2, "0")}`;
  return new Date(date).getUTCDate() === Number(parts.day) ? date : undefined;
}

function toTime(text: string): string | undefined {
  const match = /^([01]?\d|2[0-3]):([0-5]\d)(:(?:[0-5]\d|60)(?:\.\d+)?)? ?(?:(Z)|([+-]\d\d):?(\d\d)?)?$/.exec(text);
  if (!match) return undefined;
  const [, hour, minute, second = ":00", utc = "", zoneHours, zoneMinutes = "00"] = match;
  return `${hour.padStart(2, "0")}:${minute}${second}${zoneHours ? `${zoneHours}:${zoneMinutes}` : utc}`;
}

function toDateTime(text: string): string | undefined {
  const cut = text.search(/[T ]/);
  const date = toDate(cut < 0 ? text : text.slice(0, cut));
  const time = cut < 0 ? "00:00:00" : toTime(text.slice(cut + 1).trim());
  return date && time && `${date}T${time}`;
}
