// Turns what the engine finds about vertices into the ledger's entries about features.
import type { Listener } from "../../src/crs/operations/engine.js";
import type { Batch } from "../../src/features/batch.js";
import { firstVertex, type Geometries } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";

export function featureOf(geometries: Geometries, vertex: number): number {
  let low = 0;
  for (let high = geometries.count; high - low > 1;) {
    const middle = (low + high) >>> 1;
    if (firstVertex(geometries, middle) <= vertex) low = middle;
    else high = middle;
  }
  return low;
}

export function listenerFor({ geometries, rows }: Batch, ledger: Ledger): Listener {
  const lastWarned = new Map<string, number>();
  return {
    cares: (vertex) => !ledger.rejected.has(rows[featureOf(geometries, vertex)]),
    report(vertex, verdict) {
      const feature = featureOf(geometries, vertex);
      if (!("message" in verdict)) return ledger.reject(rows[feature], verdict);
      if (lastWarned.get(verdict.message) !== feature) ledger.warn(verdict.code, verdict.message);
      lastWarned.set(verdict.message, feature);
    },
  };
}
