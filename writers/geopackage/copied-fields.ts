// From a GeoPackage to a new one, the fields of a row are copied as they are stored, and those that stages add follow.
// Such a row has one cell, of its key and that record, and others only for added values that the record changes.
import { valueAt } from "../../src/features/columns.js";
import type { Field, Value } from "../../src/features/values.js";
import { storedRows } from "../../src/formats/geopackage/native.js";
import { NULL, RecordReader } from "../../src/formats/geopackage/record.js";
import { beginOwnCell, writeCell } from "../../src/formats/typed-table/cells.js";
import type { PropertyCopier } from "../typed-table/rows.js";
import { plainRows } from "./plain-rows.js";
import { isStoredExactly, RecordWriter } from "./record-writer.js";

export const KEY_BYTES = 8;

/** The first `own` of the `fields` are the source's. */
export function fieldCopier(fields: readonly Field[], own: number): PropertyCopier {
  const writer = new RecordWriter();
  const addedFields = fields.slice(own);
  return {
    start({ records, rows, properties, added }, census) {
      const stored = storedRows(records);
      const columns = addedFields.flatMap(({ name }) => (added?.has(name) ? [added.get(name) ?? []] : []));
      if (!stored || properties || columns.length < addedFields.length) return () => false;
      const { fieldsAt } = stored.storage;
      // The values of plain rows are all of a kind, so one of each field tells the census all.
      const untold = [...fieldsAt.keys()];
      return (out, feature) => {
        const row = rows[feature];
        if (!stored.isPlain(row)) return false;
        const record = stored.record(row);
        for (let i = untold.length - 1; i >= 0; i--) {
          if (record.types[fieldsAt[untold[i]]] === NULL) continue;
          const [field] = untold.splice(i, 1);
          census.value(1 + field, fields[field].name, stored.value(row, fields[field].name) ?? null);
        }
        census.key(feature, stored.id(row));
        writer.copy(record, fieldsAt);
        for (let i = 0; i < columns.length; i++) writer.add(valueAt(columns[i], feature), addedFields[i]);
        const start = beginOwnCell(out, KEY_BYTES);
        out.view.setFloat64(start, stored.id(row), true);
        writer.moveTo(out);
        out.view.setUint32(start - 4, out.length - start, true);
        for (let i = 0; i < columns.length; i++) {
          const value = valueAt(columns[i], feature);
          census.value(1 + own + i, addedFields[i].name, value);
          if (value !== null && !isStoredExactly(value, addedFields[i])) writeCell(out, 1 + own + i, value);
        }
        return true;
      };
    },
    startRuns: (batch, census) => plainRows(batch, fields, own, census),
  };
}

/** Fills in the id and the fields that `values` lacks, from the content of a row's own cell. */
export function readCopied(cell: Buffer, fields: readonly Field[], values: Value[]): void {
  const record = new RecordReader(cell, fields.length);
  record.open(KEY_BYTES, cell.length - KEY_BYTES);
  values[0] = cell.readDoubleLE(0);
  fields.forEach(({ type }, i) => {
    const value = record.value(i);
    values[1 + i] ??= type === "boolean" && value !== null ? value === 1 : value;
  });
}
