import Flatbush from "flatbush";
import type { Extent } from "../features/geometries.js";
import { between, type Shape, type Vertex } from "./shapes.js";

export interface Edge {
  readonly from: Vertex;
  readonly to: Vertex;
  /** The index of its polygon. */
  readonly owner: number;
}

export function edgeExtent(a: Vertex, b: Vertex): Extent {
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[0], b[0]), Math.max(a[1], b[1])];
}

/** Positive when x, y lies left of the line from `a` to `b`. */
export function side(a: Vertex, b: Vertex, x: number, y: number): number {
  return (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
}

/** Whether a ray from x, y towards greater x crosses the edge. */
function crossesRay(a: Vertex, b: Vertex, x: number, y: number): boolean {
  return a[1] > y !== b[1] > y && side(a, b, x, y) > 0 === b[1] > a[1];
}

/** How far from `a` to `b` the point nearest to x, y lies, from 0 to 1. */
export function shareAlong(a: Vertex, b: Vertex, x: number, y: number): number {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  return Math.min(1, Math.max(0, ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy) || 0));
}

/** The edges of polygons with closed rings, in an R-tree. There must be at least one. */
export class EdgeIndex {
  private readonly edges: Edge[] = [];
  private readonly tree: Flatbush;

  constructor(polygons: readonly Shape[]) {
    polygons.forEach((rings, owner) => {
      for (const ring of rings)
        for (let i = 1; i < ring.length; i++) this.edges.push({ from: ring[i - 1], to: ring[i], owner });
    });
    this.tree = new Flatbush(this.edges.length);
    for (const { from, to } of this.edges) this.tree.add(...edgeExtent(from, to));
    this.tree.finish();
  }

  /** The edges whose boxes meet the extent. */
  near(extent: Extent): Edge[] {
    return this.tree.search(...extent).map((edge) => this.edges[edge]);
  }

  /** The first polygon that holds the point, its border included; -1 if none does. */
  ownerAt(x: number, y: number): number {
    const odd = new Set<number>();
    for (const { from, to, owner } of this.near([x, y, Infinity, y])) {
      if (side(from, to, x, y) === 0 && Math.min(from[0], to[0]) <= x) return owner;
      if (crossesRay(from, to, x, y) && !odd.delete(owner)) odd.add(owner);
    }
    return odd.size > 0 ? Math.min(...odd) : -1;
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
