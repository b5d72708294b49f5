// The table that `join` looks up, held in memory by its key.
import { propertiesOf } from "../../src/features/batch.js";
import { DatumflowError } from "../../src/features/errors.js";
import type { TableSource } from "../../src/features/stage.js";
import { JsonText, NumberText, valueText, type Field, type Value } from "../../src/features/values.js";
import { FieldCensus } from "../../src/formats/field-census.js";
import { missingFields, requireFields } from "../../src/formats/known-fields.js";
import { containerNative } from "../../src/formats/typed-table/native.js";

export const MOST_ROWS = 1_000_000;
/** Each thread holds a copy of the table. A value counts with its characters and `VALUE_OVERHEAD`. */
export const MOST_BYTES = 128 << 20;
const VALUE_OVERHEAD = 16;

/** A value as it survives the way to another thread, which keeps no class. */
type Cell = Exclude<Value, NumberText | JsonText> | { readonly number: string } | { readonly json: string };

export interface Table {
  /** The fields that are taken, under the table's names. */
  readonly fields: readonly Field[];
  /** A row may lack its last cells. */
  readonly rows: ReadonlyMap<string, readonly Cell[]>;
  readonly withoutKey: number;
  readonly files: readonly string[];
}

function cellOf(value: Value): Cell {
  if (value instanceof NumberText) return { number: value.text };
  if (value instanceof JsonText) return { json: value.text };
  // The bytes are the reader's, and would be overwritten.
  return value instanceof Uint8Array ? Uint8Array.from(value) : value;
}

export function valueOfCell(cell: Cell = null): Value {
  if (typeof cell !== "object" || cell === null || cell instanceof Uint8Array) return cell;
  return "number" in cell ? new NumberText(cell.number) : new JsonText(cell.json);
}

/** Keys are compared as text, so 007 is not 7. A number that is stored as 12.00 is 12. */
function keyText(value: Value | undefined): string {
  const text = valueText(value);
  return value instanceof NumberText && /^-?\d+\.\d+$/.test(text) ? text.replace(/\.?0+$/, "") : text;
}

/** Undefined where a part is empty: such a key matches nothing. */
export function keyOf(names: readonly string[], valueOf: (name: string) => Value | undefined): string | undefined {
  if (names.length === 1) return keyText(valueOf(names[0])) || undefined;
  const parts = names.map((name) => keyText(valueOf(name)));
  return parts.includes("") ? undefined : JSON.stringify(parts);
}

/** The part of the key that means the rows' ids: a table's primary key is read as those, and is no field. */
async function idPartOf(source: TableSource, key: readonly string[]): Promise<string | undefined> {
  const name = (await missingFields(key, source)).find(
    (one) => one === (containerNative(source.layer)?.idColumn ?? "id"),
  );
  if (name === undefined) return undefined;
  const hasIds = (await source.sample()).some(({ rows, records }) =>
    rows.some((row) => records.id?.(row) !== undefined),
  );
  return hasIds ? name : undefined;
}

/** Without `wanted`, all fields but the key are taken. */
export async function readTable(
  source: TableSource,
  key: readonly string[],
  wanted?: readonly string[],
): Promise<Table> {
  const idPart = await idPartOf(source, key);
  await requireFields([...key.filter((name) => name !== idPart), ...(wanted ?? [])], source);
  const declared = source.layer.fields;
  const census = new FieldCensus(
    wanted?.map((name) => declared.find((field) => field.name === name) ?? []).flat() ??
      declared.filter(({ name }) => !key.includes(name)),
  );
  for (const name of wanted ?? []) census.column(name);
  const rows = new Map<string, Cell[]>();
  let [count, bytes, withoutKey] = [0, 0, 0];
  for await (const batch of source.scan()) {
    for (const feature of batch.rows.keys()) {
      count++;
      const values = propertiesOf(batch, feature);
      const text = keyOf(key, (name) => (name === idPart ? batch.records.id?.(batch.rows[feature]) : values.get(name)));
      if (text === undefined) withoutKey++;
      if (text === undefined) continue;
      if (rows.has(text)) throw repeatedKey(text, count);
      const cells: Cell[] = [];
      for (const [name, value] of values) {
        if (wanted ? !wanted.includes(name) : key.includes(name)) continue;
        const column = census.column(name);
        bytes += census.count(column, value).length + VALUE_OVERHEAD;
        cells[column] = cellOf(value);
      }
      rows.set(text, cells);
      bytes += text.length + VALUE_OVERHEAD;
      if (rows.size > MOST_ROWS || bytes > MOST_BYTES) throw tooLarge();
    }
  }
  // An unmatched feature gets nulls, so no field is required.
  const fields = census
    .fields()
    .map(({ name, type, declared }): Field =>
      declared?.type === type ? { ...declared, required: undefined } : { name, type },
    );
  return { fields, rows, withoutKey, files: source.files };
}

function repeatedKey(key: string, feature: number): DatumflowError {
  const reason = `The key ${key.slice(0, 100)} stands in the table a second time, so a feature would have two rows.`;
  const remedy = "Remove one of the rows, or give a key of several fields that tells them apart.";
  return new DatumflowError({ code: "duplicate-key", feature, reason, remedy });
}

function tooLarge(): DatumflowError {
  const reason = `The table has more than ${MOST_ROWS} rows or ${MOST_BYTES >> 20} MB of values.`;
  const remedy = "Take only the `fields` that you need, filter the table first, or join in a database.";
  return new DatumflowError({ code: "table-too-large", reason, remedy });
}
