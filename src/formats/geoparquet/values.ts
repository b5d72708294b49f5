// Stored values as those of fields, with every digit (LogicalTypes.md in apache/parquet-format).
import { isUtf8 } from "node:buffer";
import { JsonText, NumberText, type Value } from "../../features/values.js";
import { integerValue, shortestFloat } from "../typed-table/native.js";
import type { ParquetField } from "./native.js";
import { BOOLEAN, DOUBLE, FLOAT, INT32, INT64, INT96, isNested, REQUIRED, type Column } from "./schema.js";

/** May give a number that is not finite, and bytes for text that is not UTF-8. */
export type ReadValue = (bytes: Buffer, start: number, end: number) => Value;

const DAY_SECONDS = 86_400n;
/** The Gregorian calendar repeats after 400 years. */
const CYCLE_DAYS = 146_097;
const JULIAN_DAY_OF_1970 = 2_440_588;

function dateText(days: number): string {
  const cycles = Math.floor(days / CYCLE_DAYS);
  const text = new Date((days - cycles * CYCLE_DAYS) * 86_400_000).toISOString();
  const year = Number(text.slice(0, 4)) + 400 * cycles;
  const sign = year < 0 ? "-" : year > 9999 ? "+" : "";
  return sign + String(Math.abs(year)).padStart(sign ? 6 : 4, "0") + text.slice(4, 10);
}

function timeText(ticks: bigint, digits: number): string {
  const unit = 10n ** BigInt(digits);
  const seconds = Number(ticks / unit);
  const clock = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((n) => String(Math.floor(n)).padStart(2, "0"));
  const decimals = String(ticks % unit)
    .padStart(digits, "0")
    .replace(/(000)+$/, "");
  return clock.join(":") + (decimals && `.${decimals}`);
}

function timestampText(ticks: bigint, digits: number, isUtc: boolean): string {
  const day = DAY_SECONDS * 10n ** BigInt(digits);
  const time = ((ticks % day) + day) % day;
  return `${dateText(Number((ticks - time) / day))}T${timeText(time, digits)}${isUtc ? "Z" : ""}`;
}

function decimalValue(unscaled: bigint, scale: number): Value {
  if (scale === 0) return integerValue(unscaled);
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, "0");
  return new NumberText(`${unscaled < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
}

function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

const readBytes: ReadValue = (bytes, start, end) => new Uint8Array(bytes.subarray(start, end));

const readText: ReadValue = (bytes, start, end) => {
  const text = bytes.toString("utf8", start, end);
  return text.includes("\ufffd") && !isUtf8(bytes.subarray(start, end)) ? readBytes(bytes, start, end) : text;
};

const readJson: ReadValue = (bytes, start, end) => {
  const text = readText(bytes, start, end);
  if (typeof text !== "string") return text;
  try {
    JSON.parse(text);
  } catch {
    return text;
  }
  // Valid JSON has line breaks only between its tokens.
  return new JsonText(text.replace(/[\r\n]+/g, " ").trim());
};

type Reading = readonly [type: Omit<ParquetField, "name">, read: ReadValue];

function integerReading({ type, meaning }: Column): Reading {
  const isLong = type === INT64;
  const whole = (bytes: Buffer, at: number): bigint =>
    isLong ? bytes.readBigInt64LE(at) : BigInt(bytes.readInt32LE(at));
  if (meaning.kind === "date") return [{ type: "date" }, (bytes, at) => dateText(bytes.readInt32LE(at))];
  if (meaning.kind === "time") return [{ type: "time" }, (bytes, at) => timeText(whole(bytes, at), meaning.digits)];
  if (meaning.kind === "timestamp") {
    return [{ type: "datetime" }, (bytes, at) => timestampText(whole(bytes, at), meaning.digits, meaning.isUtc)];
  }
  if (meaning.kind === "decimal") {
    return [decimalField(meaning), (bytes, at) => decimalValue(whole(bytes, at), meaning.scale)];
  }
  const { bits, isSigned } = meaning.kind === "integer" ? meaning : { bits: isLong ? 64 : 32, isSigned: true };
  const field = { type: "integer", bits: Math.min(64, isSigned ? bits : 2 * bits) } as const;
  if (!isLong) return [field, (bytes, at) => (isSigned ? bytes.readInt32LE(at) : bytes.readUInt32LE(at))];
  return [field, (bytes, at) => integerValue(isSigned ? bytes.readBigInt64LE(at) : bytes.readBigUInt64LE(at))];
}

function decimalField({ scale, precision }: { scale: number; precision: number }): Reading[0] {
  return scale ? { type: "real", width: precision + 2, decimals: scale } : { type: "integer", width: precision };
}

/** Decimals of 300 digits take this many bytes. Longer ones would take quadratic time to print. */
const MOST_DECIMAL_BYTES = 128;

function bytesReading({ meaning, typeLength }: Column): Reading {
  if (meaning.kind === "text") return [{ type: "string" }, readText];
  if (meaning.kind === "json") return [{ type: "json" }, readJson];
  if (meaning.kind === "half" && typeLength === 2) {
    return [{ type: "real", bits: 32 }, (bytes, at) => halfFloat(bytes.readUInt16LE(at))];
  }
  if (meaning.kind === "uuid") {
    const read: ReadValue = (bytes, start, end) =>
      bytes.toString("hex", start, end).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    return [{ type: "string" }, read];
  }
  if (meaning.kind !== "decimal") return [{ type: "binary" }, readBytes];
  const read: ReadValue = (bytes, start, end) => {
    if (end - start > MOST_DECIMAL_BYTES) return readBytes(bytes, start, end);
    return decimalValue(
      BigInt.asIntN(8 * (end - start), BigInt(`0x0${bytes.toString("hex", start, end)}`)),
      meaning.scale,
    );
  };
  return [decimalField(meaning), read];
}

/** Impala's and Spark's timestamp: nanoseconds of the day, and the Julian day. */
const readInt96: ReadValue = (bytes, at) => {
  const days = BigInt(bytes.readInt32LE(at + 8) - JULIAN_DAY_OF_1970);
  return timestampText(days * DAY_SECONDS * 10n ** 9n + bytes.readBigInt64LE(at), 9, false);
};

function readingOf(column: Column): Reading {
  const { type } = column;
  if (type === BOOLEAN) return [{ type: "boolean" }, (bytes, at) => bytes[at] !== 0];
  if (type === FLOAT) return [{ type: "real", bits: 32 }, (bytes, at) => shortestFloat(bytes.readFloatLE(at))];
  if (type === DOUBLE) return [{ type: "real", bits: 64 }, (bytes, at) => bytes.readDoubleLE(at)];
  if (type === INT96) return [{ type: "datetime" }, readInt96];
  return type === INT32 || type === INT64 ? integerReading(column) : bytesReading(column);
}

export function valueReader(leaf: Column): ReadValue {
  return readingOf(leaf)[1];
}

export function fieldOf(column: Column): ParquetField {
  const { name, repetition } = column;
  const type = isNested(column) ? ({ type: "json" } as const) : readingOf(column)[0];
  return { name, ...type, ...(repetition === REQUIRED && { required: true }), parquetColumn: column };
}
