// Compares two geometries in one system. Single for multi, and a ring's direction and start, make no difference.
import {
  ARC_MIDDLE,
  arcsIn,
  firstVertex,
  TYPE_NAMES,
  HAS_M,
  HAS_Z,
  POLYGON,
  type Geometries,
} from "../../src/features/geometries.js";
import { lengthText } from "./model.js";
import { arcGaps, outlineGap, type Gap } from "./outlines.js";
import type { Ruler } from "./ruler.js";

/** How many vertices of a ring that touches itself are tried as its start. */
const MOST_STARTS = 16;
/** Measures have no unit, and are equal to the digits that text keeps. */
const M_TOLERANCE = 1e-14;

/** A run of vertices in each geometry, and how they correspond: B's start at `offset`, and go on by `step`. */
interface Walk {
  a: number;
  b: number;
  count: number;
  offset: number;
  step: 1 | -1;
}

function shapeText(geometries: Geometries, feature: number): string {
  const { featureParts, partRings, types } = geometries;
  const [first, end] = [featureParts[feature], featureParts[feature + 1]];
  const vertices = firstVertex(geometries, feature + 1) - firstVertex(geometries, feature);
  if (vertices === 0) return "no geometry";
  const holes = partRings[end] - partRings[first] - (end - first);
  const sizes = [end - first > 1 && `${end - first} parts`, holes > 0 && `${holes} ${holes > 1 ? "holes" : "hole"}`];
  const counts = [...sizes, `${vertices} ${vertices > 1 ? "vertices" : "vertex"}`].filter(Boolean);
  return `a ${TYPE_NAMES[types[feature]]} of ${counts.join(", ")}`;
}

function sameStructure(a: Geometries, i: number, b: Geometries, j: number): boolean {
  const parts = a.featureParts[i + 1] - a.featureParts[i];
  if (parts !== b.featureParts[j + 1] - b.featureParts[j]) return false;
  for (let p = a.featureParts[i], q = b.featureParts[j]; p < a.featureParts[i + 1]; p++, q++) {
    if (a.partTypes[p] !== b.partTypes[q]) return false;
    if (a.partRings[p + 1] - a.partRings[p] !== b.partRings[q + 1] - b.partRings[q]) return false;
  }
  return true;
}

/** A ring's vertices without the last, where that repeats the first. */
function openLength({ xy, z, m, ringVertices }: Geometries, ring: number): number {
  const start = ringVertices[ring];
  const last = ringVertices[ring + 1] - 1;
  const isClosed = last > start && xy[2 * start] === xy[2 * last] && xy[2 * start + 1] === xy[2 * last + 1];
  const repeats = isClosed && Object.is(z?.[start], z?.[last]) && Object.is(m?.[start], m?.[last]);
  return last - start + (repeats ? 0 : 1);
}

export class GeometryComparer {
  /** Of the last comparison. `metres` is NaN where a geometry has no vertices. */
  readonly gap: Gap = { metres: NaN, x: 0, y: 0, dx: 0, dy: 0 };
  private readonly walk: Walk = { a: 0, b: 0, count: 0, offset: 0, step: 1 };
  /** What the last `measure` found: the vertices that lie furthest apart, and whether Z or M disagree otherwise. */
  private worstA = 0;
  private worstB = 0;
  private fault: string | undefined;

  constructor(
    readonly ruler: Ruler,
    readonly tolerance: number,
    private readonly curveTolerance: number,
  ) {}

  /** How the two differ, or undefined if they do not. */
  compare(a: Geometries, i: number, b: Geometries, j: number): string | undefined {
    const isEmptyA = firstVertex(a, i) === firstVertex(a, i + 1);
    const isEmptyB = firstVertex(b, j) === firstVertex(b, j + 1);
    this.gap.metres = NaN;
    if (isEmptyA && isEmptyB) return undefined;
    if (isEmptyA || isEmptyB) return `A has ${shapeText(a, i)}, and B has ${shapeText(b, j)}`;
    const lost = a.dimensions[i] ^ b.dimensions[j];
    const fault = this.compareShapes(a, i, b, j);
    if (!lost) return fault;
    const ordinate = lost & HAS_Z ? HAS_Z : HAS_M;
    return `only ${a.dimensions[i] & ordinate ? "A" : "B"} has ${ordinate === HAS_Z ? "Z" : "M"}`;
  }

  private compareShapes(a: Geometries, i: number, b: Geometries, j: number): string | undefined {
    const { gap, ruler, tolerance } = this;
    const arcsA = a.curves ? arcsIn(a, i) : 0;
    const arcsB = b.curves ? arcsIn(b, j) : 0;
    const isAlike = sameStructure(a, i, b, j);
    const fault = isAlike && arcsA === arcsB ? this.compareRings(a, i, b, j) : null;
    if (fault !== null && gap.metres <= tolerance) return fault;
    if (isAlike && arcsA + arcsB > 0) {
      // The same arc can be given by another middle vertex, by two arcs, or by chords.
      const { ends, whole, error } = arcGaps(a, i, b, j, ruler, tolerance);
      const allowed = error + (fault === null ? Math.max(this.curveTolerance, tolerance) : tolerance);
      const areEndsApart = ends.metres > tolerance + error;
      Object.assign(gap, areEndsApart && whole.metres <= allowed ? ends : whole);
      return areEndsApart || whole.metres > allowed
        ? `the curve lies ${lengthText(gap.metres)} away`
        : (fault ?? undefined);
    }
    if (fault !== null) return `a vertex lies ${lengthText(gap.metres)} away`;
    Object.assign(gap, outlineGap(a, i, b, j, ruler));
    return `A has ${shapeText(a, i)}, and B has ${shapeText(b, j)}; they lie up to ${lengthText(gap.metres)} apart`;
  }

