// Douglas and Peucker (1973), with distances to the segment in metres on the ground.
import { loadKernel, type Kernel } from "../kernel/kernel.js";
import {
  DEEPEST_SPLIT,
  MOST_PATH_VERTICES,
  PATH_KEPT,
  PATH_X,
  PATH_XX,
  PATH_XY,
  PATH_Y,
  PATH_YY,
} from "../kernel/layout.js";
import { squaredLength, type Metric, type MetricAt } from "./metric.js";

const METRIC_SLOTS = 1 << 10;

/** Chooses the vertices to keep from the coordinates of one batch. */
export class Thinning {
  readonly isKept: Uint8Array;
  /** The squared distance of the vertex that `farthest` last gave. */
  private distance = 0;
  /** The metrics of recent vertices: the vertex plus one, then xx, xy and yy. */
  private metrics: Float64Array | undefined;
  private readonly kernel = loadKernel();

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
    const isClosed = xy[2 * first] === xy[2 * last] && xy[2 * first + 1] === xy[2 * last + 1];
    if (this.kernel && last - first < MOST_PATH_VERTICES) return this.thinInKernel(this.kernel, first, last, isClosed);
    if (!isClosed) return this.stretch(first, last, 0);
    const opposite = this.farthest(first, last);
    isKept[opposite] = 1;
    const inFirstHalf = this.farthest(first, opposite);
    const before = this.distance;
    const inSecondHalf = this.farthest(opposite, last);
    const after = this.distance;
    const least = this.tolerance ** 2;
    if (opposite - first >= 2 && (before > least || before >= after)) this.split(first, inFirstHalf, opposite, 0);
    if (last - opposite >= 2 && (after > least || before < after)) this.split(opposite, inSecondHalf, last, 0);
  }

  /** The fast path. */
  private thinInKernel({ run, bytes, doubles }: Kernel, first: number, last: number, isClosed: boolean): void {
    const { xy, isKept, metricAt } = this;
    for (let k = 0; k <= last - first; k++) {
      const x = (doubles[PATH_X / 8 + k] = xy[2 * (first + k)]);
      const y = (doubles[PATH_Y / 8 + k] = xy[2 * (first + k) + 1]);
      const metric = metricAt(x, y);
      doubles[PATH_XX / 8 + k] = metric.xx;
      doubles[PATH_XY / 8 + k] = metric.xy;
      doubles[PATH_YY / 8 + k] = metric.yy;
      bytes[PATH_KEPT + k] = 0;
    }
    run.thinPath(last - first, this.tolerance * this.tolerance, Number(isClosed));
    for (let k = 1; k < last - first; k++) isKept[first + k] |= bytes[PATH_KEPT + k];
  }

  /** Keeps what is needed between two kept vertices; with `mustSplit`, at least one. */
  stretch(first: number, last: number, depth: number, mustSplit = false): void {
    if (last - first < 2) return;
    const farthest = this.farthest(first, last);
    if (this.distance <= this.tolerance * this.tolerance && !mustSplit) return;
    this.split(first, depth < DEEPEST_SPLIT ? farthest : (first + last) >>> 1, last, depth);
  }

  private split(first: number, middle: number, last: number, depth: number): void {
    this.isKept[middle] = 1;
    this.stretch(first, middle, depth + 1);
    this.stretch(middle, last, depth + 1);
  }

  /** Whether the vertex may lie between the segment and the stretch that it replaces. */
  isNear(vertex: number, first: number, last: number): boolean {
    return squaredDistance(this.xy, vertex, first, last, this.metricAt) <= 2 * this.tolerance ** 2;
  }

  /** The loop is `squaredDistance`, written out: this is where simplifying spends its time. */
  private farthest(first: number, last: number): number {
    const { xy } = this;
    const metrics = (this.metrics ??= new Float64Array(4 * METRIC_SLOTS));
    const dx = xy[2 * last] - xy[2 * first];
    const dy = xy[2 * last + 1] - xy[2 * first + 1];
    let farthest = first;
    let greatest = -1;
    for (let vertex = first + 1; vertex < last; vertex++) {
      const slot = 4 * (vertex & (METRIC_SLOTS - 1));
      if (metrics[slot] !== vertex + 1) this.findMetric(vertex, metrics, slot);
      const xx = metrics[slot + 1];
      const mixed = metrics[slot + 2];
      const yy = metrics[slot + 3];
      const px = xy[2 * vertex] - xy[2 * first];
      const py = xy[2 * vertex + 1] - xy[2 * first + 1];
      const along = xx * px * dx + mixed * (px * dy + py * dx) + yy * py * dy;
      const share = along > 0 ? Math.min(1, along / (xx * dx * dx + 2 * mixed * dx * dy + yy * dy * dy)) : 0;
      const x = px - share * dx;
      const y = py - share * dy;
      const distance = xx * x * x + 2 * mixed * x * y + yy * y * y;
      // Of equals, the one nearest the middle.
      if (distance > greatest || (distance === greatest && 2 * vertex <= first + last)) {
        farthest = vertex;
        greatest = distance;
      }
    }
    this.distance = greatest;
    return farthest;
  }

  private findMetric(vertex: number, metrics: Float64Array, slot: number): void {
    const { xx, xy, yy } = this.metricAt(this.xy[2 * vertex], this.xy[2 * vertex + 1]);
    metrics[slot] = vertex + 1;
    metrics[slot + 1] = xx;
    metrics[slot + 2] = xy;
    metrics[slot + 3] = yy;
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
