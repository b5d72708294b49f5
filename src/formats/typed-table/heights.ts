// Binary geometries have a Z for all vertices or for none.
import { firstVertex, type Geometries } from "../../features/geometries.js";
import type { Ledger } from "../../features/ledger.js";

export function countMissingHeights(ledger: Pick<Ledger, "warn">): void {
  ledger.warn("missing-z", "Vertices without a height, among others that have one, were written with a height of 0.");
}

/** A vertex's Z, which these formats cannot leave out. */
export function heightOf({ z }: Geometries, vertex: number): number {
  return z && !Number.isNaN(z[vertex]) ? z[vertex] : 0;
}

export function lacksHeights(geometries: Geometries, feature: number): boolean {
  const end = firstVertex(geometries, feature + 1);
  for (let vertex = firstVertex(geometries, feature); vertex < end; vertex++) {
    if (!geometries.z || Number.isNaN(geometries.z[vertex])) return true;
  }
  return false;
}
