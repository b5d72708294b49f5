import {
  GEOMETRY_COLLECTION,
  HAS_M,
  HAS_Z,
  NULL_GEOMETRY,
  partTypeOf,
  POINT,
  POLYGON,
  type Geometries,
  type Member,
} from "../../src/features/geometries.js";
import type { ByteWriter } from "../../src/formats/byte-writer.js";
import { partsOf } from "../../src/formats/containers/shapes.js";
import {
  BLOB_HEAD_BYTES,
  BLOB_MAGIC,
  EMPTY_FLAG,
  LITTLE_ENDIAN_FLAG,
  XY_ENVELOPE_FLAG,
} from "../../src/formats/geopackage/schema.js";
import { countMissingHeights, heightOf, lacksHeights, ROW_HEAD_BYTES, type WriteGeometry } from "../containers/rows.js";

/** GeoPackage has least x, greatest x, least y, greatest y: these are their places in an extent. */
export const ENVELOPE_ORDER = [0, 2, 1, 3];

/** Writes GeoPackage geometries but for the id of their CRS. An empty one has the `layerDimensions`. */
export function blobWriter(layerDimensions: number): WriteGeometry {
  return (out, geometries, feature, ledger) => {
    const type = geometries.types[feature];
    if (type === NULL_GEOMETRY) return -1;
    const first = geometries.featureParts[feature];
    const parts = geometries.featureParts[feature + 1] - first;
    const dimensions = geometries.dimensions[feature] | (parts ? 0 : layerDimensions);
    writeHead(out, parts === 0 ? EMPTY_FLAG : type === POINT ? 0 : XY_ENVELOPE_FLAG);
    const member = { type, parts, members: geometries.collections.get(feature) };
    new WkbWriter(out, geometries, dimensions).write(member, first);
    if (dimensions & HAS_Z && lacksHeights(geometries, feature)) countMissingHeights(ledger);
    return dimensions;
  };
}

/** The envelope is the box with which the row began. */
function writeHead(out: ByteWriter, flags: number): void {
  const box = out.length - ROW_HEAD_BYTES;
  out.reserve(BLOB_HEAD_BYTES + 32);
  const { view } = out;
  view.setUint32(out.length, (BLOB_MAGIC << 16) | flags | LITTLE_ENDIAN_FLAG);
  out.length += BLOB_HEAD_BYTES;
  for (let i = 0; flags === XY_ENVELOPE_FLAG && i < 4; i++, out.length += 8) {
    view.setFloat64(out.length, view.getFloat64(box + 8 * ENVELOPE_ORDER[i], true), true);
  }
}

/** ISO well-known binary, little-endian. */
class WkbWriter {
  constructor(
    private readonly out: ByteWriter,
    private readonly geometries: Geometries,
    private readonly dimensions: number,
  ) {}

  write({ type, parts, members = [] }: Member, firstPart: number): void {
    this.out.byte(1);
    this.number(type + 1000 * this.dimensions);
    if (type === GEOMETRY_COLLECTION) {
      this.number(members.length);
      for (let i = 0, part = firstPart; i < members.length; part += partsOf(members[i++])) this.write(members[i], part);
    } else if (type > POLYGON) {
      this.number(parts);
      for (let i = 0; i < parts; i++) this.write({ type: partTypeOf(type), parts: 1 }, firstPart + i);
    } else if (parts) this.part(type, firstPart);
    else if (type === POINT) this.emptyPoint();
    else this.number(0);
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
