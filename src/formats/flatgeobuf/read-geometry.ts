import {
  CIRCULAR_STRING,
  GEOMETRY_COLLECTION,
  HAS_M,
  HAS_Z,
  LINE_STRING,
  MULTI_POLYGON,
  NULL_GEOMETRY,
  partTypeOf,
  POINT,
  POLYGON,
  type Member,
} from "../../features/geometries.js";
import type { GeometryBuilder } from "../../features/geometry-builder.js";
import type { Warn } from "../../features/ledger.js";
import { readCurved, type CurveSource } from "../curves.js";
import { addVertices, badRecord, checkType, isClosed, RING_CLOSED, setOrdinate } from "../typed-table/shapes.js";
import type { FlatReader } from "./flatbuffer.js";
import { FEATURE, GEOMETRY } from "./schema.js";

export class GeometryReader {
  /** The vectors of the geometry at hand. */
  private xy = 0;
  private z = 0;
  private m = 0;

  constructor(
    private readonly flat: FlatReader,
    private readonly builder: GeometryBuilder,
    private readonly warn: Warn,
  ) {}

  /** Adds the geometry of the table `feature`. `layerType` is the header's, 0 where each geometry states its own. */
  read(feature: number, layerType: number): void {
    const table = this.flat.table(feature, FEATURE.geometry);
    if (!table) return this.builder.endFeature(NULL_GEOMETRY);
    const { type, members } = this.member(table, layerType, 0);
    this.builder.endFeature(type, members);
  }

  private member(table: number, impliedType: number, depth: number): Member {
    const { flat, builder } = this;
    const type = flat.number(table, GEOMETRY.type, 1) || impliedType;
    checkType(type, depth);
    const firstPart = builder.partCount;
    if (type >= CIRCULAR_STRING) {
      readCurved(type, this.curveSource(table), builder);
      return { type, parts: builder.partCount - firstPart };
    }
    const children = type >= MULTI_POLYGON ? flat.tables(table, GEOMETRY.parts) : undefined;
    if (children && type === GEOMETRY_COLLECTION) {
      const members = children.map((child) => this.member(child, 0, depth + 1));
      return { type, parts: builder.partCount - firstPart, members };
    }
    if (children?.length) for (const child of children) this.parts(child, POLYGON);
    else this.parts(table, type);
    return { type, parts: builder.partCount - firstPart };
  }

  private curveSource(outermost: number): CurveSource {
    const { flat } = this;
    let table = outermost;
    return {
      vertices: () => this.vertices(0, this.findVertices(table)),
      polygon: () => this.parts(table, POLYGON),
      members: (usual, visit) => {
        if (this.findVertices(table)) throw badRecord("A curved geometry has coordinates outside its parts.");
        for (table of flat.tables(table, GEOMETRY.parts)) {
          const type = flat.number(table, GEOMETRY.type, 1) || usual;
          checkType(type, 0);
          visit(type);
        }
      },
    };
  }

  private parts(table: number, type: number): void {
    const { flat, builder } = this;
    const count = this.findVertices(table);
    if (type === POINT && count > 1) throw badRecord(`A point has ${count} positions.`);
    const partType = partTypeOf(type);
    const ends = partType === POINT || type === LINE_STRING ? 0 : flat.vector(table, GEOMETRY.ends, 4);
    const endCount = flat.length(ends);
    for (let ring = 0, start = 0; start < count; ring++) {
      const stated = ring < endCount ? flat.view.getUint32(ends + 4 * ring, true) : count;
      const end = partType === POINT ? start + 1 : stated;
      if (end < start || end > count) throw badRecord("The ends of the rings do not match the coordinates.");
      if (end === start) continue;
      this.vertices(start, end - start);
      if (partType === POLYGON && !isClosed(builder, end - start)) {
        this.vertices(start, 1);
        this.warn(...RING_CLOSED);
      }
      builder.endRing();
      if (partType !== POLYGON || end === count) builder.endPart(partType);
      start = end;
    }
  }

  /** Gives their number. */
  private findVertices(table: number): number {
    const { flat } = this;
    this.xy = flat.vector(table, GEOMETRY.xy, 8);
    const count = flat.length(this.xy) / 2;
    if (!Number.isInteger(count)) throw badRecord("There is an x without a y.");
    this.z = this.ordinates(table, GEOMETRY.z, count);
    this.m = this.ordinates(table, GEOMETRY.m, count);
    return count;
  }

  private ordinates(table: number, field: number, count: number): number {
    const vector = this.flat.vector(table, field, 8);
    const length = this.flat.length(vector);
    if (length && length !== count) throw badRecord(`There are ${length} heights or measures for ${count} vertices.`);
    return length && vector;
  }

  private vertices(start: number, count: number): void {
    const { builder, z, m } = this;
    const { view } = this.flat;
    const first = builder.vertexCount;
    addVertices(builder, view, this.xy + 16 * start, count, 16, true);
    for (let i = 0; (z || m) && i < count; i++) {
      if (z) setOrdinate(builder, HAS_Z, first + i, view.getFloat64(z + 8 * (start + i), true));
      if (m) setOrdinate(builder, HAS_M, first + i, view.getFloat64(m + 8 * (start + i), true));
    }
  }
}
