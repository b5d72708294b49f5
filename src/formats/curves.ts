// The curved types of SQL/MM (ISO 13249-3), which well-known binary, well-known text and FlatGeobuf all nest alike.
import {
  ARC_MIDDLE,
  CIRCULAR_STRING,
  COMPOUND_CURVE,
  countArcs,
  CURVE_POLYGON,
  CURVE_POLYGON_START,
  LINE_STRING,
  MULTI_CURVE,
  MULTI_SURFACE,
  POLYGON,
  SECTION_START,
  TYPE_NAMES,
  type Geometries,
  type Member,
} from "../features/geometries.js";
import type { GeometryBuilder } from "../features/geometry-builder.js";
import { badRecord, isClosed } from "./typed-table/shapes.js";

/** A format's cursor, which stands at a geometry whose type has been read. */
export interface CurveSource {
  /** Adds the vertices of a LineString or CircularString. */
  vertices(): void;
  /** Adds a Polygon as a part. */
  polygon(): void;
  /** Moves to each member in turn. One that states no type has the `usual` one. */
  members(usual: number, visit: (type: number) => void): void;
}

const CURVES = [LINE_STRING, CIRCULAR_STRING, COMPOUND_CURVE];
/** What each type may hold, the usual member first. None holds itself, which bounds the nesting. */
const MEMBER_TYPES = new Map([
  [COMPOUND_CURVE, [LINE_STRING, CIRCULAR_STRING]],
  [CURVE_POLYGON, CURVES],
  [MULTI_CURVE, CURVES],
  [MULTI_SURFACE, [POLYGON, CURVE_POLYGON]],
]);

/** Adds the parts of a geometry of a curved type, or of a member of one. Empty members are left out. */
export function readCurved(type: number, source: CurveSource, builder: GeometryBuilder): void {
  const first = builder.vertexCount;
  if (type === POLYGON) source.polygon();
  else if (type >= MULTI_CURVE) eachMember(type, source, (member) => readCurved(member, source, builder));
  else if (type === CURVE_POLYGON) {
    eachMember(type, source, (member) => {
      const count = readCurve(member, source, builder);
      if (count && !isClosed(builder, count)) throw badRecord("A ring of a CurvePolygon does not end where it began.");
    });
    if (builder.vertexCount === first) return;
    builder.mark(first, CURVE_POLYGON_START);
    builder.endPart(POLYGON);
  } else if (readCurve(type, source, builder)) builder.endPart(LINE_STRING);
}

function eachMember(type: number, source: CurveSource, visit: (type: number) => void): void {
  const allowed = MEMBER_TYPES.get(type) ?? [];
  source.members(allowed[0], (member) => {
    if (!allowed.includes(member)) throw badRecord(`A ${TYPE_NAMES[type]} cannot hold a ${TYPE_NAMES[member]}.`);
    visit(member);
  });
}

/** Adds one ring, and gives the number of its vertices. */
function readCurve(type: number, source: CurveSource, builder: GeometryBuilder): number {
  const ringStart = builder.vertexCount;
  const readSection = (sectionType: number): void => {
    let first = builder.vertexCount;
    source.vertices();
    const count = builder.vertexCount - first;
    if (count === 0) return;
    const isArcs = sectionType === CIRCULAR_STRING;
    if (isArcs && (count < 3 || count % 2 === 0)) {
      throw badRecord(`A CircularString needs 3, 5, 7 or more vertices in steps of two, and this has ${count}.`);
    }
    if (count === 1 && type === COMPOUND_CURVE) throw badRecord("A section of a CompoundCurve has only one vertex.");
    if (first > ringStart) {
      if (!meets(builder.xy, first))
        throw badRecord("A section of a CompoundCurve does not start where the last ended.");
      if (builder.mergeWithPrevious(first)) first--;
    }
    if (type === COMPOUND_CURVE) builder.mark(first, SECTION_START);
    for (let middle = 1; isArcs && middle < count; middle += 2) builder.mark(first + middle, ARC_MIDDLE);
  };
  if (type === COMPOUND_CURVE) eachMember(type, source, readSection);
  else readSection(type);
  if (builder.vertexCount > ringStart) builder.endRing();
  return builder.vertexCount - ringStart;
}

/** Programs that compute the ends of arcs miss the neighbour's vertex by some units in the last place. */
const ROUNDING = 1e-14;

function meets(xy: Float64Array, vertex: number): boolean {
  const [x, y] = [xy[2 * vertex], xy[2 * vertex + 1]];
  return Math.hypot(x - xy[2 * vertex - 2], y - xy[2 * vertex - 1]) <= ROUNDING * Math.max(1, Math.hypot(x, y));
}

/** A geometry as it is written: the vertices of a LineString or CircularString, a Polygon's part, or members. */
export type CurveNode = { readonly type: number } & (
  | { readonly start: number; readonly end: number }
  | { readonly part: number }
  | { readonly members: readonly CurveNode[] }
);

/** `member` is of a curved type, and its parts start at `firstPart`. */
export function curveTree(geometries: Geometries, { type, parts }: Member, firstPart: number): CurveNode {
  const { curves, partRings, ringVertices } = geometries;
  const ringsOf = (part: number): CurveNode[] =>
    Array.from(ringVertices.subarray(partRings[part], partRings[part + 1]), (start, i) =>
      curveOf(curves, start, ringVertices[partRings[part] + i + 1]),
    );
  const surfaceOf = (part: number): CurveNode => {
    const members = ringsOf(part);
    const isMarked = (curves?.[ringVertices[partRings[part]]] ?? 0) & CURVE_POLYGON_START;
    const isPlain = !isMarked && members.every((ring) => ring.type === LINE_STRING);
    return isPlain ? { type: POLYGON, part } : { type: CURVE_POLYGON, members };
  };
  const all = Array.from({ length: parts }, (_, i) => firstPart + i);
  if (type === MULTI_SURFACE) return { type, members: all.map(surfaceOf) };
  const members = all.flatMap(ringsOf);
  if (type >= CURVE_POLYGON || members.length === 0) return { type, members };
  if (type === COMPOUND_CURVE) return members[0].type === type ? members[0] : { type, members };
  return { type, start: ringVertices[partRings[firstPart]], end: ringVertices[partRings[firstPart + 1]] };
}

function curveOf(curves: Uint8Array | null, start: number, end: number): CurveNode {
  const arcs = countArcs(curves, start, end);
  const isDivided = curves && curves[start] & SECTION_START;
  if (!curves || (!isDivided && (arcs === 0 || end - start === 2 * arcs + 1))) {
    return { type: arcs ? CIRCULAR_STRING : LINE_STRING, start, end };
  }
  const members: CurveNode[] = [];
  for (let first = start, last = start; last < end - 1; first = last) {
    const isArc = curves[first + 1] & ARC_MIDDLE;
    do last += isArc ? 2 : 1;
    while (last < end - 1 && !(curves[last] & SECTION_START) && (curves[last + 1] & ARC_MIDDLE) === isArc);
    members.push({ type: isArc ? CIRCULAR_STRING : LINE_STRING, start: first, end: last + 1 });
  }
  return { type: COMPOUND_CURVE, members };
}
