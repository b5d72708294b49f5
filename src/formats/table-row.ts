import { propertiesOf, type Batch } from "../features/batch.js";
import type { Ledger } from "../features/ledger.js";
import { valueText, type Value } from "../features/values.js";

export function countForeignMembers({ records, rows }: Batch, feature: number, ledger: Ledger): void {
  if (!records.hasForeignMembers?.(rows[feature])) return;
  ledger.warn("foreign-members-dropped", "Foreign members of features were dropped: only GeoJSON can hold them.");
}

/** A feature's attributes for a format that has only columns: its id becomes one, and what else is lost is counted. */
export function tableRow(batch: Batch, feature: number, ledger: Ledger): ReadonlyMap<string, Value> {
  const row = batch.rows[feature];
  countForeignMembers(batch, feature, ledger);
  const properties = propertiesOf(batch, feature);
  const id = batch.records.id?.(row);
  if (id === undefined || id === null || batch.records.idsAreRowNumbers) return properties;
  if (properties.has("id") && valueText(properties.get("id")) === valueText(id)) return properties;
  let name = "id";
  while (properties.has(name)) name = `feature_${name}`;
  return new Map([[name, id], ...properties]);
}
