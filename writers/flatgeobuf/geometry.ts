import {
  CIRCULAR_STRING,
  GEOMETRY_COLLECTION,
  HAS_M,
  HAS_Z,
  MULTI_POINT,
  MULTI_POLYGON,
  POLYGON,
  type Geometries,
  type Member,
} from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { curveTree, type CurveNode } from "../../src/formats/curves.js";
import { countMissingHeights, heightOf, lacksHeights } from "../../src/formats/typed-table/heights.js";
import { partsOf } from "../../src/formats/typed-table/shapes.js";
import { FlatWriter } from "../../src/formats/flatgeobuf/flatbuffer.js";
import { FEATURE, GEOMETRY } from "../../src/formats/flatgeobuf/schema.js";

const EMPTY = "FlatGeobuf has no empty geometries: they were written as null, or left out of their collection.";

/** Writes a feature up to its properties, which are to follow at once. Gives `dimensions`, or -1 for no geometry. */
export function writeFeatureStart(
  out: ByteWriter,
  geometries: Geometries,
  feature: number,
  ledger: Ledger,
  dimensions = geometries.dimensions[feature],
): number {
  const flat = new FlatWriter(out);
  const type = geometries.types[feature];
  const first = geometries.featureParts[feature];
  const parts = geometries.featureParts[feature + 1] - first;
  const table = flat.table(flat.rootSlot, (parts ? 1 << FEATURE.geometry : 0) | (1 << FEATURE.properties));
  if (parts) {
    const member = { type, parts, members: geometries.collections.get(feature) };
    new GeometryWriter(flat, geometries, dimensions, ledger).write(flat.slot(table, FEATURE.geometry), member, first);
    if (dimensions & HAS_Z && lacksHeights(geometries, feature)) countMissingHeights(ledger);
  } else if (type) ledger.warn("empty-geometry", EMPTY);
  flat.point(flat.slot(table, FEATURE.properties), 4);
  return parts ? dimensions : -1;
}

class GeometryWriter {
  constructor(
    private readonly flat: FlatWriter,
    private readonly geometries: Geometries,
    private readonly dimensions: number,
    private readonly ledger: Ledger,
  ) {}

  write(slot: number, { type, parts, members = [] }: Member, firstPart: number): void {
    if (type < MULTI_POLYGON) return this.simple(slot, type, firstPart, firstPart + parts);
    if (type >= CIRCULAR_STRING) return this.curved(slot, curveTree(this.geometries, { type, parts }, firstPart));
    const children: Member[] =
      type === GEOMETRY_COLLECTION ? members.filter(partsOf) : Array<Member>(parts).fill({ type: POLYGON, parts: 1 });
    if (children.length < members.length) this.ledger.warn("empty-geometry", EMPTY);
    const slots = this.parent(slot, type, children.length);
    for (let i = 0, part = firstPart; i < children.length; part += partsOf(children[i++])) {
      this.write(slots + 4 * i, children[i], part);
    }
  }

  /** Gives the place of the first of the children's slots. */
  private parent(slot: number, type: number, children: number): number {
    const { flat } = this;
    const table = flat.table(slot, (1 << GEOMETRY.type) | (1 << GEOMETRY.parts));
    flat.set(table, GEOMETRY.type, type);
    return flat.vector(flat.slot(table, GEOMETRY.parts), children, 4);
  }

  private curved(slot: number, node: CurveNode): void {
    if ("part" in node) return this.simple(slot, POLYGON, node.part, node.part + 1);
    if ("start" in node) return this.leaf(slot, node.type, node.start, node.end - node.start);
    const slots = this.parent(slot, node.type, node.members.length);
    node.members.forEach((member, i) => this.curved(slots + 4 * i, member));
  }

  private simple(slot: number, type: number, firstPart: number, endPart: number): void {
    const { partRings, ringVertices } = this.geometries;
    const firstRing = partRings[firstPart];
    const rings = partRings[endPart] - firstRing;
    const first = ringVertices[firstRing];
    this.leaf(slot, type, first, ringVertices[firstRing + rings] - first, firstRing, rings);
  }

  private leaf(slot: number, type: number, first: number, count: number, firstRing = 0, rings = 1): void {
    const { flat, geometries, dimensions } = this;
    const { ringVertices, xy, m } = geometries;
    const hasEnds = rings > 1 && type !== MULTI_POINT;
    const extras = (dimensions & HAS_Z ? 1 << GEOMETRY.z : 0) | (dimensions & HAS_M ? 1 << GEOMETRY.m : 0);
    const table = flat.table(
      slot,
      (hasEnds ? 1 << GEOMETRY.ends : 0) | (1 << GEOMETRY.xy) | (1 << GEOMETRY.type) | extras,
    );
    flat.set(table, GEOMETRY.type, type);
    if (hasEnds) {
      const at = flat.vector(flat.slot(table, GEOMETRY.ends), rings, 4);
      for (let i = 0; i < rings; i++)
        flat.out.view.setUint32(at + 4 * i, ringVertices[firstRing + i + 1] - first, true);
    }
    const at = flat.vector(flat.slot(table, GEOMETRY.xy), 2 * count, 8);
    const { view } = flat.out;
    for (let i = 0; i < 2 * count; i++) view.setFloat64(at + 8 * i, xy[2 * first + i], true);
    if (dimensions & HAS_Z) this.ordinates(table, GEOMETRY.z, count, (i) => heightOf(geometries, first + i));
    if (dimensions & HAS_M) this.ordinates(table, GEOMETRY.m, count, (i) => m?.[first + i] ?? NaN);
  }

  private ordinates(table: number, field: number, count: number, ordinate: (vertex: number) => number): void {
    const at = this.flat.vector(this.flat.slot(table, field), count, 8);
    for (let i = 0; i < count; i++) this.flat.out.view.setFloat64(at + 8 * i, ordinate(i), true);
  }
}
