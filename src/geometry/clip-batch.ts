import type { Batch } from "../features/batch.js";
import type { Ledger } from "../features/ledger.js";
import { replaceParts, type Shape } from "./shapes.js";

export interface Clipped {
  readonly batch: Batch;
  /** How many features lost a piece, and how many lost everything and were filtered. */
  readonly cut: number;
  readonly removed: number;
}

/** Clips each part of each feature that has any. `clip` gives what is left of a part, or undefined for all of it. */
export function clipBatch(batch: Batch, ledger: Ledger, clip: (part: number) => Shape[] | undefined): Clipped {
  const { count, featureParts } = batch.geometries;
  const replacements = new Map<number, Shape[]>();
  let [cut, removed] = [0, 0];
  for (let feature = 0; feature < count; feature++) {
    if (ledger.rejected.has(batch.rows[feature])) continue;
    const before = replacements.size;
    let left = 0;
    for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
      const shapes = clip(part);
      if (shapes) replacements.set(part, shapes);
      left += shapes?.length ?? 1;
    }
    if (replacements.size === before) continue;
    if (left > 0) cut++;
    else {
      removed++;
      ledger.filter(batch.rows[feature]);
    }
  }
  if (replacements.size === 0) return { batch, cut, removed };
  return { batch: { ...batch, geometries: replaceParts(batch.geometries, replacements) }, cut, removed };
}
