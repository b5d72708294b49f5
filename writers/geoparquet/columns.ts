// The columns that we make ourselves, and how a field's value is stored in them.
import { valueJson, valueNumber, valueText, type Field, type Value } from "../../src/features/values.js";
import {
  BOOLEAN,
  BYTE_ARRAY,
  DOUBLE,
  FIXED_BYTES,
  FLOAT,
  INT32,
  INT64,
  OPTIONAL,
  REQUIRED,
  type Column,
  type Meaning,
} from "../../src/formats/geoparquet/schema.js";
import { Encoded, writeStruct, type Fields } from "../../src/formats/geoparquet/thrift.js";
import { writeCounted } from "../../src/formats/typed-table/cells.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { wholeNumber } from "../typed-table/rows.js";
import { ticksOf } from "./traits.js";

const PLAIN: Meaning = { kind: "plain" };

/** Both ways in which parquet.thrift says it: LogicalType, and for older readers ConvertedType. */
function annotationOf(meaning: Meaning): readonly [logical?: Fields, converted?: number] {
  if (meaning.kind === "text") return [{ 1: {} }, 0];
  if (meaning.kind === "date") return [{ 6: {} }, 6];
  if (meaning.kind === "decimal") return [{ 5: { 1: meaning.scale, 2: meaning.precision } }, 5];
  if (meaning.kind === "json") return [{ 12: {} }, 19];
  if (meaning.kind === "integer") return [{ 10: { 1: Encoded.byte(meaning.bits), 2: true } }, 14 + meaning.bits / 8];
  if (meaning.kind !== "time" && meaning.kind !== "timestamp") return [];
  return [{ [meaning.kind === "time" ? 7 : 8]: { 1: meaning.isUtc, 2: { [meaning.digits / 3]: {} } } }];
}

function leafColumn(name: string, type: number, meaning = PLAIN, repetition = OPTIONAL): Column {
  const [logical, convertedType] = annotationOf(meaning);
  const out = new ByteWriter(32);
  if (logical) writeStruct(out, logical);
  const logicalType = logical && out.finish().toString("hex");
  return { name, repetition, meaning, children: [], type, convertedType, logicalType };
}

/** Those of Arrow's widest decimal, which takes 32 bytes. Up to half as many take 16. */
export const MOST_DECIMAL_DIGITS = 76;

export function decimalColumn(name: string, precision: number, scale: number): Column {
  const typeLength = 2 * precision <= MOST_DECIMAL_DIGITS ? 16 : 32;
  return { ...leafColumn(name, FIXED_BYTES, { kind: "decimal", scale, precision }), typeLength, scale, precision };
}

export const SIDES = ["xmin", "ymin", "xmax", "ymax"] as const;

export function geometryColumn(name: string): Column {
  return leafColumn(name, BYTE_ARRAY);
}

export function boxColumn(name: string): Column {
  const children = SIDES.map((side) => leafColumn(side, FLOAT, PLAIN, REQUIRED));
  return { name, repetition: OPTIONAL, meaning: PLAIN, children };
}

/** `clock` is how its times are stored; without one they are text. */
export function fieldColumn(
  { name, type, bits = 64, required }: Field,
  clock?: { digits: number; isUtc: boolean },
): Column {
  const column = (stored: number, meaning?: Meaning): Column =>
    leafColumn(name, stored, meaning, required ? REQUIRED : OPTIONAL);
  if (type === "boolean") return column(BOOLEAN);
  if (type === "real") return column(bits === 32 ? FLOAT : DOUBLE);
  if (type === "integer" && bits < 32) return column(INT32, { kind: "integer", bits, isSigned: true });
  if (type === "integer") return column(bits === 32 ? INT32 : INT64);
  if (type === "binary") return column(BYTE_ARRAY);
  if (type === "json") return column(BYTE_ARRAY, { kind: "json" });
  if (type === "date" && clock) return column(INT32, { kind: "date" });
  if (clock) return column(INT64, { kind: type === "time" ? "time" : "timestamp", ...clock });
  return column(BYTE_ARRAY, { kind: "text" });
}

/** Appends a value that fits a column made by `fieldColumn`. */
export function writeValue(out: ByteWriter, { type, meaning }: Column, value: NonNullable<Value>): void {
  out.reserve(8);
  const { bytes, length } = out;
  if (type === BOOLEAN) out.byte(Number(value));
  else if (type === DOUBLE) out.length = bytes.writeDoubleLE(valueNumber(value), length);
  else if (type === FLOAT) out.length = bytes.writeFloatLE(valueNumber(value), length);
  else if (meaning.kind === "date") out.length = bytes.writeInt32LE(Date.parse(valueText(value)) / 86_400_000, length);
  else if ("digits" in meaning) out.length = bytes.writeBigInt64LE(ticksOf(valueText(value), meaning.digits), length);
  else if (type === INT32) out.length = bytes.writeInt32LE(valueNumber(value), length);
  else if (type === INT64) out.length = bytes.writeBigInt64LE(wholeNumber(value), length);
  else if (meaning.kind === "json") writeCounted(out, valueJson(value));
  else writeCounted(out, meaning.kind === "plain" && value instanceof Uint8Array ? value : valueText(value));
}
