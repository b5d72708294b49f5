// A feature's id and attributes as the fields that a tile will hold (Vector Tile Specification 2.1, 4.2 and 4.4):
// the id if there is one, then a key and a value for each attribute.
import { propertiesOf, type Batch } from "../../src/features/batch.js";
import type { Ledger } from "../../src/features/ledger.js";
import { NumberText, valueText, type FieldType, type Value } from "../../src/features/values.js";
import { countForeignMembers, tableRow } from "../../src/formats/table-row.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { writeVarint } from "../../src/io/varint.js";
import { keyOf } from "../typed-table/rows.js";
import { endField, FIXED_64, startField, tag, VARINT, writeBigVarint, writeText } from "./protobuf.js";

export const ID_TAG = tag(1, VARINT);
const LAYER = { keys: 3, values: 4 };
const VALUE = { string: 1, double: 3, uint: 5, sint: 6, bool: 7 };

/** What the values of one field were. */
export interface FieldRange {
  type: "Number" | "String" | "Boolean";
  /** NaN unless all are integers. */
  min: number;
  max: number;
}

export function joinField(fields: Map<string, FieldRange>, name: string, range: FieldRange): void {
  const known = fields.get(name);
  if (!known) return void fields.set(name, range);
  if (known.type !== range.type) known.type = "String";
  known.min = Math.min(known.min, range.min);
  known.max = Math.max(known.max, range.max);
}

type TileValue = string | boolean | number | bigint;

/** A number that neither 64 bits nor a double can hold stays text. */
function numberOf({ text }: NumberText): TileValue {
  const number = Number(text);
  if (!/^-?\d+$/.test(text) || Number.isSafeInteger(number)) return Number.isFinite(number) ? number : text;
  return BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : text;
}

function tileValue(value: NonNullable<Value>): TileValue {
  return typeof value !== "object" ? value : value instanceof NumberText ? numberOf(value) : valueText(value);
}

/** Gives the value if it was written as an integer, else NaN. */
function writeValue(out: ByteWriter, value: TileValue, isReal: boolean): number {
  if (typeof value === "string") {
    writeText(out, VALUE.string, value);
  } else if (typeof value === "boolean") {
    out.byte(tag(VALUE.bool, VARINT));
    out.byte(Number(value));
  } else if (typeof value === "bigint" || (!isReal && Number.isSafeInteger(value))) {
    out.byte(tag(value < 0 ? VALUE.sint : VALUE.uint, VARINT));
    if (typeof value === "number" && value >= 0) writeVarint(out, value);
    else writeBigVarint(out, value < 0 ? -2n * BigInt(value) - 1n : BigInt(value));
    return Number(value);
  } else {
    out.byte(tag(VALUE.double, FIXED_64));
    out.reserve(8);
    out.view.setFloat64(out.length, value, true);
    out.length += 8;
  }
  return NaN;
}

export class AttributeEncoder {
  readonly fields = new Map<string, FieldRange>();

  constructor(
    private readonly types: ReadonlyMap<string, FieldType>,
    private readonly batch: Batch,
    private readonly ledger: Ledger,
  ) {}

  write(out: ByteWriter, feature: number): void {
    const { batch, ledger } = this;
    const id = keyOf(batch.records.id?.(batch.rows[feature]));
    if (id !== undefined) {
      out.byte(ID_TAG);
      writeBigVarint(out, BigInt(id));
      countForeignMembers(batch, feature, ledger);
    }
    // An id that is no whole number becomes an attribute.
    for (const [name, given] of id === undefined ? tableRow(batch, feature, ledger) : propertiesOf(batch, feature)) {
      if (given === null) continue;
      const value = tileValue(given);
      writeText(out, LAYER.keys, name);
      const start = startField(out, LAYER.values);
      const integer = writeValue(out, value, this.types.get(name) === "real");
      endField(out, start);
      const type = typeof value === "string" ? "String" : typeof value === "boolean" ? "Boolean" : "Number";
      joinField(this.fields, name, { type, min: integer, max: integer });
    }
  }
}
