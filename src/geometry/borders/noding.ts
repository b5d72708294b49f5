// Makes neighbours agree on their border. Vertices that lie within the snapping distance of one another become one
// node, and a node that lies on a neighbour's edge is added to that edge. A node is the number of its first vertex.
import type { Position } from "geojson";
import { extentOf, type Extent } from "../../features/geometries.js";
import { shareAlong, squaredDistance } from "../douglas-peucker.js";
import { squaredLength, type MetricAt } from "../metric.js";
import { findFlaw } from "../validity.js";
import { forEachFeature, HOLE, LINE, RUN, SHELL, type Paths, type VertexIndex } from "./paths.js";

/** The paths as nodes, without repeats. One that has shrunk to less than a line or triangle has none. */
export interface Noded {
  readonly nodes: Uint32Array;
  /** Twice the node's vertex within its path, plus one if it was added to the edge after that vertex. */
  readonly origins: Uint32Array;
  readonly starts: readonly number[];
}

interface NodedPath {
  readonly nodes: number[];
  readonly origins: number[];
}

const UNSET = 0xffffffff;
/** At a pole, a step in longitude has no length. */
const MOST_ELONGATION = 1000;

/** The box, wider by `metres` and a margin for the change of scale within it. */
export function widened([west, south, east, north]: Extent, metres: number, metricAt: MetricAt): Extent {
  const { xx, yy } = metricAt(west, Math.abs(south) > Math.abs(north) ? south : north);
  const dy = (2 * metres) / Math.sqrt(yy);
  const dx = Math.min((2 * metres) / Math.sqrt(xx), MOST_ELONGATION * dy) || 0;
  return [west - dx, south - dy, east + dx, north + dy];
}

export class Noder {
  private readonly nodeOf: Uint32Array;
  private readonly xy: Float64Array;

  constructor(
    private readonly paths: Paths,
    private readonly index: VertexIndex,
    private readonly snap: number,
    private readonly metricAt: MetricAt,
  ) {
    this.xy = paths.xy;
    this.nodeOf = new Uint32Array(paths.xy.length / 2).fill(UNSET);
  }

  run(): Noded {
    this.mergeVertices();
    const room = this.nodeOf.length;
    let [nodes, origins] = [new Uint32Array(room), new Uint32Array(room)];
    const starts = [0];
    forEachFeature(this.paths, (first, end) => {
      for (const path of this.nodeFeature(first, end)) {
        const at = starts[starts.length - 1];
        const needed = at + path.nodes.length;
        if (needed > nodes.length) [nodes, origins] = [nodes, origins].map((old) => grown(old, needed));
        nodes.set(path.nodes, at);
        origins.set(path.origins, at);
        starts.push(needed);
      }
    });
    return { nodes, origins, starts };
  }

  private around(start: number, end: number): number[] {
    return this.index.within(widened(extentOf(this.xy, start, end) as Extent, this.snap, this.metricAt));
  }

  private isSamePlace(a: number, b: number): boolean {
    return this.xy[2 * a] === this.xy[2 * b] && this.xy[2 * a + 1] === this.xy[2 * b + 1];
  }

  private mergeVertices(): void {
    const { xy, nodeOf, index, snap } = this;
    for (let run = 0; run + 1 < index.runStarts.length; run++) {
      const [start, end] = [index.runStarts[run], index.runStarts[run + 1]];
      let around: number[] | undefined;
      for (let node = start; node < end; node++) {
        if (nodeOf[node] !== UNSET) continue;
        const x = xy[2 * node];
        const y = xy[2 * node + 1];
        const metric = this.metricAt(x, y);
        nodeOf[node] = node;
        for (const other of (around ??= this.around(start, end))) {
          if (nodeOf[other] === UNSET && squaredLength(metric, xy[2 * other] - x, xy[2 * other + 1] - y) <= snap ** 2)
            nodeOf[other] = node;
        }
      }
    }
  }

