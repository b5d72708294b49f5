import { JsonText, NumberText, valueText, type Field, type FieldType, type Value } from "../features/values.js";
import { BOOLEAN, DATE, INTEGER, REAL, STRING } from "../kernel/tally-table.js";

/** What the values of one field have been so far. Plain data, so that it can travel in a piece's `meta`. */
export interface FieldTally {
  readonly name: string;
  /** The types of the values that are not null, as bits. */
  kinds: number;
  /** The longest `valueText`, in UTF-8 bytes. */
  textBytes: number;
  /** The same in characters. */
  textLength: number;
  /** Of numbers written without an exponent: the most characters before the point, with the sign, and after it. */
  integerDigits: number;
  decimals: number;
  /** What the largest whole number needs: 32, 53 (a double holds it exactly), 64, or Infinity. */
  integerBits: number;
}

/** A field whose type holds every value that was seen. `width` and `decimals` of `declared` may be too small. */
export interface CensusField extends Readonly<Omit<FieldTally, "kinds">> {
  readonly type: FieldType;
  readonly declared?: Field;
  /** Whether values of other types have to be written as their `valueText`, which a writer reports. */
  readonly mixed: boolean;
}

/** Of some numbers without an exponent, of which the whole ones fit 32 bits. All in characters; 0 without any. */
export interface NumeralSizes {
  readonly longest: number;
  readonly integerDigits: number;
  readonly decimals: number;
  readonly hasIntegers: boolean;
}

const KIND = {
  string: STRING,
  integer: INTEGER,
  real: REAL,
  boolean: BOOLEAN,
  date: DATE,
  json: 32,
  binary: 64,
} as const;
const NUMBER = KIND.integer | KIND.real;
const TEXT = KIND.string | KIND.date;
/** The kinds of value that each type holds; the first that fits is the type of a field that declares none. */
const HOLDS: Record<FieldType, number> = {
  string: TEXT,
  integer: KIND.integer,
  real: NUMBER,
  boolean: KIND.boolean,
  json: KIND.json,
  binary: KIND.binary,
  date: KIND.date,
  time: TEXT,
  datetime: TEXT,
};
const [HYPHEN, DOT, NINE] = [0x2d, 0x2e, 0x39];
const ISO_DATE = /^\d{4}-\d\d-\d\d$/;

/**
 * The types and widths that fit all the values of each field. An encoder counts its batch and sends `tallies` along;
 * the assembler merges them in order. Fields are in the order declared, then first seen, wherever the batches were cut.
 */
export class FieldCensus {
  readonly tallies: FieldTally[] = [];
  private readonly columns = new Map<string, number>();

  constructor(private readonly declared: readonly Field[] = []) {
    for (const { name } of declared) this.column(name);
  }

  /** The field's index in `tallies`; a new name is added. */
  column(name: string): number {
    let column = this.columns.get(name);
    if (column === undefined) {
      column =
        this.tallies.push({
          name,
          kinds: 0,
          textBytes: 0,
          textLength: 0,
          integerDigits: 0,
          decimals: 0,
          integerBits: 32,
        }) - 1;
      this.columns.set(name, column);
    }
    return column;
  }

  /** Counts one value and gives its `valueText`. */
  count(column: number, value: Value): string {
    if (value === null) return "";
    const tally = this.tallies[column];
    const text = valueText(value);
    if (typeof value === "number" || value instanceof NumberText) countNumber(tally, text);
    else tally.kinds |= kindOf(value);
    if (3 * text.length > tally.textBytes) tally.textBytes = Math.max(tally.textBytes, Buffer.byteLength(text));
    if (text.length > tally.textLength) tally.textLength = text.length;
    return text;
  }

  /** `count` for a string, given as the UTF-8 from `start` up to `end`. */
  countString(column: number, bytes: Buffer, start: number, end: number): void {
    const tally = this.tallies[column];
    const isDate =
      end - start === 10 && bytes[start + 4] === HYPHEN && ISO_DATE.test(bytes.toString("latin1", start, end));
    tally.kinds |= isDate ? KIND.date : KIND.string;
    if (end - start > tally.textBytes) tally.textBytes = end - start;
    if (end - start <= tally.textLength) return;
    let length = 0;
    // A character of four bytes counts twice, as in a string.
    for (let at = start; at < end; at++) length += bytes[at] >= 0xf0 ? 2 : (bytes[at] & 0xc0) === 0x80 ? 0 : 1;
    if (length > tally.textLength) tally.textLength = length;
  }

