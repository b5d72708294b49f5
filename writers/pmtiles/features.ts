// The first step: features become records in world coordinates. They wait on disk until the zooms are known.
import type { Batch } from "../../src/features/batch.js";
import { LINE_STRING, POINT, POLYGON, type Extent, type Geometries } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { FieldType } from "../../src/features/values.js";
import type { Shape } from "../../src/geometry/shapes.js";
import type { Chunk } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { AttributeEncoder, type FieldRange } from "./attributes.js";
import type { RecordReader } from "./records.js";
import { WORLD_METRES } from "./tile-space.js";

export interface LayerPlan {
  readonly name: string;
  readonly types: ReadonlyMap<string, FieldType>;
}

export interface ChunkSummary {
  readonly fields: ReadonlyMap<string, FieldRange>;
  /** All features, also those that are in no tile. */
  readonly count: number;
}

// After its size a record has these. Its attributes follow, then for each part the number of rings, and for each ring
// the number of vertices and the vertices.
export const TYPE_AT = 4;
const ATTRIBUTES_SIZE_AT = 8;
export const MEAN_EDGE_AT = 12;
const EXTENT_AT = 16;
const HEAD_BYTES = 48;

/** How far outside the square a position still counts as on its edge: 4 cm, for coordinates that were rounded. */
const EDGE_SLACK = 1e-9;

export function extentAt(view: DataView, at: number): Extent {
  const ordinate = (index: number): number => view.getFloat64(at + EXTENT_AT + 8 * index, true);
  return [ordinate(0), ordinate(1), ordinate(2), ordinate(3)];
}

/** Appends the feature's parts of one type, and fills in the head of the record at `start`. */
function writeParts(out: ByteWriter, start: number, geometries: Geometries, feature: number, type: number): Extent {
  const { featureParts, partTypes, partRings, ringVertices, xy } = geometries;
  const extent: Extent = [Infinity, Infinity, -Infinity, -Infinity];
  let [length, edges] = [0, 0];
  for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
    if (partTypes[part] !== type) continue;
    const [first, end] = [partRings[part], partRings[part + 1]];
    if (first === end || ringVertices[first] === ringVertices[first + 1]) continue;
    out.reserve(4 + 4 * (end - first) + 16 * (ringVertices[end] - ringVertices[first]));
    const { view } = out;
    view.setUint32(out.length, end - first, true);
    out.length += 4;
    for (let ring = first; ring < end; ring++) {
      view.setUint32(out.length, ringVertices[ring + 1] - ringVertices[ring], true);
      out.length += 4;
      for (let i = 2 * ringVertices[ring]; i < 2 * ringVertices[ring + 1]; i += 2, out.length += 16) {
        const x = 0.5 + xy[i] / WORLD_METRES;
        const y = 0.5 - xy[i + 1] / WORLD_METRES;
        view.setFloat64(out.length, x, true);
        view.setFloat64(out.length + 8, y, true);
        if (x < extent[0]) extent[0] = x;
        if (y < extent[1]) extent[1] = y;
        if (x > extent[2]) extent[2] = x;
        if (y > extent[3]) extent[3] = y;
        if (i === 2 * ringVertices[ring]) continue;
        length += Math.sqrt((xy[i] - xy[i - 2]) ** 2 + (xy[i + 1] - xy[i - 1]) ** 2);
        edges++;
      }
    }
  }
  out.view.setUint32(start, out.length - start, true);
  out.view.setUint32(start + TYPE_AT, type, true);
  out.view.setFloat32(start + MEAN_EDGE_AT, edges && length / edges / WORLD_METRES, true);
  extent.forEach((ordinate, index) => out.view.setFloat64(start + EXTENT_AT + 8 * index, ordinate, true));
  return extent;
}

/** A tile's feature has one type, so a collection gives a record for each type that it has. */
export function encodeFeatures({ types }: LayerPlan, batch: Batch, ledger: Ledger): Chunk<ChunkSummary> {
  const { geometries } = batch;
  const { featureParts, partTypes, dimensions } = geometries;
  const out = new ByteWriter(8 * geometries.xy.length + 160 * geometries.count);
  const attributes = new AttributeEncoder(types, batch, ledger);
  for (let feature = 0; feature < geometries.count; feature++) {
    let present = 0;
    for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) present |= 1 << partTypes[part];
    const before = out.length;
    for (const type of [POLYGON, LINE_STRING, POINT]) {
      if (!(present & (1 << type))) continue;
      const start = out.length;
      out.reserve(HEAD_BYTES);
      out.length += HEAD_BYTES;
      attributes.write(out, feature);
      out.view.setUint32(start + ATTRIBUTES_SIZE_AT, out.length - start - HEAD_BYTES, true);
      const [west, north, east, south] = writeParts(out, start, geometries, feature, type);
      if (Math.max(west, north) > 1 + EDGE_SLACK || Math.min(east, south) < -EDGE_SLACK) out.length = start;
    }
    if (out.length === before) {
      const which = present ? "outside Web Mercator's square" : "without a geometry";
      ledger.warn("not-in-tiles", `Features ${which} are in no tile. Another format can keep them.`);
    } else if (dimensions[feature]) {
      ledger.warn("dimensions-dropped", "Vector tiles have no Z or M, so these were dropped.");
    }
  }
  return { bytes: [out.finish()], meta: { fields: attributes.fields, count: geometries.count } };
}

export interface WorldFeature {
  readonly type: number;
  /** Valid until the reader's next record. */
  readonly attributes: Uint8Array;
  readonly shapes: Shape[];
}

export function readFeature({ bytes, view, at: start, size }: RecordReader): WorldFeature {
  let at = start + HEAD_BYTES + view.getUint32(start + ATTRIBUTES_SIZE_AT, true);
  const attributes = bytes.subarray(start + HEAD_BYTES, at);
  const count = (): number => view.getUint32((at += 4) - 4, true);
  const shapes: Shape[] = [];
  while (at < start + size) {
    const shape: Shape = [];
    for (let rings = count(); rings > 0; rings--) {
      const path: Shape[number] = [];
      for (let left = count(); left > 0; left--, at += 16) {
        path.push([view.getFloat64(at, true), view.getFloat64(at + 8, true), NaN, NaN]);
      }
      if (path.length > 0) shape.push(path);
    }
    shapes.push(shape);
  }
  return { type: view.getUint32(start + TYPE_AT, true), attributes, shapes };
}
