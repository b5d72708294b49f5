import { propertiesOf, type Batch } from "../features/batch.js";
import type { Layer } from "../features/layer.js";
import type { Ledger } from "../features/ledger.js";
import { valueText, type Field, type Value } from "../features/values.js";

export function countForeignMembers({ records, rows }: Batch, feature: number, ledger: Ledger): void {
  if (!records.hasForeignMembers?.(rows[feature])) return;
  ledger.warn("foreign-members-dropped", "Foreign members of features were dropped: only GeoJSON can hold them.");
}

/** The name of the column for ids. */
export function idName(isTaken: (name: string) => boolean): string {
  let name = "id";
  while (isTaken(name)) name = `feature_${name}`;
  return name;
}

/** The column for the layer's keys, if it needs one. */
export function keyField({ keys, fields }: Layer): Field | undefined {
  if (keys !== "needed") return undefined;
  return { name: idName((name) => fields.some((field) => field.name === name)), type: "integer", bits: 64 };
}

/**
 * A feature's attributes for a format that has only columns: its id becomes one, and what else is lost is counted.
 * With `needsKey` it does so even where it repeats the row's number or the property "id".
 */
export function tableRow(batch: Batch, feature: number, ledger: Ledger, needsKey = false): ReadonlyMap<string, Value> {
  const row = batch.rows[feature];
  countForeignMembers(batch, feature, ledger);
  const properties = propertiesOf(batch, feature);
  const id = batch.records.id?.(row);
  if (id === undefined || id === null) return properties;
  const isRepeated = properties.has("id") && valueText(properties.get("id")) === valueText(id);
  if (!needsKey && (isRepeated || batch.records.idsAreRowNumbers)) return properties;
  return new Map([[idName((name) => properties.has(name)), id], ...properties]);
}