  /** `count` for a number, given as its text in JSON. */
  countNumeral(column: number, bytes: Buffer, start: number, end: number): void {
    const tally = this.tallies[column];
    const length = end - start;
    let point = -1;
    let hasExponent = false;
    for (let at = start; at < end; at++) {
      if (bytes[at] === DOT) point = at - start;
      else if (bytes[at] > NINE) hasExponent = true;
    }
    if (hasExponent || (point < 0 && length > 9)) countNumber(tally, bytes.toString("latin1", start, end));
    else countDigits(tally, length, point);
    if (length > tally.textBytes) tally.textBytes = length;
    if (length > tally.textLength) tally.textLength = length;
  }

  /** `countNumeral` for many. */
  countNumerals(column: number, { longest, integerDigits, decimals, hasIntegers }: NumeralSizes): void {
    const tally = this.tallies[column];
    tally.kinds |= (hasIntegers ? KIND.integer : 0) | (decimals > 0 ? KIND.real : 0);
    tally.textBytes = Math.max(tally.textBytes, longest);
    tally.textLength = Math.max(tally.textLength, longest);
    tally.integerDigits = Math.max(tally.integerDigits, integerDigits);
    tally.decimals = Math.max(tally.decimals, decimals);
  }

  countRow(row: ReadonlyMap<string, Value>): void {
    for (const [name, value] of row) this.count(this.column(name), value);
  }

  /** Adds the tallies of another census, and gives for each of its columns the column here. */
  merge(tallies: readonly FieldTally[]): number[] {
    return tallies.map((other) => {
      const column = this.column(other.name);
      const tally = this.tallies[column];
      tally.kinds |= other.kinds;
      for (const key of ["textBytes", "textLength", "integerDigits", "decimals", "integerBits"] as const) {
        tally[key] = Math.max(tally[key], other[key]);
      }
      return column;
    });
  }

  /** One per column. A field keeps its declared type if its values fit that; one with only nulls is text otherwise. */
  fields(): CensusField[] {
    const declaredByName = new Map(this.declared.map((field) => [field.name, field]));
    return this.tallies.map(({ kinds, ...sizes }) => {
      const declared = declaredByName.get(sizes.name);
      const fits = (type: FieldType) => (kinds & ~HOLDS[type]) === 0;
      const type = declared && fits(declared.type) ? declared.type : (Object.keys(HOLDS) as FieldType[]).find(fits);
      return { ...sizes, declared, type: type ?? "string", mixed: type === undefined };
    });
  }
}

function kindOf(value: Exclude<Value, null | number>): number {
  if (typeof value === "string") return value.length === 10 && ISO_DATE.test(value) ? KIND.date : KIND.string;
  if (typeof value === "boolean") return KIND.boolean;
  return value instanceof JsonText ? KIND.json : KIND.binary;
}

function countNumber(tally: FieldTally, text: string): void {
  if (text.includes("e") || text.includes("E")) {
    tally.kinds |= KIND.real;
    return;
  }
  const point = text.indexOf(".");
  countDigits(tally, text.length, point);
  if (point < 0 && text.length > 9) tally.integerBits = Math.max(tally.integerBits, integerBits(text));
}

/** `point` is the place of the decimal point, or -1. */
function countDigits(tally: FieldTally, length: number, point: number): void {
  tally.kinds |= point < 0 ? KIND.integer : KIND.real;
  tally.integerDigits = Math.max(tally.integerDigits, point < 0 ? length : point);
  if (point >= 0) tally.decimals = Math.max(tally.decimals, length - point - 1);
}

function integerBits(text: string): number {
  const value = Number(text);
  if (value === (value | 0)) return 32;
  if (Number.isSafeInteger(value)) return 53;
  return text.length <= 20 && BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? 64 : Infinity;
}
