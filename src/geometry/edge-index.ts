import Flatbush from "flatbush";
import type { Extent } from "../features/geometries.js";
import { between, type Shape, type Vertex } from "./shapes.js";

export interface Edge {
  readonly from: Vertex;
  readonly to: Vertex;
  /** The index of its polygon. */
  readonly owner: number;
  /** The index of its ring in that polygon. */
  readonly ring: number;
}

export function edgeExtent(a: Vertex, b: Vertex): Extent {
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[0], b[0]), Math.max(a[1], b[1])];
}

/** Positive when x, y lies left of the line from `a` to `b`. */
export function side(a: Vertex, b: Vertex, x: number, y: number): number {
  return (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
}

/** 0 for x, 1 for y. */
export type Axis = 0 | 1;

/** Whether a ray from x, y in the direction of the axis crosses the edge. */
function crossesRay(a: Vertex, b: Vertex, x: number, y: number, axis: Axis): boolean {
  const isLeft = side(a, b, x, y) > 0;
  return axis === 0 ? a[1] > y !== b[1] > y && isLeft === b[1] > a[1] : a[0] > x !== b[0] > x && isLeft === b[0] < a[0];
}

/** How many values at the start of a sorted list pass the test. */
function countWhile(sorted: Float64Array, passes: (value: number) => boolean): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(sorted[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** With up to this many edges, the direction of a search does not matter. */
const FEW_EDGES = 256;

/** How far from `a` to `b` the point nearest to x, y lies, from 0 to 1. */
export function shareAlong(a: Vertex, b: Vertex, x: number, y: number): number {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  return Math.min(1, Math.max(0, ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy) || 0));
}

/** The edges of polygons with closed rings, in an R-tree. There must be at least one. */
export class EdgeIndex {
  private readonly edges: Edge[] = [];
  private readonly tree: Flatbush;
  /** The edges' least x, least y, greatest x and greatest y, each sorted. */
  private sortedBounds?: Float64Array[];

  constructor(polygons: readonly Shape[]) {
    polygons.forEach((rings, owner) => {
      rings.forEach((path, ring) => {
        for (let i = 1; i < path.length; i++) this.edges.push({ from: path[i - 1], to: path[i], owner, ring });
      });
    });
    this.tree = new Flatbush(this.edges.length);
    for (const { from, to } of this.edges) this.tree.add(...edgeExtent(from, to));
    this.tree.finish();
  }

  /** The edges whose boxes meet the extent. */
  near(extent: Extent): Edge[] {
    return this.tree.search(...extent).map((edge) => this.edges[edge]);
  }

  /**
   * The edges, in the order of their rings, that meet the strip from the extent to infinity along one axis. It is the
   * axis with fewer edges in the way, so that the strip does not follow a long border.
   */
  strip([minX, minY, maxX, maxY]: Extent): { axis: Axis; edges: Edge[] } {
    const isLarge = this.edges.length > FEW_EDGES;
    const axis = isLarge && this.countBetween(0, minX, maxX) < this.countBetween(1, minY, maxY) ? 1 : 0;
    const found = this.tree.search(minX, minY, axis === 0 ? Infinity : maxX, axis === 1 ? Infinity : maxY);
    return { axis, edges: found.sort((a, b) => a - b).map((edge) => this.edges[edge]) };
  }

  private countBetween(axis: Axis, least: number, greatest: number): number {
    this.sortedBounds ??= [0, 1, 2, 3].map((bound) => {
      const [pick, i] = [bound < 2 ? Math.min : Math.max, bound & 1];
      return new Float64Array(this.edges.map(({ from, to }) => pick(from[i], to[i]))).sort();
    });
    const begun = countWhile(this.sortedBounds[axis], (start) => start <= greatest);
    return begun - countWhile(this.sortedBounds[axis + 2], (end) => end < least);
  }

  /** The first polygon that holds the point, its border included; -1 if none does. */
  ownerAt(x: number, y: number): number {
    return this.locate(x, y).owner;
  }

  /** As `ownerAt`, and whether the point lies on that polygon's border. */
  locate(x: number, y: number): { owner: number; isOnBorder: boolean } {
    const { axis, edges } = this.strip([x, y, x, y]);
    const odd = new Set<number>();
    for (const { from, to, owner } of edges) {
      const isOnBorder = side(from, to, x, y) === 0 && Math.min(from[axis], to[axis]) <= (axis === 0 ? x : y);
      if (isOnBorder) return { owner, isOnBorder };
      if (crossesRay(from, to, x, y, axis) && !odd.delete(owner)) odd.add(owner);
    }
    return { owner: odd.size > 0 ? Math.min(...odd) : -1, isOnBorder: false };
  }

  /** The nearest point on any edge, with its Z and M. */
  nearest(x: number, y: number): Vertex {
    const foot = ({ from, to }: Edge): Vertex => between(from, to, shareAlong(from, to, x, y));
    const distance = (vertex: Vertex): number => Math.hypot(vertex[0] - x, vertex[1] - y);
    let best = foot(this.edges[this.tree.neighbors(x, y, 1)[0]]);
    const reach = distance(best);
    for (const candidate of this.near([x - reach, y - reach, x + reach, y + reach]).map(foot)) {
      if (distance(candidate) < distance(best)) best = candidate;
    }
    return best;
  }
}
