// Thins lines and rings, then gives a polygon back the vertices without which its rings would cross or change sides
// (after Saalfeld 1999). Turf's simplify does neither that nor metres, and drops M.
import Flatbush from "flatbush";
import { extentOf, POLYGON, type Geometries } from "../features/geometries.js";
import { Thinning } from "./douglas-peucker.js";
import type { MetricAt } from "./metric.js";
import { mapRings } from "./planar-stage.js";

/** After this many rounds of giving back single vertices, a segment that is still in conflict gets all its vertices back. */
export const PATIENCE = 16;

export function simplify(source: Geometries, tolerance: number, metricAt: MetricAt): Geometries {
  const { count, featureParts, partTypes, partRings, ringVertices } = source;
  const thinning = new Thinning(source.xy, tolerance, metricAt);
  for (let feature = 0; feature < count; feature++) {
    const rings: Span[] = [];
    for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
      for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
        const [first, last] = [ringVertices[ring], ringVertices[ring + 1] - 1];
        if (last >= first) thinning.path(first, last);
        if (last > first && partTypes[part] === POLYGON) rings.push({ first, last });
      }
    }
    keepValid(thinning, rings);
  }
  return mapRings(source, (builder, start, end) => {
    for (let vertex = start; vertex < end; vertex++) if (thinning.isKept[vertex]) builder.copyVertex(source, vertex);
  });
}

/** The vertices `first` to `last`: a ring, or the stretch that one segment stands for. */
interface Span {
  readonly first: number;
  readonly last: number;
}

interface Segment extends Span {
  readonly ring: Span;
}

function keepValid(thinning: Thinning, rings: readonly Span[]): void {
  for (let round = 0; ; round++) {
    const segments = segmentsOf(thinning.isKept, rings);
    const conflicts = segments.some(isShortcut) ? conflictsAmong(thinning, segments) : [];
    if (conflicts.length === 0) return;
    for (const { first, last } of conflicts) {
      if (round < PATIENCE) thinning.stretch(first, last, 0, true);
      else thinning.isKept.fill(1, first, last);
    }
  }
}

const isShortcut = ({ first, last }: Span): boolean => last - first > 1;

function segmentsOf(isKept: Uint8Array, rings: readonly Span[]): Segment[] {
  const segments: Segment[] = [];
  for (const ring of rings) {
    for (let first = ring.first, last = first + 1; last <= ring.last; last++) {
      if (!isKept[last]) continue;
      segments.push({ first, last, ring });
      first = last;
    }
  }
  return segments;
}

function conflictsAmong(thinning: Thinning, segments: readonly Segment[]): Segment[] {
  const { xy } = thinning;
  const tree = new Flatbush(segments.length);
  const extents = segments.map(({ first, last }) => extentOf(xy, first, last + 1) ?? ([0, 0, 0, 0] as const));
  for (const [minX, minY, maxX, maxY] of extents) tree.add(minX, minY, maxX, maxY);
  tree.finish();
  return segments.filter((segment, i) => {
    const [minX, minY, maxX, maxY] = extents[i];
    return (
      isShortcut(segment) &&
      tree.search(minX, minY, maxX, maxY).some((other) => other !== i && clashes(thinning, segment, segments[other]))
    );
  });
}

/** Whether the shortcut meets the other segment anywhere but at a corner that they share, or cuts its start off. */
function clashes(thinning: Thinning, shortcut: Segment, other: Segment): boolean {
  const { xy } = thinning;
  const { first, last, ring } = shortcut;
  const follows = (a: Span, b: Span): boolean =>
    other.ring === ring && (b.first === a.last || (a.last === ring.last && b.first === ring.first));
  if (follows(shortcut, other)) return foldsBack(xy, first, last, other.last);
  if (follows(other, shortcut) ? foldsBack(xy, other.first, first, last) : meet(xy, shortcut, other)) return true;
  return thinning.isNear(other.first, first, last) && isCutOff(xy, other.first, shortcut);
}

/** Positive when vertex `c` lies left of the line from `a` to `b`. */
function turn(xy: Float64Array, a: number, b: number, c: number): number {
  return (
    (xy[2 * b] - xy[2 * a]) * (xy[2 * c + 1] - xy[2 * a + 1]) -
    (xy[2 * b + 1] - xy[2 * a + 1]) * (xy[2 * c] - xy[2 * a])
  );
}

/** Negative when `corner` lies between `a` and `b` on their line. */
function spread(xy: Float64Array, a: number, corner: number, b: number): number {
  const [x, y] = [xy[2 * corner], xy[2 * corner + 1]];
  return (xy[2 * a] - x) * (xy[2 * b] - x) + (xy[2 * a + 1] - y) * (xy[2 * b + 1] - y);
}

function foldsBack(xy: Float64Array, a: number, corner: number, b: number): boolean {
  return turn(xy, a, corner, b) === 0 && spread(xy, a, corner, b) > 0;
}

function meet(xy: Float64Array, one: Span, other: Span): boolean {
  const touches = ({ first, last }: Span, vertex: number): boolean =>
    turn(xy, first, last, vertex) === 0 && spread(xy, first, vertex, last) <= 0;
  const parts = ({ first, last }: Span, ends: Span): boolean =>
    turn(xy, first, last, ends.first) * turn(xy, first, last, ends.last) < 0;
  return (
    (parts(one, other) && parts(other, one)) ||
    touches(one, other.first) ||
    touches(one, other.last) ||
    touches(other, one.first) ||
    touches(other, one.last)
  );
}

/** Whether the vertex lies in the area between the shortcut and the stretch that it replaces. */
export function isCutOff(xy: Float64Array, vertex: number, { first, last }: Span): boolean {
  const y = xy[2 * vertex + 1];
  let isInside = false;
  for (let from = last, to = first; to <= last; from = to++) {
    const rises = xy[2 * to + 1] > y;
    if (xy[2 * from + 1] > y !== rises && turn(xy, from, to, vertex) > 0 === rises) isInside = !isInside;
  }
  return isInside;
}
