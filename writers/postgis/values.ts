// Values in the binary form of each column type. One that the column would round or misread is refused.
import { castValue } from "../../src/features/cast.js";
import {
  JsonText,
  NumberText,
  valueJson,
  valueText,
  type DecimalMark,
  type FieldType,
  type Value,
} from "../../src/features/values.js";
import type { SqlType } from "../../src/formats/postgis/catalogue.js";
import { parseDays, parseTime, parseTimestamp, type Moment } from "../../src/formats/postgis/dates.js";
import { shortestFloat } from "../../src/formats/typed-table/native.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { asDouble, parseDecimal } from "../../src/features/decimals.js";
import { fitsNumeric, writeNumeric } from "./decimals.js";

/** Appends the value's bytes, for which 8 are reserved. False if it does not fit. */
type Write = (out: ByteWriter, value: NonNullable<Value>, modifier: number) => boolean;

function advance(out: ByteWriter, end: number): true {
  out.length = end;
  return true;
}

function whole(size: 2 | 4 | 8): Write {
  const limit = 2 ** (8 * size - 1);
  return (out, value) => {
    if (typeof value === "number" && Number.isSafeInteger(value)) {
      if (value < -limit || value >= limit) return false;
      if (size === 2) out.view.setInt16(out.length, value);
      else out.view.setInt32(out.length + size - 4, value);
      if (size === 8) out.view.setInt32(out.length, Math.floor(value / 2 ** 32));
      return advance(out, out.length + size);
    }
    const text = valueText(value);
    if (size < 8 || !/^-?\d{1,19}$/.test(text) || BigInt.asIntN(64, BigInt(text)) !== BigInt(text)) return false;
    return advance(out, out.bytes.writeBigInt64BE(BigInt(text), out.length));
  };
}

function doubleOf(value: Value): number | undefined {
  if (typeof value === "number") return value;
  return value instanceof NumberText && asDouble(value.text) !== "no" ? Number(value.text) : undefined;
}

/** The modifier is the number of decimals of a second. */
function moment(parse: (text: string) => Moment | undefined, hasZone: boolean): Write {
  return (out, value, modifier) => {
    const found = parse(valueText(value));
    if (!found) return false;
    const isRounded = modifier >= 0 && found.micros % 10n ** BigInt(6 - modifier) !== 0n;
    if (!Number.isNaN(found.offset) && (isRounded || hasZone !== (found.offset !== undefined))) return false;
    return advance(out, out.bytes.writeBigInt64BE(found.micros, out.length));
  };
}

const writeText: Write = (out, value, modifier) => {
  const text = valueText(value);
  if (text.includes("\0") || (modifier >= 4 && text.length > modifier - 4 && Array.from(text).length > modifier - 4))
    return false;
  out.text(text);
  return true;
};

/** Formats without a type for JSON hold it as text. */
function jsonOf(value: Value): string {
  if (typeof value !== "string" || !/^\s*[[{]/.test(value)) return valueJson(value);
  try {
    JSON.parse(value);
    return value;
  } catch {
    return valueJson(value);
  }
}

/** Text that is no JSON is PostgreSQL's own for an array or a composite, such as [0:1]={5,6}. */
const writeStructure: Write = (out, value) => writeText(out, value === "" ? value : jsonOf(value), -1);

/** Text with a leading zero or a plus, as a postcode or a phone number has. As a number it would lose that. */
export function isCode(value: Value): boolean {
  return typeof value === "string" && /^\s*(\+|[−-]?0)\d/.test(value);
}

/** For each type: what text is cast to first, and how it is written. */
const WRITERS = new Map<string, readonly [FieldType, Write]>([
  [
    "bool",
    [
      "boolean",
      (out, value) => typeof value === "boolean" && advance(out, out.bytes.writeUInt8(Number(value), out.length)),
    ],
  ],
  ["int2", ["integer", whole(2)]],
  ["int4", ["integer", whole(4)]],
  ["int8", ["integer", whole(8)]],
  [
    "float4",
    [
      "real",
      (out, value) => {
        const number = doubleOf(value) ?? NaN;
        const fits = Math.fround(number) === number || shortestFloat(Math.fround(number)) === number;
        return fits && advance(out, out.bytes.writeFloatBE(number, out.length));
      },
    ],
  ],
  [
    "float8",
    [
      "real",
      (out, value) => {
        const number = doubleOf(value);
        return number !== undefined && advance(out, out.bytes.writeDoubleBE(number, out.length));
      },
    ],
  ],
  [
    "numeric",
    [
      "real",
      (out, value, modifier) => {
        const decimal = typeof value === "string" ? undefined : parseDecimal(valueText(value));
        if (!decimal || !fitsNumeric(decimal, modifier)) return false;
        writeNumeric(out, decimal);
        return true;
      },
    ],
  ],
  [
    "date",
    [
      "date",
      (out, value) => {
        const days = parseDays(valueText(value));
        return days !== undefined && advance(out, out.bytes.writeInt32BE(days, out.length));
      },
    ],
  ],
  ["time", ["time", moment(parseTime, false)]],
  ["timestamp", ["datetime", moment(parseTimestamp, false)]],
  ["timestamptz", ["datetime", moment(parseTimestamp, true)]],
  ["text", ["string", writeText]],
  ["varchar", ["string", writeText]],
  ["bpchar", ["string", writeText]],
  ["json", ["json", (out, value) => writeText(out, jsonOf(value), -1)]],
  [
    "jsonb",
    [
      "json",
      (out, value) => {
        // The version of jsonb's binary form.
        out.byte(1);
        return writeText(out, new JsonText(jsonOf(value)), -1);
      },
    ],
  ],
  [
    "bytea",
    [
      "binary",
      (out, value) => {
        // Text formats hold bytes as hexadecimal digits.
        const isHex = typeof value === "string" && value.length % 2 === 0 && /^[\da-f]+$/i.test(value);
        const bytes = isHex ? Buffer.from(value, "hex") : value;
        if (bytes instanceof Uint8Array) out.copy(bytes);
        return bytes instanceof Uint8Array;
      },
    ],
  ],
]);

/** The kind of value that a type holds. Undefined for one that is sent as text, and cast by the server. */
export function fieldTypeOf({ base }: SqlType): FieldType | undefined {
  return WRITERS.get(base)?.[0];
}

export function isNumeric(type: SqlType): boolean {
  return fieldTypeOf(type) === "integer" || fieldTypeOf(type) === "real";
}

/** How many bytes of UTF-8 the type is sure to take as they are; -1 if it is none for text. */
export function textCapacity(type: SqlType): number {
  return fieldTypeOf(type) !== "string" ? -1 : type.modifier >= 4 ? type.modifier - 4 : Infinity;
}

/** Appends a value with its size before it; false if it does not fit. Empty text is null in a column of another type. */
export function valueWriter(type: SqlType, mark: DecimalMark | undefined): (out: ByteWriter, value: Value) => boolean {
  const known = WRITERS.get(type.base);
  const [fieldType, write] = known ?? ["string", type.isStructure ? writeStructure : writeText];
  const refusesCodes = isNumeric(type);
  const modifier = known ? type.modifier : -1;
  return (out, given) => {
    if (refusesCodes && isCode(given)) return false;
    out.reserve(12);
    const start = (out.length += 4);
    let value: Value | undefined = given;
    if (value !== null && !write(out, value, modifier)) {
      out.length = start;
      value = castValue(value, fieldType, mark);
      if (value === undefined || (value !== null && !write(out, value, modifier))) return false;
    }
    out.view.setInt32(start - 4, value === null ? -1 : out.length - start);
    return true;
  };
}
