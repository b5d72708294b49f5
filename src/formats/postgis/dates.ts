// Between ISO 8601 and PostgreSQL's binary dates and times, which count days or microseconds from 2000-01-01.

const EPOCH_MS = Date.UTC(2000, 0, 1);
const DAY_MS = 86_400_000;
const DAY_MICROS = 86_400_000_000n;
const ENDLESS_DAYS = new Map([
  ["infinity", 2 ** 31 - 1],
  ["-infinity", -(2 ** 31)],
]);
const ENDLESS_MICROS = new Map([
  ["infinity", 2n ** 63n - 1n],
  ["-infinity", -(2n ** 63n)],
]);

/** Throws a RangeError beyond the year 275760. */
export function dateText(days: number): string {
  if (Math.abs(days) >= 2 ** 31 - 1) return days > 0 ? "infinity" : "-infinity";
  return new Date(EPOCH_MS + days * DAY_MS).toISOString().slice(0, -14);
}

export function timestampText(micros: bigint, zone: "Z" | ""): string {
  for (const [text, endless] of ENDLESS_MICROS) if (micros === endless) return text;
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const seconds = new Date(EPOCH_MS + Number((micros - fraction) / 1000n)).toISOString().slice(0, -5);
  const decimals = fraction ? `.${String(fraction).padStart(6, "0").replace(/000$/, "")}` : "";
  return seconds + decimals + zone;
}

/** Undefined unless the text is a day of the calendar. */
export function parseDays(text: string): number | undefined {
  if (!/^(\d{4}|[+-]\d{6})-\d\d-\d\d$/.test(text)) return ENDLESS_DAYS.get(text);
  const date = new Date(text);
  return date.getUTCDate() === Number(text.slice(-2)) ? (date.getTime() - EPOCH_MS) / DAY_MS : undefined;
}

export interface Moment {
  /** In UTC, where the text has a zone. */
  readonly micros: bigint;
  /** In minutes east of UTC; undefined without a zone, and NaN for infinity, which suits any. */
  readonly offset: number | undefined;
}

const TIME = /^([01]\d|2[0-3]|24(?=[:.0]+$)):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,6})0*)?)?(Z|([+-])(\d\d):?(\d\d)?)?$/;

/** Undefined also for a leap second, and for digits beyond the microsecond. */
export function parseTime(text: string): Moment | undefined {
  const match = TIME.exec(text) as (string | undefined)[] | null;
  if (!match) return undefined;
  const [, hour, minute, second = 0, decimals = "", zone, sign, zoneHours = 0, zoneMinutes = 0] = match;
  const offset = (sign === "-" ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  const seconds = 3600 * Number(hour) + 60 * (Number(minute) - offset) + Number(second);
  return { micros: BigInt(1e6 * seconds + Number(decimals.padEnd(6, "0"))), offset: zone ? offset : undefined };
}

export function parseTimestamp(text: string): Moment | undefined {
  const endless = ENDLESS_MICROS.get(text);
  if (endless !== undefined) return { micros: endless, offset: NaN };
  const cut = text.search(/[T ]/);
  const days = parseDays(text.slice(0, cut));
  const time = parseTime(text.slice(cut + 1));
  return days === undefined || !time ? undefined : { ...time, micros: BigInt(days) * DAY_MICROS + time.micros };
}
