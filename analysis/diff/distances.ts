import type { Distance } from "./model.js";

/** Each class is 0.1 % wider than the one below. */
const CLASSES_PER_E = 1000;
/** In metres: all below it share a class. */
const SMALLEST = 1e-9;

/** Statistics in flat memory. The percentile is one of the distances, at most 0.1 % above the exact one. */
export class Distances {
  private readonly classes = new Map<number, { count: number; max: number }>();
  private count = 0;
  private sum = 0;

  add(metres: number): void {
    this.sum += metres;
    this.enter(Math.floor(Math.log(Math.max(metres, SMALLEST)) * CLASSES_PER_E), 1, metres);
  }

  addAll(other: Distances): void {
    this.sum += other.sum;
    for (const [rank, { count, max }] of other.classes) this.enter(rank, count, max);
  }

  summary(): Distance {
    const sorted = [...this.classes.values()].sort((a, b) => a.max - b.max);
    let seen = 0;
    const p95 = sorted.find(({ count }) => (seen += count) >= 0.95 * this.count)?.max ?? 0;
    return { max: sorted.at(-1)?.max ?? 0, mean: this.count && this.sum / this.count, p95 };
  }

  private enter(rank: number, count: number, max: number): void {
    this.count += count;
    const known = this.classes.get(rank);
    if (!known) return void this.classes.set(rank, { count, max });
    known.count += count;
    if (max > known.max) known.max = max;
  }
}