  /** Sets `gap`, and gives what else differs; null if two rings have different numbers of vertices. */
  private compareRings(a: Geometries, i: number, b: Geometries, j: number): string | undefined | null {
    const { walk, gap } = this;
    let fault: string | undefined;
    let greatest = -1;
    let ringB = b.partRings[b.featureParts[j]];
    for (let part = a.featureParts[i]; part < a.featureParts[i + 1]; part++) {
      const isPolygon = a.partTypes[part] === POLYGON;
      for (let ring = a.partRings[part]; ring < a.partRings[part + 1]; ring++, ringB++) {
        walk.a = a.ringVertices[ring];
        walk.b = b.ringVertices[ringB];
        walk.count = a.ringVertices[ring + 1] - walk.a;
        walk.offset = 0;
        walk.step = 1;
        let squared = walk.count === b.ringVertices[ringB + 1] - walk.b ? this.measure(a, b, Infinity) : NaN;
        if (isPolygon && !(squared <= this.tolerance ** 2)) squared = this.measureTurned(a, ring, b, ringB, squared);
        if (Number.isNaN(squared)) return null;
        fault ??= this.fault;
        if (squared <= greatest || walk.count === 0) continue;
        greatest = squared;
        gap.x = a.xy[2 * this.worstA];
        gap.y = a.xy[2 * this.worstA + 1];
        gap.dx = b.xy[2 * this.worstB] - gap.x;
        gap.dy = b.xy[2 * this.worstB + 1] - gap.y;
      }
    }
    gap.metres = Math.sqrt(greatest);
    return fault;
  }

  /** As `measure`, for the start and direction of B's ring that fit best. `direct` is its result for the ring as it is. */
  private measureTurned(a: Geometries, ringA: number, b: Geometries, ringB: number, direct: number): number {
    const { walk } = this;
    const whole = walk.count;
    const count = openLength(a, ringA);
    let best = { squared: Number.isNaN(direct) ? Infinity : direct, count: whole, offset: 0, step: walk.step };
    if (count !== openLength(b, ringB)) return direct;
    walk.count = count;
    for (const offset of this.starts(a, b)) {
      for (const step of [-1, 1] as const) {
        walk.offset = offset;
        walk.step = step;
        const squared = this.measure(a, b, best.squared);
        if (squared <= this.tolerance ** 2) return squared;
        if (squared < best.squared) best = { squared, count, offset, step };
      }
    }
    Object.assign(walk, { count: best.count, offset: best.offset, step: best.step });
    return this.measure(a, b, Infinity);
  }

  /** The vertices of B's ring that may be the first of A's: its own first, those within the tolerance, the nearest. */
  private *starts(a: Geometries, b: Geometries): Generator<number> {
    yield 0;
    const { walk, ruler } = this;
    const [x, y] = [a.xy[2 * walk.a], a.xy[2 * walk.a + 1]];
    let [nearest, least, tried] = [0, Infinity, 0];
    for (let offset = 1; offset < walk.count && tried < MOST_STARTS; offset++) {
      const at = 2 * (walk.b + offset);
      const squared = ruler.squared(x, y, b.xy[at] - x, b.xy[at + 1] - y);
      if (squared < least) [nearest, least] = [offset, squared];
      if (squared <= this.tolerance ** 2 && ++tried) yield offset;
    }
    if (tried === 0) yield nearest;
  }

  /** The greatest squared distance along `walk`. It stops early once that exceeds `bound`. */
  private measure(a: Geometries, b: Geometries, bound: number): number {
    const { ruler } = this;
    const { a: startA, b: startB, count, offset, step } = this.walk;
    const { xy: xyA } = a;
    const { xy: xyB } = b;
    const hasOrdinates = a.z !== null || a.m !== null || b.z !== null || b.m !== null || a.curves !== null;
    let greatest = 0;
    this.fault = undefined;
    this.worstA = startA;
    this.worstB = startB + offset;
    for (let v = startA, along = offset; v < startA + count && greatest <= bound; v++) {
      const w = startB + along;
      const dx = xyB[2 * w] - xyA[2 * v];
      const dy = xyB[2 * w + 1] - xyA[2 * v + 1];
      let squared = dx === 0 && dy === 0 ? 0 : ruler.squared(xyA[2 * v], xyA[2 * v + 1], dx, dy);
      if (hasOrdinates) squared += this.squaredHeight(a, v, b, w);
      if (squared > greatest) {
        greatest = squared;
        this.worstA = v;
        this.worstB = w;
      }
      along += step;
      if (along === count) along = 0;
      else if (along < 0) along = count - 1;
    }
    return greatest;
  }

  /** Also notes a Z that only one vertex has, measures that differ, and an arc where the other has a corner. */
  private squaredHeight(a: Geometries, v: number, b: Geometries, w: number): number {
    const zA = a.z ? a.z[v] : NaN;
    const zB = b.z ? b.z[w] : NaN;
    const mA = a.m ? a.m[v] : NaN;
    const mB = b.m ? b.m[w] : NaN;
    if (Number.isNaN(zA) !== Number.isNaN(zB)) this.fault ??= `a vertex has Z only in ${Number.isNaN(zA) ? "B" : "A"}`;
    if (Number.isNaN(mA) !== Number.isNaN(mB) || Math.abs(mA - mB) > M_TOLERANCE * Math.abs(mA)) {
      this.fault ??= `a vertex has M ${mA} in A, and ${mB} in B`.replace("NaN", "missing");
    }
    if (((a.curves?.[v] ?? 0) ^ (b.curves?.[w] ?? 0)) & ARC_MIDDLE)
      this.fault ??= "the arcs lie between other vertices";
    return ((zB - zA) * this.ruler.metresOfZ) ** 2 || 0;
  }
}
