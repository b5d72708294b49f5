// What the encoder notes of each field's values, so that a new table gets types that hold them all.
import { NumberText, type FieldType, type Value } from "../../src/features/values.js";
import { parseDays, parseTime, parseTimestamp } from "../../src/formats/postgis/dates.js";
import { asDouble } from "../../src/features/decimals.js";

/** A double would change the number's digits. */
export const LONG_NUMBER = 1;
/** A date or time that PostgreSQL's types cannot hold as it is. */
export const ODD_TIME = 2;
export const WITHOUT_ZONE = 4;
export const IN_UTC = 8;
export const WITH_OFFSET = 16;
/** The number is a double, printed with more digits than it needs. */
export const PADDED_DOUBLE = 32;

const NUMBER_TRAITS = { exact: 0, padded: PADDED_DOUBLE, no: LONG_NUMBER };

export function traitsOf(value: Value, declared: FieldType | undefined): number {
  if (value instanceof NumberText) return NUMBER_TRAITS[asDouble(value.text)];
  if (typeof value !== "string") return 0;
  if (declared === "date") return parseDays(value) === undefined ? ODD_TIME : 0;
  if (declared !== "time" && declared !== "datetime") return 0;
  const moment = declared === "time" ? parseTime(value) : parseTimestamp(value);
  if (!moment) return ODD_TIME;
  if (Number.isNaN(moment.offset)) return 0;
  return moment.offset === undefined ? WITHOUT_ZONE : moment.offset ? WITH_OFFSET : IN_UTC;
}
