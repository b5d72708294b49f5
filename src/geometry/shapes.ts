// Parts as arrays of vertices, for the few features of a batch that have to be cut.
import {
  doubleSignedArea,
  extentOf,
  GEOMETRY_COLLECTION,
  MULTI_CURVE,
  NULL_GEOMETRY,
  partTypeOf,
  type Extent,
  type Geometries,
  type Member,
} from "../features/geometries.js";
import { GeometryBuilder } from "../features/geometry-builder.js";

/** x, y, Z and M; the last two are NaN where there are none. */
export type Vertex = [number, number, number, number];
export type Path = Vertex[];
/** The rings of one part. */
export type Shape = Path[];

export function shapeOf({ xy, z, m, partRings, ringVertices }: Geometries, part: number): Shape {
  const shape: Shape = [];
  for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
    const path: Path = [];
    for (let v = ringVertices[ring]; v < ringVertices[ring + 1]; v++)
      path.push([xy[2 * v], xy[2 * v + 1], z?.[v] ?? NaN, m?.[v] ?? NaN]);
    if (path.length > 0) shape.push(path);
  }
  return shape;
}

export function partExtent({ xy, partRings, ringVertices }: Geometries, part: number): Extent | null {
  return extentOf(xy, ringVertices[partRings[part]], ringVertices[partRings[part + 1]]);
}

export function samePlace(a: Vertex, b: Vertex): boolean {
  return a[0] === b[0] && a[1] === b[1];
}

/** The vertex the share `t` of the way from `a` to `b`. */
export function between(a: Vertex, b: Vertex, t: number): Vertex {
  if (t === 0 || t === 1) return t === 0 ? [...a] : [...b];
  return a.map((from, i) => from + (b[i] - from) * t) as Vertex;
}

export function closed(ring: Path): Path {
  return samePlace(ring[0], ring[ring.length - 1]) ? ring : [...ring, ring[0]];
}

/** Twice the ring's area, positive when it is counter-clockwise. */
export function ringArea(ring: Path): number {
  const xy = new Float64Array(2 * ring.length);
  ring.forEach(([x, y], i) => {
    xy[2 * i] = x;
    xy[2 * i + 1] = y;
  });
  return doubleSignedArea(xy, 0, ring.length);
}

/** The geometries with some parts replaced by any number of others. A single geometry may become a multiple one. */
export function replaceParts(source: Geometries, replacements: ReadonlyMap<number, readonly Shape[]>): Geometries {
  const builder = new GeometryBuilder();
  let part = 0;
  const rebuild = ({ type, parts, members }: Member): Member => {
    const before = builder.partCount;
    if (type === GEOMETRY_COLLECTION) {
      const rebuilt = (members ?? []).map(rebuild).filter((member, i) => member.parts > 0 || members?.[i].parts === 0);
      return { type, parts: builder.partCount - before, members: rebuilt };
    }
    for (const end = part + parts; part < end; part++) {
      const shapes = replacements.get(part);
      if (shapes) for (const shape of shapes) addShape(builder, shape, source.partTypes[part]);
      else builder.copyPart(source, part);
    }
    const count = builder.partCount - before;
    return {
      type: count > 1 && type !== NULL_GEOMETRY && type < MULTI_CURVE ? partTypeOf(type) + 3 : type,
      parts: count,
    };
  };
  for (let feature = 0; feature < source.count; feature++) {
    const { type, members } = rebuild(wholeFeature(source, feature));
    builder.endFeature(type, members);
  }
  return builder.finish();
}

/** A feature's geometry, described as the member of a collection is. */
export function wholeFeature({ types, featureParts, collections }: Geometries, feature: number): Member {
  const type = types[feature];
  const members = type === GEOMETRY_COLLECTION ? collections.get(feature) : undefined;
  return { type, parts: featureParts[feature + 1] - featureParts[feature], members };
}

function addShape(builder: GeometryBuilder, shape: Shape, type: number): void {
  for (const path of shape) {
    for (const [x, y, z, m] of path) {
      builder.vertex(x, y);
      if (!Number.isNaN(z)) builder.setZ(builder.vertexCount - 1, z);
      if (!Number.isNaN(m)) builder.setM(builder.vertexCount - 1, m);
    }
    builder.endRing();
  }
  builder.endPart(type);
}

/** The signed area between an edge and the vertical line at `x`; positive if it rises on the right of that line. */
export function sweptArea(from: Vertex, to: Vertex, x: number): number {
  return ((from[0] + to[0]) / 2 - x) * (to[1] - from[1]);
}
