import { isUtf8 } from "node:buffer";
import type { Records } from "../../src/features/batch.js";
import { DatumflowError } from "../../src/features/errors.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import type { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Field, Properties, Value } from "../../src/features/values.js";
import { badRecord } from "../../src/formats/typed-table/shapes.js";
import { compactJson } from "../../src/formats/geojson/compact.js";

/** Rows of typed values, in the order of the fields; a feature's id follows them. */
export class TableRecords implements Records {
  readonly rows: Value[][] = [];

  constructor(
    readonly format: string,
    private readonly fields: readonly Field[],
    readonly idsAreRowNumbers = false,
  ) {}

  get count(): number {
    return this.rows.length;
  }

  properties(row: number): Properties {
    const properties: Properties = new Map();
    const values = this.rows[row];
    for (let i = 0; i < this.fields.length; i++) properties.set(this.fields[i].name, values[i]);
    return properties;
  }

  value(row: number, name: string): Value | undefined {
    return this.rows[row][this.fields.findIndex((field) => field.name === name)];
  }

  id(row: number): Value | undefined {
    return this.rows[row][this.fields.length] ?? undefined;
  }
}

/** Rejects the row whose decoding threw `error`. A RangeError is a read past the end of the record. */
export function rejectRow(error: unknown, row: number, builder: GeometryBuilder, ledger: Ledger): void {
  const known = error instanceof RangeError ? badRecord("The record is damaged.", "bad-record") : error;
  if (!(known instanceof DatumflowError)) throw error;
  ledger.reject(row, known.fault);
  builder.discardOpenFeature();
  builder.endFeature(NULL_GEOMETRY);
}

/** Whether the bytes are UTF-8. */
export function isText(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    if (bytes[at] < 0x80) continue;
    // A call into the runtime is not worth it for a letter of two bytes.
    const isPair = bytes[at] >= 0xc2 && bytes[at] < 0xe0 && at + 1 < end && (bytes[at + 1] & 0xc0) === 0x80;
    if (!isPair) return isUtf8(new Uint8Array(bytes.buffer, bytes.byteOffset + at, end - at));
    at++;
  }
  return true;
}

export function badText({ name }: Field): DatumflowError {
  return badRecord(`The text in the field "${name}" is not UTF-8, as the format demands.`, "bad-encoding");
}

/** A stored value as its field means it. One that is not of the field's type stays as it is. */
export function typedValue(value: Value, { name, type }: Field, ledger: Ledger): Value {
  if (typeof value === "string") return type === "json" && isJson(value) ? compactJson(value) : value;
  if (typeof value !== "number") return value;
  if (type === "boolean" && (value === 0 || value === 1)) return value === 1;
  if (Number.isFinite(value)) return value;
  ledger.warn("non-finite-number", `NaN and infinite values in the field "${name}" were read as null.`);
  return null;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
