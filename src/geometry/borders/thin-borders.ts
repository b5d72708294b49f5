// Chooses the nodes to keep. The choice is made for a node, not for a path, so neighbours make the same.
// No two borders come to cross if no kept node lies between a shortcut and the stretch that it replaces (Saalfeld 1999).
import { extentOf, type Extent } from "../../features/geometries.js";
import { squaredDistance, Thinning } from "../douglas-peucker.js";
import type { MetricAt } from "../metric.js";
import { isCutOff, PATIENCE } from "../simplify.js";
import { widened, type Noded } from "./noding.js";
import { forEachFeature, LINE, type Paths, type VertexIndex } from "./paths.js";

const [USED, KEPT, JUNCTION] = [1, 2, 4];
/** Of a dropped node: no other node at all lies in the way of its shortcut. */
const CLEAR = 8;
/** In metres. A node this near to a shortcut touches it, or will once the coordinates are rounded. */
const TOUCHING = 0.0002;
/**
 * Two borders that run within this share of the tolerance of each other, but are not one, enclose a sliver. A shortcut
 * may make it only so many times wider, or a hairline would become a gap as wide as the tolerance.
 */
const SLIVER_SHARE = 0.02;
const MOST_WIDENING = 4;

export class BorderThinning {
  private readonly flags: Uint8Array;
  private readonly nodes: Uint32Array;
  private readonly sliver: number;
  /** Works on a copy of one stretch, with room for another node behind it. */
  private readonly thinning: Thinning;

  constructor(
    private readonly paths: Paths,
    private readonly noded: Noded,
    private readonly index: VertexIndex,
    tolerance: number,
    private readonly metricAt: MetricAt,
  ) {
    const { starts } = noded;
    const longest = starts.reduce((most, start, path) => Math.max(most, start - (starts[path - 1] ?? 0)), 0);
    this.nodes = noded.nodes;
    this.sliver = SLIVER_SHARE * tolerance;
    this.flags = new Uint8Array(paths.xy.length / 2);
    this.thinning = new Thinning(new Float64Array(2 * longest + 2), tolerance, metricAt);
  }

  /** Rings are turned to start at a kept node. */
  run(): (node: number) => boolean {
    const count = this.paths.kinds.length;
    this.findJunctions();
    for (let path = 0; path < count; path++) this.anchor(path);
    for (let path = 0; path < count; path++) this.turn(path);
    this.forEachShortcut(0, count, (first, last) => this.thin(first, last, false));
    for (let round = 0, isSettled = false; !isSettled; round++) {
      isSettled = true;
      const split = (first: number, last: number): void => {
        isSettled = false;
        if (round < PATIENCE) this.thin(first, last, true);
        else for (let at = first; at < last; at++) this.flags[this.nodes[at]] |= KEPT;
      };
      forEachFeature(this.paths, (first, end) => this.findCollapses(first, end, split));
      this.forEachShortcut(0, count, (first, last) => {
        if (this.isBlocked(first, last)) split(first, last);
      });
    }
    return (node) => (this.flags[node] & KEPT) > 0;
  }

  private isRing(path: number): boolean {
    const { starts } = this.noded;
    const [first, last] = [starts[path], starts[path + 1] - 1];
    return this.paths.kinds[path] !== LINE && last > first && this.nodes[first] === this.nodes[last];
  }

  /** A junction is the end of a line, or a node that has other neighbours in one path than in another. */
  private findJunctions(): void {
    const { nodes, flags } = this;
    const neighbours = new Uint32Array(2 * flags.length);
    for (let path = 0; path < this.paths.kinds.length; path++) {
      const [first, last, isRing] = [this.noded.starts[path], this.noded.starts[path + 1] - 1, this.isRing(path)];
      for (let at = isRing ? first + 1 : first; at <= last; at++) {
        const node = nodes[at];
        const before = nodes[at - 1];
        const after = nodes[at === last ? first + 1 : at + 1];
        const low = Math.min(before, after);
        const high = Math.max(before, after);
        const differs = flags[node] & USED && (neighbours[2 * node] !== low || neighbours[2 * node + 1] !== high);
        flags[node] |= differs || (!isRing && (at === first || at === last)) ? USED | KEPT | JUNCTION : USED;
        neighbours[2 * node] = low;
        neighbours[2 * node + 1] = high;
      }
    }
  }

  /** A ring without a junction keeps its westernmost node, which is a corner. */
  private anchor(path: number): void {
    const { flags, paths } = this;
    const ring = this.nodes.subarray(this.noded.starts[path], this.noded.starts[path + 1]);
    if (ring.length === 0 || ring.some((node) => (flags[node] & KEPT) > 0)) return;
    const order = (a: number, b: number): number =>
      paths.xy[2 * a] - paths.xy[2 * b] || paths.xy[2 * a + 1] - paths.xy[2 * b + 1];
    flags[ring.reduce((west, node) => (order(node, west) < 0 ? node : west))] |= KEPT;
  }

