// Takes the pairs of features, and counts what differs.
import { firstVertex } from "../../src/features/geometries.js";
import { Distances } from "./distances.js";
import type { GeometryComparer } from "./geometry.js";
import type { Pairing } from "./keys.js";
import { MOST_DIFFERENCES, noDiffCounts, type Difference } from "./model.js";
import type { PairVisitor } from "./pair.js";
import { isForeign, numberOf, type Placed } from "./side.js";
import type { Spot, Spots } from "./spots.js";

const MOST_FIELDS = 5;
/** Puts what only B has after all of A. */
const AFTER_A = 2 ** 40;

function rankOf({ a, b = 0 }: Pick<Difference, "a" | "b">): number {
  return a ?? AFTER_A + b;
}

export class Findings implements PairVisitor {
  readonly counts = noDiffCounts();
  readonly distances = new Distances();
  /** The first differences in the order of A's features, although the partitions are compared in another order. */
  readonly differences: Difference[] = [];
  repeatedKeys = 0;

  constructor(
    private readonly geometry: GeometryComparer,
    private readonly pairing: Pairing,
    private readonly spots: Spots | undefined,
  ) {}

  both(a: Placed, i: number, b: Placed, j: number, key?: string): void {
    const { counts, geometry, spots } = this;
    if (isForeign(a, i) || isForeign(b, j)) return;
    counts.a++;
    counts.b++;
    const message = geometry.compare(a.batch.geometries, i, b.batch.geometries, j);
    const fields = this.pairing.attributes.compare(a.batch, i, b.batch, j);
    const { metres } = geometry.gap;
    const hasDistance = !Number.isNaN(metres);
    if (hasDistance) this.distances.add(metres);
    if (spots && hasDistance) spots.add({ ...geometry.gap, kind: message ? "geometry" : "equal" });
    if (!message && !fields) return;
    const place = { a: numberOf(a, i), b: numberOf(b, j), ...this.keyed(key) };
    if (message) {
      counts.geometryDiffers++;
      this.note({ kind: "geometry", ...place, message, ...(hasDistance && { distance: metres }) });
      if (!hasDistance && !this.mark("geometry", a, i)) this.mark("geometry", b, j);
    }
    if (fields) {
      counts.attributesDiffer++;
      const first = fields.slice(0, MOST_FIELDS);
      const texts = first.map((field) => `${field.name} is ${field.a ?? "missing"} in A, ${field.b ?? "missing"} in B`);
      if (fields.length > first.length) texts.push(`${fields.length - first.length} more`);
      this.note({ kind: "attributes", ...place, message: texts.join("; "), fields: first });
      this.mark("attributes", b, j);
    }
  }

  only(kind: "onlyInA" | "onlyInB", placed: Placed, feature: number, key?: string): void {
    if (isForeign(placed, feature)) return;
    const side = kind === "onlyInA" ? "a" : "b";
    this.counts[side]++;
    this.counts[kind]++;
    this.note({
      kind,
      [side]: numberOf(placed, feature),
      ...this.keyed(key),
      message: `only in ${side.toUpperCase()}`,
    });
    this.mark(kind, placed, feature);
  }

  repeated(): void {
    this.repeatedKeys++;
  }

  coincide(a: Placed, i: number, b: Placed, j: number): boolean {
    return this.geometry.compare(a.batch.geometries, i, b.batch.geometries, j) === undefined;
  }

  reach({ batch: { geometries } }: Placed, feature: number): number {
    const { ruler, tolerance } = this.geometry;
    const at = 2 * firstVertex(geometries, feature);
    const step = 1 / ruler.metres;
    // Twice as much, since the scale varies along a feature.
    return (2 * tolerance * step) / Math.sqrt(ruler.squared(geometries.xy[at], geometries.xy[at + 1], step, 0)) || 0;
  }

  private keyed(key: string | undefined): Pick<Difference, "key"> {
    return key === undefined || this.pairing.by === "attributes" ? {} : { key };
  }

  private note(difference: Difference): void {
    const { differences } = this;
    let at = differences.length;
    while (at > 0 && rankOf(differences[at - 1]) > rankOf(difference)) at--;
    if (at === MOST_DIFFERENCES) return;
    differences.splice(at, 0, difference);
    differences.length = Math.min(differences.length, MOST_DIFFERENCES);
  }

  /** False if the feature has no place. */
  private mark(kind: Spot["kind"], { batch: { geometries } }: Placed, feature: number): boolean {
    const vertex = firstVertex(geometries, feature);
    if (vertex === firstVertex(geometries, feature + 1)) return false;
    this.spots?.add({ kind, x: geometries.xy[2 * vertex], y: geometries.xy[2 * vertex + 1], dx: 0, dy: 0, metres: 0 });
    return true;
  }
}
