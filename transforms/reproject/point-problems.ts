// Turns what the engine finds about vertices into the ledger's entries about features.
import type { PointProblems } from "../../src/crs/operations/engine.js";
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

export function pointProblemsFor({ geometries, rows }: Batch, ledger: Ledger): PointProblems {
  const lastWarned = new Map<string, number>();
  return {
    cares: (vertex) => !ledger.rejected.has(rows[featureOf(geometries, vertex)]),
    report(vertex, pointStatus) {
      const feature = featureOf(geometries, vertex);
      if (!("message" in pointStatus)) return ledger.reject(rows[feature], pointStatus);
      if (lastWarned.get(pointStatus.message) !== feature) ledger.warn(pointStatus.code, pointStatus.message);
      lastWarned.set(pointStatus.message, feature);
    },
  };
}
