// A triangulated shift: linear within each triangle, by barycentric weights (EPSG methods 1137, 1138 and 1145).
import { STRIDE, type Operation } from "../operation.js";

export interface Triangulation {
  /** x and y of each vertex. */
  readonly source: Float64Array;
  /** Absent where only heights change. */
  readonly target?: Float64Array;
  /** What is added to the height at each vertex, in metres. */
  readonly heightOffsets?: Float64Array;
  /** Three vertices each. */
  readonly triangles: Uint32Array;
  /** The triangle that is extended to a point outside them all; without it, such a point becomes NaN. */
  readonly fallback?: "nearest_side" | "nearest_centroid";
}

/** As a share of the triangle: a point on the outer edge must not fall off through rounding. */
const EDGE = 1e-10;
/** Cells per triangle, on average, above which the index is made coarser; long slivers would otherwise fill the memory. */
const MAX_ENTRIES = 32;

/** Finds the triangle of a point through a regular raster of cells, each listing the triangles whose boxes reach it. */
class Mesh {
  /** Of the three vertices, after `find`. */
  readonly weights = new Float64Array(3);
  private readonly box = [Infinity, Infinity, -Infinity, -Infinity];
  private side: number;
  private readonly starts: Uint32Array;
  private readonly entries: Uint32Array;

  constructor(
    private readonly xy: Float64Array,
    private readonly triangles: Uint32Array,
    private readonly fallback: Triangulation["fallback"],
  ) {
    const { box } = this;
    for (let i = 0; i < xy.length; i++) {
      box[i & 1] = Math.min(box[i & 1], xy[i]);
      box[2 + (i & 1)] = Math.max(box[2 + (i & 1)], xy[i]);
    }
    this.side = Math.ceil(Math.sqrt(triangles.length / 3));
    while (this.entryCount() > (MAX_ENTRIES * triangles.length) / 3) this.side = Math.ceil(this.side / 2);
    const starts = (this.starts = new Uint32Array(this.side ** 2 + 1));
    this.forEachEntry((cell) => starts[cell + 1]++);
    for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
    const next = starts.slice();
    this.entries = new Uint32Array(starts[starts.length - 1]);
    this.forEachEntry((cell, triangle) => (this.entries[next[cell]++] = triangle));
  }

  /** Where the triangle's vertices start in `triangles`, or -1. */
  find(x: number, y: number): number {
    if (!Number.isFinite(x + y)) return -1;
    const { weights, starts, entries } = this;
    const cell = this.cellOf(y, 1) * this.side + this.cellOf(x, 0);
    for (let k = starts[cell]; k < starts[cell + 1]; k++) {
      if (this.weigh(entries[k], x, y) && Math.min(weights[0], weights[1], weights[2]) >= -EDGE) return entries[k];
    }
    return this.fallback ? this.nearest(x, y) : -1;
  }

  private cellOf(value: number, axis: number): number {
    const share = (value - this.box[axis]) / (this.box[2 + axis] - this.box[axis]);
    return Math.max(0, Math.min(this.side - 1, Math.floor(share * this.side) || 0));
  }

  private cellRange(triangle: number, axis: number): [number, number] {
    const cells = [0, 1, 2].map((k) => this.cellOf(this.xy[2 * this.triangles[triangle + k] + axis], axis));
    return [Math.min(...cells), Math.max(...cells)];
  }

  private entryCount(): number {
    let count = 0;
    for (let triangle = 0; triangle < this.triangles.length; triangle += 3) {
      const [[left, right], [bottom, top]] = [this.cellRange(triangle, 0), this.cellRange(triangle, 1)];
      count += (right - left + 1) * (top - bottom + 1);
    }
    return count;
  }

