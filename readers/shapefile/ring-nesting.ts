import { doubleSignedArea, extentOf, type Extent } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { MAX_RING_TESTS } from "../../src/formats/limits.js";
import { BoxTree } from "./box-tree.js";

interface Ring {
  readonly index: number;
  /** Its vertices. */
  readonly start: number;
  readonly end: number;
  readonly box: Extent;
  readonly size: number;
  readonly isCounterClockwise: boolean;
  /** A point inside it, found when first needed. */
  x: number;
  y: number;
  /** The smallest ring around it. */
  parent: Ring | undefined;
  isHole: boolean;
}

/** How far up its box a ring is probed: an irrational share, so as to miss the vertices of regular figures. */
const PROBE_HEIGHT = Math.SQRT2 - 1;
/** What it costs to sort and test one candidate, in units of one box or edge test. */
const CANDIDATE_COST = 16;

/**
 * Groups the rings of one shape into polygons: each an outer ring and its holes, as indexes in the file's order. Ring
 * `i` has the vertices from `starts[i]` up to `starts[i + 1]`. Holes are found by containment, since many programs
 * ignore the rule that they run counter-clockwise. Undefined if that takes more than MAX_RING_TESTS.
 */
export function nestRings(xy: Float64Array, starts: number[], hasZ: boolean, ledger: Ledger): number[][] | undefined {
  const rings = starts.slice(1).map((end, index) => describeRing(xy, index, starts[index], end));
  const bySize = rings.toSorted((a, b) => a.size - b.size);
  // Upright walls mark a solid, whose roof lies over its floor without being a hole in it.
  const isSolid = hasZ && bySize[0].size === 0;
  if (!findParents(xy, rings, bySize, isSolid)) return undefined;
  for (const ring of bySize.reverse()) ring.isHole = ring.parent !== undefined && !ring.parent.isHole;
  if (rings.some((ring) => ring.isHole && !ring.isCounterClockwise && ring.size > 0)) {
    ledger.warn("ring-winding", "Rings that are wound as outer rings but lie inside another were read as holes.");
  }
  const polygons = rings.map((ring) => (ring.isHole ? [] : [ring.index]));
  for (const { isHole, parent, index } of rings) if (isHole && parent) polygons[parent.index].push(index);
  return polygons.filter((polygon) => polygon.length > 0);
}

function describeRing(xy: Float64Array, index: number, start: number, end: number): Ring {
  const area = doubleSignedArea(xy, start, end);
  const box = extentOf(xy, start, end) as Extent;
  const size = Math.abs(area);
  return {
    index,
    start,
    end,
    box,
    size,
    isCounterClockwise: area > 0,
    x: NaN,
    y: NaN,
    parent: undefined,
    isHole: false,
  };
}

/** From the smallest ring up, each takes the free rings inside it, so that a ring is seldom looked at twice. */
function findParents(xy: Float64Array, rings: readonly Ring[], bySize: readonly Ring[], isSolid: boolean): boolean {
  const tree = new BoxTree(rings.map(({ box }) => box));
  let tests = 0;
  for (const outer of bySize) {
    const found = tree.within(outer.box).map((index) => rings[index]);
    const candidates = found.filter((ring) => ring.size < outer.size && (!isSolid || ring.isCounterClockwise));
    tests += CANDIDATE_COST * found.length;
    if (tests + tree.tests > MAX_RING_TESTS) return false;
    if (candidates.length === 0) continue;
    for (const ring of candidates) if (Number.isNaN(ring.x)) findInnerPoint(xy, ring);
    candidates.sort((a, b) => a.y - b.y);
    const isInside = new Uint8Array(candidates.length);
    tests += castRays(xy, outer, candidates, isInside, MAX_RING_TESTS - tests);
    candidates.forEach((ring, i) => {
      if (!isInside[i]) return;
      ring.parent = outer;
      tree.take(ring.index);
    });
  }
  return tests <= MAX_RING_TESTS;
}

/** Where the edge between the ordinates at `i` and `j` crosses the level `y`. */
function crossing(xy: Float64Array, i: number, j: number, y: number): number {
  return xy[i] + ((y - xy[i + 1]) / (xy[j + 1] - xy[i + 1])) * (xy[j] - xy[i]);
}

/** Halfway between the first two crossings of a level line. A vertex would not do: it may touch the outer ring. */
function findInnerPoint(xy: Float64Array, ring: Ring): void {
  const y = ring.box[1] + PROBE_HEIGHT * (ring.box[3] - ring.box[1]);
  let [first, second] = [Infinity, Infinity];
  for (let i = 2 * ring.start, j = 2 * ring.end - 2; i < 2 * ring.end; j = i, i += 2) {
    if (xy[i + 1] > y === xy[j + 1] > y) continue;
    const x = crossing(xy, i, j, y);
    second = Math.min(second, Math.max(first, x));
    first = Math.min(first, x);
  }
  ring.x = second < Infinity ? (first + second) / 2 : (ring.box[0] + ring.box[2]) / 2;
  ring.y = y;
}

/** The even-odd rule for many points, sorted by y, in one pass over the edges. Gives the number of tests made. */
function castRays(xy: Float64Array, outer: Ring, points: readonly Ring[], isInside: Uint8Array, most: number): number {
  let tests = 0;
  // The first point at or above the previous vertex. The edge to the next vertex spans the points that it passes.
  let next = points.findIndex(({ y }) => y >= xy[2 * outer.end - 1]);
  if (next < 0) next = points.length;
  for (let i = 2 * outer.start, j = 2 * outer.end - 2; i < 2 * outer.end && tests <= most; j = i, i += 2) {
    const previous = next;
    while (next < points.length && points[next].y < xy[i + 1]) next++;
    while (next > 0 && points[next - 1].y >= xy[i + 1]) next--;
    for (let point = Math.min(previous, next), end = Math.max(previous, next); point < end; point++, tests++) {
      if (points[point].x < crossing(xy, i, j, points[point].y)) isInside[point] ^= 1;
    }
  }
  return tests;
}
