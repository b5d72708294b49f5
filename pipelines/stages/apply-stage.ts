import { keepFeatures, type Batch } from "../../src/features/batch.js";
import { placed } from "../../src/features/errors.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Apply } from "../../src/features/stage.js";

/** `batch` less the features that the ledger has rejected or filtered. */
export function survivors(batch: Batch, { rejected, filtered }: Ledger): Batch {
  if (rejected.size + filtered.size === 0) return batch;
  const stays = (row: number): boolean => !rejected.has(row) && !filtered.has(row);
  return batch.rows.every(stays) ? batch : keepFeatures(batch, (feature) => stays(batch.rows[feature]));
}

export function applyStage(name: string, apply: Apply, batch: Batch, ledger: Ledger): Batch {
  ledger.stage = name;
  let result: Batch;
  try {
    result = apply(batch, ledger) ?? batch;
  } catch (error) {
    throw placed(error, () => ({ stage: name }));
  }
  if (result.geometries.count !== batch.geometries.count || result.rows.length !== batch.rows.length) {
    throw new Error(`The stage ${name} lost or added features without noting it.`);
  }
  return survivors(result, ledger);
}
