// What a stage can learn of a field for all features at once. Where these cannot tell, it asks `valueOf` for each.
import type { Batch } from "./batch.js";
import { groupCells, parseCells, type CellSpans, type Groups } from "./cell-spans.js";
import { CodedColumn } from "./columns.js";
import type { DecimalMark } from "./values.js";

function cellsOf({ properties, added, records }: Batch, name: string): CellSpans | undefined {
  return properties || added?.has(name) ? undefined : records.cells?.(name);
}

/** Fills `numbers` with the field's, and with NaN for any other value. False if it cannot. */
export function readNumbers(batch: Batch, name: string, mark: DecimalMark, numbers: Float64Array): boolean {
  const column = batch.properties ? undefined : batch.added?.get(name);
  if (column instanceof Float64Array) {
    numbers.set(column);
    return true;
  }
  const cells = cellsOf(batch, name);
  if (!cells) return false;
  return batch.records.numbers?.(name, batch.rows, numbers) ?? parseCells(cells, batch.rows, mark, numbers);
}

/** The features by the field's value, where it has few. */
export function groupsOf(batch: Batch, name: string): Groups | undefined {
  const column = batch.properties ? undefined : batch.added?.get(name);
  if (column instanceof CodedColumn) {
    const firsts = new Uint32Array(column.values.length);
    for (let feature = column.codes.length - 1; feature >= 0; feature--) firsts[column.codes[feature]] = feature;
    return { firsts, codes: column.codes };
  }
  const cells = cellsOf(batch, name);
  return cells && groupCells(cells, batch.rows);
}

/** Whether no feature has any of the fields, as far as that can be told quickly. */
export function surelyLacks({ properties, added, records, rows }: Batch, names: readonly string[]): boolean {
  return !properties && !names.some((name) => added?.has(name)) && records.surelyLacks?.(rows, names) === true;
}
