// Thins lines and rings, then gives a polygon back the vertices without which its rings would cross or change sides
// (after Saalfeld 1999). Turf's simplify does neither that nor metres, and drops M.
import { POLYGON, type Geometries } from "../features/geometries.js";
import { BoxPairs, spread, turn } from "./box-pairs.js";
import { Thinning } from "./douglas-peucker.js";
import type { MetricAt } from "./metric.js";
import { isStarShaped } from "./star-shaped.js";

/** After this many rounds of giving back single vertices, a segment that is still in conflict gets all its vertices back. */
export const PATIENCE = 16;

/** The result takes over the coordinates' arrays, so `source` is not used afterwards. */
export function simplify(source: Geometries, tolerance: number, metricAt: MetricAt): Geometries {
  const { count, featureParts, partTypes, partRings, ringVertices } = source;
  const thinning = new Thinning(source.xy, tolerance, metricAt);
  const boxes = new BoxPairs();
  for (let feature = 0; feature < count; feature++) {
    const rings: Span[] = [];
    for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
      for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
        const first = ringVertices[ring];
        const last = ringVertices[ring + 1] - 1;
        if (last >= first) thinning.path(first, last);
        if (last > first && partTypes[part] === POLYGON) rings.push({ first, last });
      }
    }
    const isPlain = rings.length === 1 && isStarShaped(source.xy, rings[0].first, rings[0].last, thinning.isKept);
    if (!isPlain) keepValid(thinning, rings, boxes);
  }
  return withKeptVertices(source, thinning.isKept);
}

function withKeptVertices(source: Geometries, isKept: Uint8Array): Geometries {
  const ringVertices = new Uint32Array(source.ringVertices.length);
  for (let ring = 1, vertex = 0, count = 0; ring < ringVertices.length; ring++) {
    for (const end = source.ringVertices[ring]; vertex < end; vertex++) count += isKept[vertex];
    ringVertices[ring] = count;
  }
  const count = ringVertices[ringVertices.length - 1];
  const [z, m] = [source.z, source.m].map((values) => values && keptOrdinates(values, 1, isKept, count));
  return { ...source, ringVertices, xy: keptOrdinates(source.xy, 2, isKept, count), z, m, curves: null };
}

/** Every vertex is copied, and overwritten unless it is kept: a test for that would be hard for the processor to predict. */
function keptOrdinates(values: Float64Array, stride: 1 | 2, isKept: Uint8Array, count: number): Float64Array {
  const kept = values.subarray(0, stride * count);
  for (let vertex = 0, to = 0; to < kept.length; to += stride * isKept[vertex++]) {
    kept[to] = values[stride * vertex];
    kept[to + stride - 1] = values[stride * vertex + stride - 1];
  }
  return kept;
}

/** The vertices `first` to `last`: a ring, or the stretch that one segment stands for. */
interface Span {
  readonly first: number;
  readonly last: number;
}

interface Segment extends Span {
  readonly ring: Span;
  isInConflict: boolean;
}

function keepValid(thinning: Thinning, rings: readonly Span[], boxes: BoxPairs): void {
  for (let round = 0; ; round++) {
    const segments = segmentsOf(thinning.isKept, rings);
    const conflicts = segments.some(isShortcut) ? conflictsAmong(thinning, segments, boxes) : [];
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
      segments.push({ first, last, ring, isInConflict: false });
      first = last;
    }
  }
  return segments;
}

function conflictsAmong(thinning: Thinning, segments: readonly Segment[], boxes: BoxPairs): Segment[] {
  boxes.count = 0;
  for (const { first, last } of segments) boxes.add(thinning.xy, first, last);
  boxes.every((a, b) => {
    const one = segments[a];
    const other = segments[b];
    one.isInConflict ||= isShortcut(one) && clashes(thinning, one, other);
    other.isInConflict ||= isShortcut(other) && clashes(thinning, other, one);
    return true;
  });
  return segments.filter(({ isInConflict }) => isInConflict);
}

function follows(a: Segment, b: Segment): boolean {
  return a.ring === b.ring && (b.first === a.last || (a.last === a.ring.last && b.first === a.ring.first));
}

/** Whether the shortcut meets the other segment anywhere but at a corner that they share, or cuts its start off. */
function clashes(thinning: Thinning, shortcut: Segment, other: Segment): boolean {
  const { xy } = thinning;
  const { first, last } = shortcut;
  if (follows(shortcut, other)) return foldsBack(xy, first, last, other.last);
  if (follows(other, shortcut) ? foldsBack(xy, other.first, first, last) : meet(xy, shortcut, other)) return true;
  return thinning.isNear(other.first, first, last) && isCutOff(xy, other.first, shortcut);
}

function foldsBack(xy: Float64Array, a: number, corner: number, b: number): boolean {
  return turn(xy, a, corner, b) === 0 && spread(xy, a, corner, b) > 0;
}

function touches(xy: Float64Array, { first, last }: Span, vertex: number): boolean {
  return turn(xy, first, last, vertex) === 0 && spread(xy, first, vertex, last) <= 0;
}

function parts(xy: Float64Array, { first, last }: Span, ends: Span): boolean {
  return turn(xy, first, last, ends.first) * turn(xy, first, last, ends.last) < 0;
}

function meet(xy: Float64Array, one: Span, other: Span): boolean {
  return (
    (parts(xy, one, other) && parts(xy, other, one)) ||
    touches(xy, one, other.first) ||
    touches(xy, one, other.last) ||
    touches(xy, other, one.first) ||
    touches(xy, other, one.last)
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
