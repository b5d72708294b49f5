import {
  LINE_STRING,
  MULTI_LINE_STRING,
  MULTI_POINT,
  MULTI_POLYGON,
  NULL_GEOMETRY,
  POINT,
  POLYGON,
} from "../../src/features/geometries.js";
import type { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import {
  LINE_SHAPE,
  MULTI_PATCH,
  MULTI_POINT_SHAPE,
  NO_MEASURE_LIMIT,
  NULL_SHAPE,
  PATCH,
  POINT_SHAPE,
  isShapeType,
  plainShapeType,
  shapeHasOnlyM,
  shapeHasZ,
  shapeTypeName,
} from "../../src/formats/shapefile/shape-types.js";
import { nestRings } from "./ring-nesting.js";

/** After the shape type and the bounding box. */
const COUNTS_OFFSET = 36;
/** The least and greatest Z or M, before the values. */
const RANGE_BYTES = 16;
const TOO_SHORT = "The shape's record is too short for the points that it declares.";

/** Adds the shapes of one chunk to a builder. The fields other than the constructor's describe the current shape. */
export class ShapeDecoder {
  private parts = 0;
  private points = 0;
  /** Where each block of the record starts; 0 for Z and M if there are none. */
  private partsAt = 0;
  private xyAt = 0;
  private zAt = 0;
  private mAt = 0;
  private damage: string | undefined;

  constructor(
    private readonly view: DataView,
    private readonly fileType: number,
    private readonly builder: GeometryBuilder,
    private readonly ledger: Ledger,
  ) {}

  /** Adds one feature from the record's content, which takes the bytes from `start` up to `end`. */
  decode(row: number, start: number, end: number): void {
    const type = end - start < 4 ? NULL_SHAPE : this.view.getInt32(start, true);
    if (type === NULL_SHAPE) return this.builder.endFeature(NULL_GEOMETRY);
    this.damage = this.checkType(type) ?? this.locateBlocks(type, start, end) ?? this.checkParts();
    let geometryType = this.damage ? NULL_GEOMETRY : this.addShape(type);
    if (this.damage) {
      this.builder.discardOpenFeature();
      const remedy = "Repair the feature in a GIS, or set it aside with --on-error skip.";
      this.ledger.reject(row, { code: "bad-shape", reason: this.damage, remedy });
      geometryType = NULL_GEOMETRY;
    }
    this.builder.endFeature(geometryType);
  }

  /** A shape may lack the Z or M of its file, but may not have more than the layer declares. */
  private checkType(type: number): string | undefined {
    const { fileType } = this;
    if (type === fileType) return undefined;
    const plain = plainShapeType(fileType);
    if (isShapeType(type) && (type === plain || (shapeHasZ(fileType) && plainShapeType(type) === plain))) return;
    return `The shape is of type ${shapeTypeName(type)}, in a file of type ${shapeTypeName(fileType)}.`;
  }

  private locateBlocks(type: number, start: number, end: number): string | undefined {
    const plain = plainShapeType(type);
    const rangeBytes = plain === POINT_SHAPE ? 0 : RANGE_BYTES;
    const hasParts = plain !== POINT_SHAPE && plain !== MULTI_POINT_SHAPE;
    this.partsAt = plain === POINT_SHAPE ? start + 4 : start + COUNTS_OFFSET + (hasParts ? 8 : 4);
    if (this.partsAt > end) return TOO_SHORT;
    this.parts = hasParts ? this.view.getUint32(this.partsAt - 8, true) : 0;
    this.points = plain === POINT_SHAPE ? 1 : this.view.getUint32(this.partsAt - 4, true);
    if (hasParts && this.parts === 0 && this.points > 0) return "The shape has points but no parts.";
    this.xyAt = this.partsAt + (type === MULTI_PATCH ? 8 : 4) * this.parts;
    let next = this.xyAt + 16 * this.points;
    const blockBytes = rangeBytes + 8 * this.points;
    this.zAt = shapeHasZ(type) && this.points ? next + rangeBytes : 0;
    if (this.zAt) next += blockBytes;
    this.mAt = (this.zAt || shapeHasOnlyM(type)) && next + blockBytes <= end ? next + rangeBytes : 0;
    return next > end ? TOO_SHORT : undefined;
  }

  private checkParts(): string | undefined {
    let inOrder = this.parts === 0 || this.partStart(0) === 0;
    for (let part = 0; part < this.parts; part++) inOrder &&= this.partStart(part) <= this.partStart(part + 1);
    return inOrder ? undefined : "The shape's parts do not divide its points in order.";
  }

  private partStart(part: number): number {
    return part < this.parts ? this.view.getUint32(this.partsAt + 4 * part, true) : this.points;
  }

  private addShape(type: number): number {
    const { builder } = this;
    const plain = plainShapeType(type);
    const before = builder.partCount;
    if (plain === POINT_SHAPE) return this.addPoint();
    if (plain === MULTI_POINT_SHAPE) this.addPoints();
    else if (plain === LINE_SHAPE) this.addLines();
    else if (type === MULTI_PATCH) this.addPatches();
    else this.addPolygons();
    const added = builder.partCount - before;
    if (added === 0) return NULL_GEOMETRY;
    if (plain === MULTI_POINT_SHAPE) return MULTI_POINT;
    if (plain === LINE_SHAPE) return added > 1 ? MULTI_LINE_STRING : LINE_STRING;
    return added > 1 || type === MULTI_PATCH ? MULTI_POLYGON : POLYGON;
  }

  /** An empty point is written as NaN or as "no data". */
  private addPoint(): number {
    const x = this.view.getFloat64(this.xyAt, true);
    if (!(x > NO_MEASURE_LIMIT) && !(this.view.getFloat64(this.xyAt + 8, true) > NO_MEASURE_LIMIT))
      return NULL_GEOMETRY;
    this.addPoints();
    return POINT;
  }

  private addPoints(): void {
    for (let point = 0; point < this.points; point++) {
      this.addVertices(point, point + 1);
      this.builder.endPoint();
    }
  }

  private addLines(): void {
    for (let part = 0; part < this.parts; part++) {
      if (this.partStart(part) === this.partStart(part + 1)) continue;
      this.addVertices(this.partStart(part), this.partStart(part + 1));
      this.builder.endRing();
      this.builder.endPart(LINE_STRING);
    }
  }

  private addPolygons(): void {
    const { builder } = this;
    if (this.points === 0) return;
    if (this.parts === 1) {
      this.addRing(0, this.points);
      return builder.endPart(POLYGON);
    }
    const starts = [0];
    for (let part = 1; part <= this.parts; part++) {
      if (this.partStart(part) > this.partStart(part - 1)) starts.push(this.partStart(part));
    }
    // The builder's free end serves as scratch space.
    const xy = this.peekVertices(0, this.points).subarray(2 * builder.vertexCount);
    if (this.damage) return;
    const polygons = nestRings(xy, starts, this.zAt > 0, this.ledger);
    if (!polygons) this.damage = "The polygon's rings are too entangled for its holes to be found within the limit.";
    for (const rings of polygons ?? []) {
      for (const ring of rings) this.addRing(starts[ring], starts[ring + 1]);
      builder.endPart(POLYGON);
    }
  }

  /** Each triangle and each outer ring of a MultiPatch becomes a polygon. */
  private addPatches(): void {
    let holeKind = -1;
    let isOpen = false;
    for (let part = 0; part < this.parts; part++) {
      const kind = this.view.getUint32(this.partsAt + 4 * (this.parts + part), true);
      const [from, to] = [this.partStart(part), this.partStart(part + 1)];
      if (kind > PATCH.ring) this.damage = `The MultiPatch has a part of the unknown kind ${kind}.`;
      if (from === to) continue;
      if (kind !== holeKind && !(isOpen && kind === PATCH.innerRing)) {
        if (isOpen) this.builder.endPart(POLYGON);
        holeKind = kind === PATCH.firstRing ? PATCH.ring : -1;
      }
      isOpen = kind > PATCH.fan;
      if (isOpen) this.addRing(from, to);
      else this.addTriangles(from, to, kind === PATCH.fan);
    }
    if (isOpen) this.builder.endPart(POLYGON);
  }

  private addTriangles(from: number, to: number, isFan: boolean): void {
    for (let second = from + 1; second + 1 < to; second++) {
      const first = isFan ? from : second - 1;
      this.addVertices(first, first + 1);
      this.addVertices(second, second + 2);
      this.addVertices(first, first + 1);
      this.builder.endRing();
      this.builder.endPart(POLYGON);
    }
  }

  private addRing(from: number, to: number): void {
    const { builder } = this;
    const first = 2 * builder.vertexCount;
    this.addVertices(from, to);
    const { xy } = builder;
    const last = 2 * builder.vertexCount - 2;
    if ((xy[first] !== xy[last] || xy[first + 1] !== xy[last + 1]) && !this.damage) {
      this.addVertices(from, from + 1);
      this.ledger.warn("ring-closed", "Polygon rings that did not end at their first vertex were closed.");
    }
    builder.endRing();
  }

  private addVertices(from: number, to: number): void {
    const { builder, view } = this;
    this.peekVertices(from, to);
    const shift = builder.vertexCount - from;
    builder.vertexCount += to - from;
    for (let point = from; this.zAt && point < to; point++) {
      const z = view.getFloat64(this.zAt + 8 * point, true);
      if (z > NO_MEASURE_LIMIT && z < Infinity) builder.setZ(point + shift, z);
    }
    for (let point = from; this.mAt && point < to; point++) {
      const m = view.getFloat64(this.mAt + 8 * point, true);
      if (m > NO_MEASURE_LIMIT && m < Infinity) builder.setM(point + shift, m);
    }
  }

  /** Puts x and y of the points after the builder's last vertex, without counting them in, and gives its array. */
  private peekVertices(from: number, to: number): Float64Array {
    const { builder, view } = this;
    builder.reserve(to - from);
    const { xy } = builder;
    // Stays zero unless an ordinate is NaN or infinite.
    let probe = 0;
    for (let at = this.xyAt + 16 * from, end = this.xyAt + 16 * to, i = 2 * builder.vertexCount; at < end; at += 16) {
      const x = view.getFloat64(at, true);
      const y = view.getFloat64(at + 8, true);
      xy[i++] = x;
      xy[i++] = y;
      probe += x - x + (y - y);
    }
    if (probe !== 0) this.damage = "A coordinate is not a finite number.";
    return xy;
  }
}
