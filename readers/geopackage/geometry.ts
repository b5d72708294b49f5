import {
  GEOMETRY_COLLECTION,
  HAS_M,
  HAS_Z,
  LINE_STRING,
  NULL_GEOMETRY,
  partTypeOf,
  POINT,
  POLYGON,
  type Member,
} from "../../src/features/geometries.js";
import type { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import {
  addVertices,
  badRecord,
  checkType,
  isClosed,
  RING_CLOSED,
  setOrdinate,
} from "../../src/formats/containers/shapes.js";
import { BLOB_HEAD_BYTES, BLOB_MAGIC, EXTENDED_FLAG, FLAGS_AT } from "../../src/formats/geopackage/schema.js";

const ENVELOPE_BYTES = [0, 32, 48, 48, 64];

/** Reads GeoPackage geometries: a header, then well-known binary (OGC 06-103r4, clause 8.2). */
export class BlobReader {
  private at = 0;
  private end = 0;
  /** Of the geometry or member at hand. */
  private littleEndian = true;
  private dimensions = 0;
  private stride = 16;

  constructor(
    private readonly view: DataView,
    private readonly builder: GeometryBuilder,
    private readonly ledger: Ledger,
  ) {}

  read(start: number, end: number): void {
    if (start === end) return this.builder.endFeature(NULL_GEOMETRY);
    this.at = start;
    this.end = end;
    const isOurs = this.view.getUint16(this.take(BLOB_HEAD_BYTES)) === BLOB_MAGIC;
    const flags = this.view.getUint8(start + FLAGS_AT);
    const envelope = ENVELOPE_BYTES.at((flags >> 1) & 7);
    if (!isOurs || envelope === undefined) throw badRecord("The geometry is not in GeoPackage's encoding.");
    if (flags & EXTENDED_FLAG) throw badRecord("The geometry is of a vendor's own type.", "unsupported-geometry");
    this.take(envelope);
    const { type, members } = this.member(0);
    if (this.at < end) throw badRecord("The geometry has more bytes than its counts account for.");
    this.builder.endFeature(type, members);
  }

  private member(depth: number): Member {
    const { builder } = this;
    const type = this.readType(depth);
    const firstPart = builder.partCount;
    if (type <= POLYGON) this.part(type);
    else if (type === GEOMETRY_COLLECTION) {
      const members = Array.from({ length: this.count(9) }, () => this.member(depth + 1));
      return { type, parts: builder.partCount - firstPart, members };
    } else {
      for (let left = this.count(9); left > 0; left--) {
        if (this.readType(depth) !== partTypeOf(type)) throw badRecord("A multi-geometry has a part of another type.");
        const before = builder.partCount;
        this.part(partTypeOf(type));
        if (builder.partCount === before) this.ledger.warn("empty-part", "Empty parts of geometries were left out.");
      }
    }
    return { type, parts: builder.partCount - firstPart };
  }

  /** ISO adds 1000 for Z and 2000 for M; older writers set the two highest bits. */
  private readType(depth: number): number {
    const order = this.view.getUint8(this.take(1));
    this.littleEndian = order === 1;
    const code = this.view.getUint32(this.take(4), this.littleEndian);
    const iso = code & 0x3fffffff;
    if (order > 1 || iso >= 4000) throw badRecord("The geometry is not well-known binary.");
    this.dimensions = Math.floor(iso / 1000) | (code & 0x80000000 ? HAS_Z : 0) | (code & 0x40000000 ? HAS_M : 0);
    this.stride = 16 + (this.dimensions & HAS_Z ? 8 : 0) + (this.dimensions & HAS_M ? 8 : 0);
    checkType(iso % 1000, depth);
    return iso % 1000;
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
