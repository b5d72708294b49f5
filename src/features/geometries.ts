import { loadKernel } from "../kernel/kernel.js";
import { BOX, BOX_POINTS, MOST_POINTS } from "../kernel/layout.js";

/** Numbered as in well-known binary. */
export const NULL_GEOMETRY = 0;
export const POINT = 1;
export const LINE_STRING = 2;
export const POLYGON = 3;
export const MULTI_POINT = 4;
export const MULTI_LINE_STRING = 5;
export const MULTI_POLYGON = 6;
export const GEOMETRY_COLLECTION = 7;
export const CIRCULAR_STRING = 8;
export const COMPOUND_CURVE = 9;
export const CURVE_POLYGON = 10;
export const MULTI_CURVE = 11;
export const MULTI_SURFACE = 12;

/** GeoJSON's names, by type number. */
export const GEOMETRY_NAMES = [
  "None",
  "Point",
  "LineString",
  "Polygon",
  "MultiPoint",
  "MultiLineString",
  "MultiPolygon",
  "GeometryCollection",
] as const;

/** All names by type number: GeoJSON's, then those of SQL/MM for the types that may hold arcs. */
export const TYPE_NAMES = [
  ...GEOMETRY_NAMES,
  "CircularString",
  "CompoundCurve",
  "CurvePolygon",
  "MultiCurve",
  "MultiSurface",
] as const;

/** The vertex lies on a circular arc from the vertex before it to the one after. If those are equal, it is a circle. */
export const ARC_MIDDLE = 1;
/** A section of a CompoundCurve starts here. Only needed to keep a division that the arcs do not imply. */
export const SECTION_START = 2;
/** On a polygon's first vertex: it is a CurvePolygon within its MultiSurface, even if it has no arc. */
export const CURVE_POLYGON_START = 4;

export const HAS_Z = 1;
export const HAS_M = 2;

/** A member of a collection: it takes the feature's next `parts` parts, or is a collection of `members` itself. */
export interface Member {
  readonly type: number;
  readonly parts: number;
  readonly members?: readonly Member[];
}

/**
 * The geometries of a batch, flat. A feature has parts (one point, line or polygon each), a part has rings (one for a
 * point or line; for a polygon the outer ring, then its holes, wound either way), and a ring has vertices. Each offset
 * array has one entry more than there are things, and starts at 0. A null or empty geometry has no parts.
 */
export interface Geometries {
  readonly count: number;
  /** Per feature: NULL_GEOMETRY to MULTI_SURFACE. */
  readonly types: Uint8Array;
  /** Per feature: HAS_Z | HAS_M. */
  readonly dimensions: Uint8Array;
  readonly featureParts: Uint32Array;
  /** Per part: POINT, LINE_STRING or POLYGON. */
  readonly partTypes: Uint8Array;
  readonly partRings: Uint32Array;
  readonly ringVertices: Uint32Array;
  /** x, y, x, y, ... in the layer's units; all finite, save in features that the ledger has rejected. */
  readonly xy: Float64Array;
  /** One per vertex, NaN where a vertex has none; null when no vertex has one. */
  z: Float64Array | null;
  m: Float64Array | null;
  /**
   * Per vertex: ARC_MIDDLE | SECTION_START | CURVE_POLYGON_START. Null when no feature or member is of a curved type.
   * Only the stages and formats that declare it meet curves: the others get chords (src/geometry/chording.ts).
   */
  readonly curves: Uint8Array | null;
  /** The members of each GEOMETRY_COLLECTION, by feature. */
  readonly collections: ReadonlyMap<number, readonly Member[]>;
}

/** The feature's first vertex; that of `feature + 1` ends its vertices. */
export function firstVertex(geometries: Geometries, feature: number): number {
  return geometries.ringVertices[geometries.partRings[geometries.featureParts[feature]]];
}

const STRAIGHT_TYPES = [LINE_STRING, LINE_STRING, POLYGON, MULTI_LINE_STRING, MULTI_POLYGON];

/** The type that a geometry has once its arcs are chords. */
export function straightTypeOf(type: number): number {
  return type < CIRCULAR_STRING ? type : STRAIGHT_TYPES[type - CIRCULAR_STRING];
}

/** How many arcs the vertices from `start` up to `end` hold. */
export function countArcs(curves: Uint8Array | null, start: number, end: number): number {
  let count = 0;
  for (let vertex = start; curves && vertex < end; vertex++) count += curves[vertex] & ARC_MIDDLE;
  return count;
}

export function arcsIn(geometries: Geometries, feature: number): number {
  return countArcs(geometries.curves, firstVertex(geometries, feature), firstVertex(geometries, feature + 1));
}

/** The type of the parts of a geometry that is not a collection. */
export function partTypeOf(type: number): number {
  const straight = straightTypeOf(type);
  return straight > POLYGON ? straight - 3 : straight;
}

/** Least x, least y, greatest x, greatest y. */
export type Extent = [number, number, number, number];

const VERTICES_WORTH_COPYING = 256;

/** The extent of the vertices from `start` up to `end`; null when there are none. */
export function extentOf(xy: Float64Array, start = 0, end = xy.length / 2): Extent | null {
  if (start >= end) return null;
  const kernel = end - start < VERTICES_WORTH_COPYING ? null : loadKernel();
  if (kernel) {
    const { doubles } = kernel;
    doubles.set([Infinity, Infinity, -Infinity, -Infinity], BOX / 8);
    for (let first = start; first < end; first += MOST_POINTS) {
      const count = Math.min(end - first, MOST_POINTS);
      doubles.set(xy.subarray(2 * first, 2 * (first + count)), BOX_POINTS / 8);
      kernel.run.widenBox(count);
    }
    return [...doubles.subarray(BOX / 8, BOX / 8 + 4)] as Extent;
  }
  // Made before the loop: V8 compiles a long loop before it has seen what follows, and would then discard that code.
  const extent: Extent = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 2 * start; i < 2 * end; i += 2) {
    const x = xy[i];
    const y = xy[i + 1];
    if (x < extent[0]) extent[0] = x;
    if (x > extent[2]) extent[2] = x;
    if (y < extent[1]) extent[1] = y;
    if (y > extent[3]) extent[3] = y;
  }
  return extent;
}

export function joinExtents(a: Extent | null, b: Extent | null): Extent | null {
  if (!a || !b) return a ?? b;
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])];
}

/** Twice the area of the ring of vertices `start` up to `end`, positive when counter-clockwise. */
export function doubleSignedArea(xy: Float64Array, start: number, end: number): number {
  // Relative to the first vertex, so that large coordinates do not swamp a small ring.
  const x0 = xy[2 * start];
  const y0 = xy[2 * start + 1];
  let sum = 0;
  for (let i = 2 * start + 2; i < 2 * end - 2; i += 2) {
    sum += (xy[i] - x0) * (xy[i + 3] - y0) - (xy[i + 2] - x0) * (xy[i + 1] - y0);
  }
  return sum;
}