  private forEachEntry(visit: (cell: number, triangle: number) => void): void {
    for (let triangle = 0; triangle < this.triangles.length; triangle += 3) {
      const [[left, right], [bottom, top]] = [this.cellRange(triangle, 0), this.cellRange(triangle, 1)];
      for (let row = bottom; row <= top; row++) {
        for (let column = left; column <= right; column++) visit(row * this.side + column, triangle);
      }
    }
  }

  /** False for a triangle without area. */
  private weigh(triangle: number, x: number, y: number): boolean {
    const { xy, triangles, weights } = this;
    const a = 2 * triangles[triangle];
    const b = 2 * triangles[triangle + 1];
    const c = 2 * triangles[triangle + 2];
    const ax = xy[a] - xy[c];
    const ay = xy[a + 1] - xy[c + 1];
    const bx = xy[b] - xy[c];
    const by = xy[b + 1] - xy[c + 1];
    const area = ax * by - ay * bx;
    weights[0] = ((x - xy[c]) * by - (y - xy[c + 1]) * bx) / area;
    weights[1] = ((y - xy[c + 1]) * ax - (x - xy[c]) * ay) / area;
    weights[2] = 1 - weights[0] - weights[1];
    return area !== 0;
  }

  private nearest(x: number, y: number): number {
    const { xy, triangles } = this;
    let [found, least] = [-1, Infinity];
    for (let triangle = 0; triangle < triangles.length; triangle += 3) {
      let [distance, sumX, sumY] = [Infinity, 0, 0];
      for (let k = 0; k < 3; k++) {
        const from = 2 * triangles[triangle + k];
        sumX += xy[from];
        sumY += xy[from + 1];
        distance = Math.min(distance, squaredDistanceToSide(xy, from, 2 * triangles[triangle + ((k + 1) % 3)], x, y));
      }
      if (this.fallback === "nearest_centroid") distance = (sumX / 3 - x) ** 2 + (sumY / 3 - y) ** 2;
      if (distance < least && this.weigh(triangle, x, y)) [found, least] = [triangle, distance];
    }
    if (found >= 0) this.weigh(found, x, y);
    return found;
  }
}

function squaredDistanceToSide(xy: Float64Array, from: number, to: number, x: number, y: number): number {
  const dx = xy[to] - xy[from];
  const dy = xy[to + 1] - xy[from + 1];
  const along = ((x - xy[from]) * dx + (y - xy[from + 1]) * dy) / (dx * dx + dy * dy);
  // From the vertex itself, so that all triangles that share it tie exactly and the first wins.
  if (along >= 1) return (xy[to] - x) ** 2 + (xy[to + 1] - y) ** 2;
  const share = along > 0 ? along : 0;
  return (xy[from] + share * dx - x) ** 2 + (xy[from + 1] + share * dy - y) ** 2;
}

/** Acts on x and y in the vertices' own unit. The inverse is exact: it takes the same triangles at their targets. */
export function triangulatedShift({ source, target, heightOffsets, triangles, fallback }: Triangulation): Operation {
  const mapping = (from: Float64Array, to: Float64Array | undefined, sign: number): Operation["forward"] => {
    let mesh: Mesh | undefined;
    return (xyzt) => {
      const { weights } = (mesh ??= new Mesh(from, triangles, fallback));
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        const triangle = mesh.find(xyzt[i], xyzt[i + 1]);
        if (triangle < 0) {
          xyzt[i] = xyzt[i + 1] = NaN;
          continue;
        }
        if (to) xyzt[i] = xyzt[i + 1] = 0;
        for (let k = 0; k < 3; k++) {
          const vertex = triangles[triangle + k];
          if (heightOffsets) xyzt[i + 2] += sign * weights[k] * heightOffsets[vertex];
          if (!to) continue;
          xyzt[i] += weights[k] * to[2 * vertex];
          xyzt[i + 1] += weights[k] * to[2 * vertex + 1];
        }
      }
    };
  };
  return { forward: mapping(source, target, 1), inverse: mapping(target ?? source, target && source, -1) };
}
