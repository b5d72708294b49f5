// The fast path of copied-fields.ts: the kernel copies runs of plain rows, and appends the added fields.
import type { Batch } from "../../src/features/batch.js";
import { CodedColumn, valueAt, type Column } from "../../src/features/columns.js";
import { counting } from "../../src/features/counting.js";
import type { Field } from "../../src/features/values.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { TABLE_ADDED, TABLE_ADDED_BYTES, TABLE_COLUMNS } from "../../src/kernel/layout.js";
import * as at from "../../src/kernel/table-rows.js";
import { storedRows } from "../../src/formats/geopackage/native.js";
import { writeCell } from "../../src/formats/typed-table/cells.js";
import { kernelRows } from "../typed-table/kernel-rows.js";
import type { Census, CopyRows } from "../typed-table/rows.js";
import { isStoredExactly, RecordWriter } from "./record-writer.js";

/** The added columns as TABLE_ADDED holds them. The census is told of them at once. */
class AddedColumns {
  readonly out = new ByteWriter(0);
  private readonly writer = new RecordWriter();

  begin(count: number): void {
    this.out.reserve(4 * at.ADDED_INTEGERS * count);
    this.out.length = 4 * at.ADDED_INTEGERS * count;
  }

  /** `index` counts among the added, and `cell` among a row's cells. */
  add(index: number, cell: number, field: Field, column: Column, features: number, census: Census): void {
    const { name, type, bits = 64 } = field;
    if (column instanceof Float64Array && bits === 64 && (type === "real" || type === "integer")) {
      // What the kernel takes of these suits the field, so one tells the census all.
      census.value(cell, name, column.find((number) => !Number.isNaN(number)) ?? null);
      return this.describe(index, type === "real" ? at.ADDED_REALS : at.ADDED_WHOLE_NUMBERS, this.append(column), 0);
    }
    const { out, writer } = this;
    const isCoded = column instanceof CodedColumn;
    const count = isCoded ? column.values.length : features;
    const places = new Int32Array(count + 1).fill(TABLE_ADDED + out.length);
    for (let code = 0; code < count; places[++code] = TABLE_ADDED + out.length) {
      const value = isCoded ? column.values[code] : valueAt(column, code);
      census.value(cell, name, value);
      writer.add(value, field);
      writer.moveTo(out);
      if (value !== null && !isStoredExactly(value, field)) writeCell(out, cell, value);
    }
    this.describe(index, at.ADDED_CODES, this.append(isCoded ? column.codes : counting(0, count)), this.append(places));
  }

  /** Gives the address. */
  private append({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    this.out.copy(new Uint8Array(buffer, byteOffset, byteLength));
    return TABLE_ADDED + this.out.length - byteLength;
  }

  private describe(index: number, ...integers: number[]): void {
    integers.forEach((integer, i) => this.out.view.setInt32(4 * (at.ADDED_INTEGERS * index + i), integer, true));
  }
}

const addedColumns = new AddedColumns();

export function plainRows(batch: Batch, fields: readonly Field[], own: number, census: Census): CopyRows | undefined {
  const { rows, properties, added } = batch;
  const stored = storedRows(batch.records);
  const table = stored?.table;
  if (!stored || !table || properties) return undefined;
  addedColumns.begin(fields.length - own);
  for (const [index, field] of fields.slice(own).entries()) {
    const column = added?.get(field.name);
    if (!column) return undefined;
    addedColumns.add(index, 1 + own + index, field, column, rows.length, census);
  }
  if (addedColumns.out.length > TABLE_ADDED_BYTES) return undefined;
  const { kernel } = table;
  const { columns, fieldsAt } = stored.storage;
  const toAddress = table.hold();
  kernel.bytes.set(addedColumns.out.finish(), TABLE_ADDED);
  let untold = [...fieldsAt.keys()];
  const tell = (field: number): boolean => {
    const feature = kernel.integers[TABLE_COLUMNS / 4 + at.COLUMN_INTEGERS * fieldsAt[field] + at.FIRST_VALUE] - 1;
    const { name } = fields[field];
    if (feature >= 0) census.value(1 + field, name, stored.value(rows[feature], name) ?? null);
    return feature >= 0;
  };
  return kernelRows(kernel, batch, (first, end, skipped) => {
    const next = kernel.run.copyRecords(first, end, skipped, toAddress, columns, fields.length - own);
    if (next === first) return next;
    for (const feature of new Set([skipped + first, skipped + next - 1])) census.key(feature, stored.id(rows[feature]));
    untold = untold.filter((field) => !tell(field));
    return next;
  });
}