  private turn(path: number): void {
    const [first, end] = [this.noded.starts[path], this.noded.starts[path + 1]];
    const by = this.nodes.subarray(first, end).findIndex((node) => (this.flags[node] & KEPT) > 0);
    if (by <= 0) return;
    for (const values of [this.nodes, this.noded.origins]) {
      const head = values.slice(first, first + by + 1);
      values.copyWithin(first, first + by, end - 1);
      values.set(head, end - head.length);
    }
  }

  /** The stretches between kept nodes of the paths from `from` up to `to`, by their places in `nodes`. */
  private forEachSegment(from: number, to: number, visit: (first: number, last: number) => unknown): void {
    const { nodes, flags } = this;
    const { starts } = this.noded;
    for (let path = from; path < to; path++) {
      for (let first = starts[path], last = first + 1; last < starts[path + 1]; last++) {
        if (!(flags[nodes[last]] & KEPT)) continue;
        visit(first, last);
        first = last;
      }
    }
  }

  private forEachShortcut(from: number, to: number, visit: (first: number, last: number) => unknown): void {
    this.forEachSegment(from, to, (first, last) => last - first > 1 && visit(first, last));
  }

  private load(first: number, last: number): void {
    for (let at = first; at <= last; at++) this.place(this.nodes[at], at - first);
  }

  private place(node: number, at: number): void {
    this.thinning.xy[2 * at] = this.paths.xy[2 * node];
    this.thinning.xy[2 * at + 1] = this.paths.xy[2 * node + 1];
  }

  private thin(first: number, last: number, mustSplit: boolean): void {
    const { thinning, flags, nodes } = this;
    this.load(first, last);
    thinning.isKept.fill(0, 0, last - first);
    thinning.stretch(0, last - first, 0, mustSplit);
    for (let at = first + 1; at < last; at++) {
      flags[nodes[at]] = (flags[nodes[at]] & ~CLEAR) | (thinning.isKept[at - first] ? KEPT : 0);
    }
  }

  /** A ring must keep three corners, and two rings of a feature must not come to share an edge. */
  private findCollapses(from: number, to: number, split: (first: number, last: number) => void): void {
    const { nodes, flags } = this;
    const seen = to - from > 1 ? new Map<string, [number, number]>() : undefined;
    const splitLonger = (segments: [number, number][]): void => {
      const [first, last] = segments.reduce((a, b) => (this.depthOf(...b) > this.depthOf(...a) ? b : a));
      if (last - first > 1) split(first, last);
    };
    for (let path = from; path < to; path++) {
      const { starts } = this.noded;
      if (starts[path] === starts[path + 1] || nodes[starts[path]] !== nodes[starts[path + 1] - 1]) continue;
      const segments: [number, number][] = [];
      this.forEachSegment(path, path + 1, (first, last) => segments.push([first, last]));
      if (segments.length < 3) splitLonger(segments);
      for (const segment of seen && segments.length >= 3 ? segments : []) {
        const [a, b] = [nodes[segment[0]], nodes[segment[1]]];
        if (!(flags[a] & flags[b] & JUNCTION)) continue;
        const key = a < b ? `${a} ${b}` : `${b} ${a}`;
        const twin = seen?.get(key);
        if (twin) splitLonger([twin, segment]);
        seen?.set(key, segment);
      }
    }
  }

  /** How far the stretch leaves its shortcut, squared; -1 for a single edge. */
  private depthOf(first: number, last: number): number {
    const { nodes, paths, metricAt } = this;
    let depth = -1;
    for (let at = first + 1; at < last; at++) {
      depth = Math.max(depth, squaredDistance(paths.xy, nodes[at], nodes[first], nodes[last], metricAt));
    }
    return depth;
  }

  private isBlocked(first: number, last: number): boolean {
    const { nodes, flags, thinning, metricAt, sliver } = this;
    if (flags[nodes[first + 1]] & CLEAR) return false;
    this.load(first, last);
    const { xy } = thinning;
    const [end, probe] = [last - first, last - first + 1];
    const own = new Set(nodes.subarray(first, last + 1));
    let isClear = true;
    for (const node of this.index.within(widened(extentOf(xy, 0, probe) as Extent, sliver + TOUCHING, metricAt))) {
      if (!(flags[node] & USED) || own.has(node)) continue;
      this.place(node, probe);
      if (!thinning.isNear(probe, 0, end)) continue;
      let toStretch = Infinity;
      for (let at = 0; at < end; at++)
        toStretch = Math.min(toStretch, squaredDistance(xy, probe, at, at + 1, metricAt));
      const toShortcut = squaredDistance(xy, probe, 0, end, metricAt);
      if (toStretch <= sliver ** 2 && toShortcut > MOST_WIDENING ** 2 * toStretch + TOUCHING ** 2) return true;
      if (Math.min(toStretch, toShortcut) > TOUCHING ** 2 && !isCutOff(xy, probe, { first: 0, last: end })) continue;
      if (flags[node] & KEPT) return true;
      isClear = false;
    }
    if (isClear) for (let at = first + 1; at < last; at++) flags[nodes[at]] |= CLEAR;
    return false;
  }
}
