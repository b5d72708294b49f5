// Douglas and Peucker (1973), with distances to the segment in metres on the ground.
import { squaredLength, type Metric, type MetricAt } from "./metric.js";

/** Beyond this depth a stretch is halved instead, which bounds the time that a spiral or zigzag can take. */
const DEEPEST = 200;

/** Chooses the vertices to keep from the coordinates of one batch. */
export class Thinning {
  readonly isKept: Uint8Array;
  /** The squared distance of the vertex that `farthest` last gave. */
  private distance = 0;

  constructor(
    readonly xy: Float64Array,
    private readonly tolerance: number,
    private readonly metricAt: MetricAt,
  ) {
    this.isKept = new Uint8Array(xy.length / 2);
  }

  /** Thins the vertices `first` to `last`. A closed path keeps at least a triangle. */
  path(first: number, last: number): void {
    const { xy, isKept } = this;
    isKept[first] = isKept[last] = 1;
    if (last - first < 2) return;
    if (xy[2 * first] !== xy[2 * last] || xy[2 * first + 1] !== xy[2 * last + 1]) return this.stretch(first, last, 0);
    const opposite = this.farthest(first, last);
    isKept[opposite] = 1;
    this.farthest(first, opposite);
    const before = this.distance;
    this.farthest(opposite, last);
    const isFirstHalfWider = before >= this.distance;
    this.stretch(first, opposite, 0, isFirstHalfWider);
    this.stretch(opposite, last, 0, !isFirstHalfWider);
  }

  /** Keeps what is needed between two kept vertices; with `mustSplit`, at least one. */
  stretch(first: number, last: number, depth: number, mustSplit = false): void {
    if (last - first < 2) return;
    const farthest = this.farthest(first, last);
    if (this.distance <= this.tolerance ** 2 && !mustSplit) return;
    const split = depth < DEEPEST ? farthest : (first + last) >>> 1;
    this.isKept[split] = 1;
    this.stretch(first, split, depth + 1);
    this.stretch(split, last, depth + 1);
  }

  /** Whether the vertex may lie between the segment and the stretch that it replaces. */
  isNear(vertex: number, first: number, last: number): boolean {
    return squaredDistance(this.xy, vertex, first, last, this.metricAt) <= 2 * this.tolerance ** 2;
  }

  private farthest(first: number, last: number): number {
    let farthest = first;
    let greatest = -1;
    for (let vertex = first + 1; vertex < last; vertex++) {
      const distance = squaredDistance(this.xy, vertex, first, last, this.metricAt);
      // Of equals, the one nearest the middle.
      if (distance > greatest || (distance === greatest && 2 * vertex <= first + last)) {
        farthest = vertex;
        greatest = distance;
      }
    }
    this.distance = greatest;
    return farthest;
  }
}

/** How far along the segment from `first` to `last` its point nearest to `vertex` lies, from 0 to 1. */
export function shareAlong(xy: Float64Array, vertex: number, first: number, last: number, metric: Metric): number {
  const dx = xy[2 * last] - xy[2 * first];
  const dy = xy[2 * last + 1] - xy[2 * first + 1];
  const px = xy[2 * vertex] - xy[2 * first];
  const py = xy[2 * vertex + 1] - xy[2 * first + 1];
  const along = metric.xx * px * dx + metric.xy * (px * dy + py * dx) + metric.yy * py * dy;
  return along > 0 ? Math.min(1, along / squaredLength(metric, dx, dy)) : 0;
}

/** From `vertex` to the segment from `first` to `last`, in square metres. */
export function squaredDistance(
  xy: Float64Array,
  vertex: number,
  first: number,
  last: number,
  metricAt: MetricAt,
): number {
  const metric = metricAt(xy[2 * vertex], xy[2 * vertex + 1]);
  const share = shareAlong(xy, vertex, first, last, metric);
  const dx = xy[2 * vertex] - xy[2 * first] - share * (xy[2 * last] - xy[2 * first]);
  const dy = xy[2 * vertex + 1] - xy[2 * first + 1] - share * (xy[2 * last + 1] - xy[2 * first + 1]);
  return squaredLength(metric, dx, dy);
}
