import { counting } from "./counting.js";
import {
  ARC_MIDDLE,
  CIRCULAR_STRING,
  COMPOUND_CURVE,
  countArcs,
  CURVE_POLYGON,
  HAS_M,
  HAS_Z,
  LINE_STRING,
  MULTI_CURVE,
  MULTI_LINE_STRING,
  MULTI_POLYGON,
  MULTI_SURFACE,
  POINT,
  POLYGON,
  type Geometries,
  type Member,
} from "./geometries.js";

type Numbers = Uint8Array | Uint32Array | Float64Array;

/** Features without Z, M, arcs or collections. Where each thing ends is counted as the builder does. */
interface FlatFeatures extends Pick<Geometries, "types" | "partTypes" | "xy"> {
  readonly featureEnds: ArrayLike<number>;
  readonly partEnds: ArrayLike<number>;
  readonly ringEnds: ArrayLike<number>;
}

/** A copy of `array` with room for at least `length` entries. */
export function grown<T extends Numbers>(array: T, length: number): T {
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

const CURVED_TYPES = new Map([
  [POLYGON, CURVE_POLYGON],
  [MULTI_LINE_STRING, MULTI_CURVE],
  [MULTI_POLYGON, MULTI_SURFACE],
]);

function isCurved({ type, members }: Member): boolean {
  return type >= CIRCULAR_STRING || !!members?.some(isCurved);
}

/**
 * Builds `Geometries` from the inside out: vertices, `endRing`, `endPart`, `endFeature`. A hot loop may instead call
 * `reserve`, fill `xy` itself and advance `vertexCount`. `finish` gives views that are valid until the next `reset`.
 *
 * In a ring, `vertex` draws a straight edge and `arcTo` an arc. A feature with an arc gets the curved type by itself.
 */
export class GeometryBuilder {
  xy = new Float64Array(512);
  vertexCount = 0;
  ringCount = 0;
  partCount = 0;
  featureCount = 0;
  private z: Float64Array | null = null;
  private m: Float64Array | null = null;
  private curves: Uint8Array | null = null;
  private hasOpenMarks = false;
  private hasCurvedTypes = false;
  private types = new Uint8Array(64);
  private dimensions = new Uint8Array(64);
  private featureParts = new Uint32Array(65);
  private partTypes = new Uint8Array(64);
  private partRings = new Uint32Array(65);
  private ringVertices = new Uint32Array(65);
  private collections = new Map<number, readonly Member[]>();
  private openDimensions = 0;
  private seenDimensions = 0;

  reset(): void {
    this.z?.fill(NaN);
    this.m?.fill(NaN);
    this.curves = null;
    this.hasOpenMarks = this.hasCurvedTypes = false;
    this.vertexCount = this.ringCount = this.partCount = this.featureCount = 0;
    this.openDimensions = this.seenDimensions = 0;
    this.collections = new Map();
  }

  /** Makes room for `vertices` more. `xy` may be another array afterwards. */
  reserve(vertices: number): void {
    const needed = 2 * (this.vertexCount + vertices);
    if (needed > this.xy.length) this.xy = grown(this.xy, needed);
  }

  vertex(x: number, y: number): void {
    const at = 2 * this.vertexCount++;
    if (at === this.xy.length) this.xy = grown(this.xy, 0);
    this.xy[at] = x;
    this.xy[at + 1] = y;
  }

  /** Adds two vertices: an arc from the ring's last vertex through the first of them to the second. */
  arcTo(middleX: number, middleY: number, x: number, y: number): void {
    this.vertex(middleX, middleY);
    this.mark(this.vertexCount - 1, ARC_MIDDLE);
    this.vertex(x, y);
  }

  /** Adds `flags` of `Geometries.curves` to a vertex of the open feature. */
  mark(vertex: number, flags: number): void {
    this.curvesUpTo(vertex + 1)[vertex] |= flags;
    this.hasOpenMarks = true;
  }

  /** Removes an unmarked `vertex` of the open ring, unless its Z or M differs from that of the one before it. */
  mergeWithPrevious(vertex: number): boolean {
    const ordinates = [this.z, this.m].filter((values) => values !== null);
    if (!ordinates.every((values) => Object.is(values.at(vertex) ?? NaN, values.at(vertex - 1) ?? NaN))) return false;
    const end = this.vertexCount--;
    this.xy.copyWithin(2 * vertex, 2 * vertex + 2, 2 * end);
    for (const values of ordinates) values.copyWithin(vertex, vertex + 1, end).fill(NaN, end - 1, end);
    return true;
  }

  /** Gives a vertex of the open feature its Z. */
  setZ(vertex: number, z: number): void {
    if (!this.z || vertex >= this.z.length) this.z = this.widened(this.z);
    this.z[vertex] = z;
    this.openDimensions |= HAS_Z;
  }

  setM(vertex: number, m: number): void {
    if (!this.m || vertex >= this.m.length) this.m = this.widened(this.m);
    this.m[vertex] = m;
    this.openDimensions |= HAS_M;
  }

  endRing(): void {
    if (++this.ringCount === this.ringVertices.length) this.ringVertices = grown(this.ringVertices, 0);
    this.ringVertices[this.ringCount] = this.vertexCount;
  }

  endPart(type: number): void {
    if (this.partCount === this.partTypes.length) this.growParts(0);
    this.partTypes[this.partCount++] = type;
    this.partRings[this.partCount] = this.ringCount;
  }

  /** Ends the ring and the part of a lone vertex. */
  endPoint(): void {
    this.endRing();
    this.endPart(POINT);
  }

  /**
   * Adds features of one part and one ring each, while none is open. `ends` tells where each one's vertices end,
   * counted as this builder does; points need none.
   */
  addSimple(type: number, xy: Float64Array, ends?: Int32Array): void {
    const count = ends?.length ?? xy.length / 2;
    const types = new Uint8Array(count).fill(type);
    const ringEnds = ends ?? counting(this.vertexCount + 1, count);
    const partEnds = counting(this.ringCount + 1, count);
    this.addFlat({ types, featureEnds: counting(this.partCount + 1, count), partTypes: types, partEnds, ringEnds, xy });
  }

  /** Adds features while none is open. */
  addFlat({ types, featureEnds, partTypes, partEnds, ringEnds, xy }: FlatFeatures): void {
    const { vertexCount, ringCount, partCount, featureCount } = this;
    this.reserve(xy.length / 2);
    this.vertexCount += xy.length / 2;
    this.ringCount += ringEnds.length;
    this.partCount += partTypes.length;
    this.featureCount += types.length;
    if (this.ringCount >= this.ringVertices.length) this.ringVertices = grown(this.ringVertices, this.ringCount + 1);
    if (this.partCount > this.partTypes.length) this.growParts(this.partCount);
    if (this.featureCount > this.types.length) this.growFeatures(this.featureCount);
    this.xy.set(xy, 2 * vertexCount);
    this.ringVertices.set(ringEnds, ringCount + 1);
    this.partRings.set(partEnds, partCount + 1);
    this.featureParts.set(featureEnds, featureCount + 1);
    this.partTypes.set(partTypes, partCount);
    this.types.set(types, featureCount);
    this.dimensions.fill(0, featureCount, this.featureCount);
  }

  endFeature(type: number, members?: readonly Member[]): void {
    if (this.hasOpenMarks) {
      const first = this.featureParts[this.featureCount];
      ({ type, members } = this.withCurvedTypes({ type, parts: this.partCount - first, members }, first).member);
      this.hasOpenMarks = false;
    }
    if (type >= CIRCULAR_STRING || members?.some(isCurved)) this.hasCurvedTypes = true;
    const feature = this.featureCount++;
    if (feature === this.types.length) this.growFeatures(0);
    this.types[feature] = type;
    this.dimensions[feature] = this.openDimensions;
    this.featureParts[feature + 1] = this.partCount;
    this.seenDimensions |= this.openDimensions;
    this.openDimensions = 0;
    if (members) this.collections.set(feature, members);
  }

  /** Forgets all that was added since the last `endFeature`. */
  discardOpenFeature(): void {
    const end = this.vertexCount;
    this.partCount = this.featureParts[this.featureCount];
    this.ringCount = this.partRings[this.partCount];
    this.vertexCount = this.ringVertices[this.ringCount];
    this.z?.fill(NaN, this.vertexCount, end);
    this.m?.fill(NaN, this.vertexCount, end);
    this.curves?.fill(0, this.vertexCount, end);
    this.hasOpenMarks = false;
    this.openDimensions = 0;
  }

  /** Adds vertex `vertex` of `source`, with its Z and M. */
  copyVertex(source: Geometries, vertex: number): void {
    this.vertex(source.xy[2 * vertex], source.xy[2 * vertex + 1]);
    if (source.z && !Number.isNaN(source.z[vertex])) this.setZ(this.vertexCount - 1, source.z[vertex]);
    if (source.m && !Number.isNaN(source.m[vertex])) this.setM(this.vertexCount - 1, source.m[vertex]);
  }

  copyPart(source: Geometries, part: number): void {
    for (let ring = source.partRings[part]; ring < source.partRings[part + 1]; ring++) {
      const start = source.ringVertices[ring];
      const end = source.ringVertices[ring + 1];
      const isPlain = !source.z && !source.m && !source.curves;
      if (isPlain) this.copyPositions(source.xy, start, end);
      for (let v = start; !isPlain && v < end; v++) {
        this.copyVertex(source, v);
        if (source.curves?.[v]) this.mark(this.vertexCount - 1, source.curves[v]);
      }
      this.endRing();
    }
    this.endPart(source.partTypes[part]);
  }

  copyFeature(source: Geometries, feature: number): void {
    for (let part = source.featureParts[feature]; part < source.featureParts[feature + 1]; part++) {
      this.copyPart(source, part);
    }
    this.openDimensions |= source.dimensions[feature];
    this.endFeature(source.types[feature], source.collections.get(feature));
  }

  finish(): Geometries {
    const { featureCount: count, vertexCount } = this;
    if (this.seenDimensions & HAS_Z && (!this.z || this.z.length < vertexCount)) this.z = this.widened(this.z);
    if (this.seenDimensions & HAS_M && (!this.m || this.m.length < vertexCount)) this.m = this.widened(this.m);
    return {
      count,
      types: this.types.subarray(0, count),
      dimensions: this.dimensions.subarray(0, count),
      featureParts: this.featureParts.subarray(0, count + 1),
      partTypes: this.partTypes.subarray(0, this.partCount),
      partRings: this.partRings.subarray(0, this.partCount + 1),
      ringVertices: this.ringVertices.subarray(0, this.ringCount + 1),
      xy: this.xy.subarray(0, 2 * vertexCount),
      z: this.z && this.seenDimensions & HAS_Z ? this.z.subarray(0, vertexCount) : null,
      m: this.m && this.seenDimensions & HAS_M ? this.m.subarray(0, vertexCount) : null,
      curves: this.hasCurvedTypes ? this.curvesUpTo(vertexCount).subarray(0, vertexCount) : null,
      collections: this.collections,
    };
  }

  private copyPositions(from: Float64Array, start: number, end: number): void {
    this.reserve(end - start);
    const { xy } = this;
    for (let i = 2 * start, at = 2 * this.vertexCount; i < 2 * end;) xy[at++] = from[i++];
    this.vertexCount += end - start;
  }

  private growParts(least: number): void {
    this.partTypes = grown(this.partTypes, least);
    this.partRings = grown(this.partRings, this.partTypes.length + 1);
  }

  private growFeatures(least: number): void {
    this.types = grown(this.types, least);
    this.dimensions = grown(this.dimensions, least);
    this.featureParts = grown(this.featureParts, this.types.length + 1);
  }

  private curvesUpTo(length: number): Uint8Array {
    this.curves ??= new Uint8Array(this.xy.length / 2);
    if (length > this.curves.length) this.curves = grown(this.curves, length);
    return this.curves;
  }

  /** `member`, whose parts start at `firstPart`, with types that can hold its arcs; and the part that follows it. */
  private withCurvedTypes(member: Member, firstPart: number): { member: Member; next: number } {
    let next = firstPart;
    if (member.members) {
      const members = member.members.map((inner) => {
        const result = this.withCurvedTypes(inner, next);
        next = result.next;
        return result.member;
      });
      return { member: { ...member, members }, next };
    }
    next += member.parts;
    const [start, end] = [firstPart, next].map((part) => this.ringVertices[this.partRings[part]]);
    const arcs = countArcs(this.curvesUpTo(end), start, end);
    if (arcs === 0 && (member.type !== CIRCULAR_STRING || start === end)) return { member, next };
    const isLine = member.type === LINE_STRING || member.type === CIRCULAR_STRING;
    const lineType = end - start === 2 * arcs + 1 ? CIRCULAR_STRING : COMPOUND_CURVE;
    const type = isLine ? lineType : (CURVED_TYPES.get(member.type) ?? member.type);
    return { member: { ...member, type }, next };
  }

  private widened(ordinates: Float64Array | null): Float64Array {
    const wider = new Float64Array(this.xy.length / 2).fill(NaN);
    if (ordinates) wider.set(ordinates);
    return wider;
  }
}
