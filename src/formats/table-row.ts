import { propertiesOf, type Batch } from "../features/batch.js";
import type { Ledger } from "../features/ledger.js";
import { valueText, type Value } from "../features/values.js";

/** A feature's attributes for a format that has only columns: its id becomes one, and what else is lost is counted. */
export function tableRow(batch: Batch, feature: number, ledger: Ledger): ReadonlyMap<string, Value> {
  const row = batch.rows[feature];
  if (batch.records.hasForeignMembers?.(row)) {
    ledger.warn("foreign-members-dropped", "Foreign members of features were dropped: only GeoJSON can hold them.");
  }
  const properties = propertiesOf(batch, feature);
  const id = batch.records.id?.(row);
  if (id === undefined || id === null) return properties;
  if (properties.has("id") && valueText(properties.get("id")) === valueText(id)) return properties;
  let name = "id";
  while (properties.has(name)) name = `feature_${name}`;
  return new Map([[name, id], ...properties]);
}
