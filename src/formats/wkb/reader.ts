import {
  CIRCULAR_STRING,
  GEOMETRY_COLLECTION,
  HAS_M,
  HAS_Z,
  LINE_STRING,
  partTypeOf,
  POINT,
  POLYGON,
  type Member,
} from "../../features/geometries.js";
import type { GeometryBuilder } from "../../features/geometry-builder.js";
import type { Ledger } from "../../features/ledger.js";
import { readCurved, type CurveSource } from "../curves.js";
import { addVertices, badRecord, checkType, isClosed, RING_CLOSED, setOrdinate } from "../typed-table/shapes.js";
import { EWKB_M, EWKB_SRID, EWKB_Z } from "./flags.js";

const EMPTY_PART = ["empty-part", "Empty parts of geometries were left out."] as const;

/** Reads well-known binary (OGC 06-103r4, clause 8.2) and EWKB, in either byte order. */
export class WkbReader {
  /** The id of the CRS that the geometry last read states, if it does. */
  srid: number | undefined;
  private at = 0;
  private end = 0;
  /** Of the geometry or member at hand. */
  private littleEndian = true;
  private dimensions = 0;
  private stride = 16;

  constructor(
    private readonly view: DataView,
    private readonly builder: GeometryBuilder,
    private readonly ledger: Pick<Ledger, "warn">,
    /** False where the container states the CRS, so that a second one cannot be overlooked. */
    private readonly allowsSrid = true,
  ) {}

  /** Adds the geometry as one whole feature. After a fault, the caller discards the open feature. */
  read(start: number, end: number): void {
    this.at = start;
    this.end = end;
    this.srid = undefined;
    const { type, members } = this.member(0);
    if (this.at < end) throw badRecord("The geometry has more bytes than its counts account for.");
    this.builder.endFeature(type, members);
  }

  private member(depth: number): Member {
    const { builder } = this;
    const type = this.readType(depth);
    const firstPart = builder.partCount;
    if (type <= POLYGON) this.part(type);
    else if (type >= CIRCULAR_STRING) readCurved(type, this.curveSource(depth), builder);
    else if (type === GEOMETRY_COLLECTION) {
      const members = Array.from({ length: this.count(9) }, () => this.member(depth + 1));
      return { type, parts: builder.partCount - firstPart, members };
    } else {
      for (let left = this.count(9); left > 0; left--) {
        if (this.readType(depth) !== partTypeOf(type)) throw badRecord("A multi-geometry has a part of another type.");
        const before = builder.partCount;
        this.part(partTypeOf(type));
        if (builder.partCount === before) this.ledger.warn(...EMPTY_PART);
      }
    }
    return { type, parts: builder.partCount - firstPart };
  }

  private curveSource(depth: number): CurveSource {
    return {
      vertices: () => {
        const count = this.count(this.stride);
        this.vertices(this.take(count * this.stride), count);
      },
      polygon: () => this.part(POLYGON),
      members: (_usual, visit) => {
        for (let left = this.count(9); left > 0; left--) {
          const before = this.builder.vertexCount;
          visit(this.readType(depth));
          if (this.builder.vertexCount === before) this.ledger.warn(...EMPTY_PART);
        }
      },
    };
  }

  private readType(depth: number): number {
    const order = this.view.getUint8(this.take(1));
    this.littleEndian = order === 1;
    const code = this.view.getUint32(this.take(4), this.littleEndian);
    const iso = code & ~(EWKB_Z | EWKB_M | EWKB_SRID);
    if (order > 1 || iso >= 4000) throw badRecord("The geometry is not well-known binary.");
    this.dimensions = Math.floor(iso / 1000) | (code & EWKB_Z ? HAS_Z : 0) | (code & EWKB_M ? HAS_M : 0);
    this.stride = 16 + (this.dimensions & HAS_Z ? 8 : 0) + (this.dimensions & HAS_M ? 8 : 0);
    checkType(iso % 1000, depth);
    if (code & EWKB_SRID) this.readSrid();
    return iso % 1000;
  }

  private readSrid(): void {
    if (!this.allowsSrid) throw badRecord("The geometry is not well-known binary: it has an SRID of its own.");
    const srid = this.view.getInt32(this.take(4), this.littleEndian);
    if (srid !== (this.srid ??= srid)) throw badRecord("The parts of the geometry state different SRIDs.");
  }

  private part(type: number): void {
    const { builder, stride } = this;
    const firstRing = builder.ringCount;
    for (let rings = type === POLYGON ? this.count(4) : 1; rings > 0; rings--) {
      const count = type === POINT ? 1 : this.count(stride);
      const start = this.take(count * stride);
      if (count === 0 || (type === POINT && this.isEmptyPoint(start))) continue;
      this.vertices(start, count);
      if (type > LINE_STRING && !isClosed(builder, count)) {
        this.vertices(start, 1);
        this.ledger.warn(...RING_CLOSED);
      }
      builder.endRing();
    }
    if (builder.ringCount > firstRing) builder.endPart(type);
  }

  private isEmptyPoint(at: number): boolean {
    const { view, littleEndian } = this;
    return Number.isNaN(view.getFloat64(at, littleEndian)) && Number.isNaN(view.getFloat64(at + 8, littleEndian));
  }

  private vertices(start: number, count: number): void {
    const { builder, view, dimensions, stride, littleEndian } = this;
    const first = builder.vertexCount;
    addVertices(builder, view, start, count, stride, littleEndian);
    for (let i = 0, at = start; dimensions && i < count; i++, at += stride) {
      if (dimensions & HAS_Z) setOrdinate(builder, HAS_Z, first + i, view.getFloat64(at + 16, littleEndian));
      if (dimensions & HAS_M) setOrdinate(builder, HAS_M, first + i, view.getFloat64(at + stride - 8, littleEndian));
    }
  }

  /** A count of things that take at least `size` bytes each. */
  private count(size: number): number {
    const count = this.view.getUint32(this.take(4), this.littleEndian);
    this.need(count * size);
    return count;
  }

  private take(size: number): number {
    this.need(size);
    return (this.at += size) - size;
  }

  private need(size: number): void {
    if (this.at + size > this.end) throw badRecord("The geometry is cut short.");
  }
}
