import {
  CIRCULAR_STRING,
  GEOMETRY_COLLECTION,
  HAS_M,
  HAS_Z,
  partTypeOf,
  POINT,
  POLYGON,
  type Geometries,
  type Member,
} from "../../features/geometries.js";
import type { ByteWriter } from "../../io/byte-writer.js";
import { curveTree, type CurveNode } from "../curves.js";
import { heightOf } from "../typed-table/heights.js";
import { partsOf } from "../typed-table/shapes.js";
import { EWKB_M, EWKB_SRID, EWKB_Z } from "./flags.js";

/** Writes well-known binary, little-endian, with the same `dimensions` for all vertices. */
export class WkbWriter {
  constructor(
    private readonly out: ByteWriter,
    private readonly geometries: Geometries,
    private readonly dimensions: number,
    private readonly flavour: "iso" | "extended" = "iso",
  ) {}

  /** The feature must have a geometry. Only the extended flavour has a place for the `srid`. */
  write(feature: number, srid?: number): void {
    const { types, featureParts, collections } = this.geometries;
    const first = featureParts[feature];
    const member = {
      type: types[feature],
      parts: featureParts[feature + 1] - first,
      members: collections.get(feature),
    };
    this.member(member, first, srid);
  }

  private head(type: number, srid: number | undefined): void {
    const { dimensions } = this;
    this.out.byte(1);
    if (this.flavour === "iso") return this.number(type + 1000 * dimensions);
    const flags = (dimensions & HAS_Z ? EWKB_Z : 0) | (dimensions & HAS_M ? EWKB_M : 0);
    this.number(type | flags | (srid === undefined ? 0 : EWKB_SRID));
    if (srid !== undefined) this.number(srid);
  }

  private member({ type, parts, members = [] }: Member, firstPart: number, srid?: number): void {
    if (type >= CIRCULAR_STRING) return this.curved(curveTree(this.geometries, { type, parts }, firstPart), srid);
    this.head(type, srid);
    if (type === GEOMETRY_COLLECTION) {
      this.number(members.length);
      for (let i = 0, part = firstPart; i < members.length; part += partsOf(members[i++]))
        this.member(members[i], part);
    } else if (type > POLYGON) {
      this.number(parts);
      for (let i = 0; i < parts; i++) this.member({ type: partTypeOf(type), parts: 1 }, firstPart + i);
    } else if (parts) this.part(type, firstPart);
    else if (type === POINT) this.emptyPoint();
    else this.number(0);
  }

  private curved(node: CurveNode, srid?: number): void {
    this.head(node.type, srid);
    if ("part" in node) return this.part(POLYGON, node.part);
    this.number("members" in node ? node.members.length : node.end - node.start);
    if ("members" in node) for (const member of node.members) this.curved(member);
    else this.vertices(node.start, node.end);
  }

  private part(type: number, part: number): void {
    const { partRings, ringVertices } = this.geometries;
    if (type === POLYGON) this.number(partRings[part + 1] - partRings[part]);
    for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
      if (type !== POINT) this.number(ringVertices[ring + 1] - ringVertices[ring]);
      this.vertices(ringVertices[ring], ringVertices[ring + 1]);
    }
  }

  private vertices(first: number, end: number): void {
    const { out, geometries, dimensions } = this;
    const { xy, m } = geometries;
    out.reserve(32 * (end - first));
    const { view } = out;
    let at = out.length;
    for (let vertex = first; vertex < end; vertex++, at += 8) {
      view.setFloat64(at, xy[2 * vertex], true);
      view.setFloat64((at += 8), xy[2 * vertex + 1], true);
      if (dimensions & HAS_Z) view.setFloat64((at += 8), heightOf(geometries, vertex), true);
      if (dimensions & HAS_M) view.setFloat64((at += 8), m?.[vertex] ?? NaN, true);
    }
    out.length = at;
  }

  /** The standard spells it with quiet NaNs. */
  private emptyPoint(): void {
    for (let left = 2 + (this.dimensions & HAS_Z) + (this.dimensions & HAS_M ? 1 : 0); left > 0; left--) {
      this.number(0);
      this.number(0x7ff80000);
    }
  }

  private number(value: number): void {
    const { out } = this;
    out.reserve(4);
    out.view.setUint32(out.length, value, true);
    out.length += 4;
  }
}
