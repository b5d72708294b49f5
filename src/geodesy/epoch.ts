const DECIMAL_YEAR = /^\d{4}([.,]\d*)?$/;
const ISO_DATE =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?)?)?$/i;
/** ISO's basic form, as in dBASE files and GNSS logs: 20210702 or 20210702T120000Z. */
const BASIC_DATE = /^(\d{4})(\d\d)(\d\d)(?:T(\d\d)(\d\d)(\d\d(?:[.,]\d+)?)?(?:Z|([+-])(\d\d)(\d\d)?)?)?$/i;
/** 14.03.2020, and 2020/03/14 or 2020.03.14. In 03/04/2020 the day and the month are ambiguous, so it is not read. */
const DAY_FIRST = /^(?<day>\d\d?)\. ?(?<month>\d\d?)\. ?(?<year>\d{4})(?:(?:,? +|T)(?<time>\d\d?:.*))?$/;
const YEAR_FIRST = /^(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)(?:(?:,? +|T)(?<time>\d\d?:.*))?$/;
const MINUTE = 60_000;

/** Outside these years a number is far more likely a placeholder (0, 9999) or a day count than an epoch. */
const [FIRST_YEAR, LAST_YEAR] = [1900, 2200];

/**
 * A decimal year (2021.5) or a date (ISO 8601, 14.03.2020, 2020/03/14) with or without a time, as a decimal year; NaN
 * for anything else, and outside 1900 to 2200. A date alone means its start, and a time without an offset is UTC.
 */
export function parseEpoch(value: string | number): number {
  const year = typeof value === "number" ? value : parseText(value.trim());
  return year >= FIRST_YEAR && year <= LAST_YEAR ? year : NaN;
}

function inIsoForm(text: string): string {
  const parts = (DAY_FIRST.exec(text) ?? YEAR_FIRST.exec(text))?.groups;
  if (!parts) return "";
  const time = parts.time ? `T${parts.time.replace(/^\d:/, "0$&")}` : "";
  return `${parts.year}-${parts.month.padStart(2, "0")}-${parts.day.padStart(2, "0")}${time}`;
}

function parseText(text: string): number {
  if (DECIMAL_YEAR.test(text)) return Number(text.replace(",", "."));
  const match = ISO_DATE.exec(text) ?? BASIC_DATE.exec(text) ?? ISO_DATE.exec(inIsoForm(text));
  if (!match) return NaN;
  const [year, month, day] = [+match[1], +match[2], +match[3]];
  const [hour, minute] = [+(match[4] ?? 0), +(match[5] ?? 0)];
  const second = match[6] ? +match[6].replace(",", ".") : 0;
  const midnight = Date.UTC(year, month - 1, day);
  const isDate = year >= FIRST_YEAR && month >= 1 && month <= 12 && day >= 1 && midnight < Date.UTC(year, month, 1);
  if (!isDate || hour > 23 || minute > 59 || second >= 61) return NaN;
  const offset = match[7] ? (match[7] === "-" ? -1 : 1) * (60 * +match[8] + +(match[9] ?? 0)) : 0;
  const instant = midnight + (60 * hour + minute - offset) * MINUTE + 1000 * second;
  const start = Date.UTC(year, 0, 1);
  return year + (instant - start) / (Date.UTC(year + 1, 0, 1) - start);
}