  /** A polygon that is thinner than the snapping distance could come to cross itself, and then keeps its own vertices. */
  private nodeFeature(first: number, end: number): NodedPath[] {
    const { starts } = this.paths;
    const numbers = Array.from({ length: end - first }, (_, i) => first + i);
    const [from, to] = [starts[first], starts[end]];
    let own: Set<number> | undefined;
    const claim = (node: number): boolean => {
      own ??= new Set(this.nodeOf.subarray(from, to));
      return !own.has(node) && !!own.add(node);
    };
    const snapped = numbers.map((path) => this.nodePath(path, (vertex) => this.nodeOf[vertex], claim));
    const isAltered = this.hasMoved(from, to) || snapped.some(({ origins }) => origins.some((origin) => origin & 1));
    if (!isAltered || this.isValid(snapped, first)) return snapped;
    const places = new Map<string, number>();
    const unmoved = (vertex: number): number => {
      if (this.isSamePlace(vertex, this.nodeOf[vertex])) return this.nodeOf[vertex];
      const place = `${this.xy[2 * vertex]} ${this.xy[2 * vertex + 1]}`;
      return places.get(place) ?? (places.set(place, vertex), vertex);
    };
    const exact = numbers.map((path) => this.nodePath(path, unmoved));
    return this.isValid(exact, first) ? exact : snapped;
  }

  private hasMoved(start: number, end: number): boolean {
    for (let vertex = start; vertex < end; vertex++) {
      if (!this.isSamePlace(vertex, this.nodeOf[vertex])) return true;
    }
    return false;
  }

  private isValid(noded: readonly NodedPath[], first: number): boolean {
    const coordinates: Position[][][] = [];
    for (const [i, { nodes }] of noded.entries()) {
      const ring = nodes.map((node) => [this.xy[2 * node], this.xy[2 * node + 1]]);
      if (this.paths.kinds[first + i] === SHELL) coordinates.push([ring]);
      if (this.paths.kinds[first + i] === HOLE) coordinates.at(-1)?.push(ring);
    }
    return coordinates.length === 0 || !findFlaw({ type: "MultiPolygon", coordinates }, true);
  }

  /** `claim` says whether a node may be added to an edge: a feature takes each node once, and none of its own. */
  private nodePath(path: number, nodeOf: (vertex: number) => number, claim?: (node: number) => boolean): NodedPath {
    const [start, end] = [this.paths.starts[path], this.paths.starts[path + 1]];
    const [nodes, origins]: number[][] = [[], []];
    let around: number[] = [];
    for (let vertex = start; vertex < end; vertex++) {
      const node = nodeOf(vertex);
      if (node !== nodes.at(-1)) {
        nodes.push(node);
        origins.push(2 * (vertex - start));
      }
      if (!claim || vertex + 1 === end) continue;
      if ((vertex - start) % RUN === 0) {
        const near = this.around(vertex, Math.min(end, vertex + RUN + 1));
        around = near.filter((other) => this.nodeOf[other] === other && (other < start || other >= end));
      }
      for (const added of around.length ? this.nodesOnEdge(node, nodeOf(vertex + 1), around) : around) {
        if (!claim(added)) continue;
        nodes.push(added);
        origins.push(2 * (vertex - start) + 1);
      }
    }
    const least = this.paths.kinds[path] === LINE ? 2 : 4;
    return nodes.length < least ? { nodes: [], origins: [] } : { nodes, origins };
  }

  private nodesOnEdge(from: number, to: number, around: readonly number[]): number[] {
    const { xy, metricAt } = this;
    const share = (node: number): number => shareAlong(xy, node, from, to, metricAt(xy[2 * node], xy[2 * node + 1]));
    return around
      .filter((node) => node !== from && node !== to && squaredDistance(xy, node, from, to, metricAt) <= this.snap ** 2)
      .filter((node) => share(node) > 0 && share(node) < 1)
      .sort((a, b) => share(a) - share(b));
  }
}

function grown(old: Uint32Array, needed: number): Uint32Array<ArrayBuffer> {
  const larger = new Uint32Array(Math.ceil(1.25 * needed));
  larger.set(old);
  return larger;
}
