import { HAS_Z, NULL_GEOMETRY, POINT } from "../../src/features/geometries.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { countMissingHeights, lacksHeights } from "../../src/formats/typed-table/heights.js";
import {
  BLOB_HEAD_BYTES,
  BLOB_MAGIC,
  EMPTY_FLAG,
  LITTLE_ENDIAN_FLAG,
  XY_ENVELOPE_FLAG,
} from "../../src/formats/geopackage/schema.js";
import { WkbWriter } from "../../src/formats/wkb/writer.js";
import { ROW_HEAD_BYTES, type WriteGeometry } from "../typed-table/rows.js";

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
    new WkbWriter(out, geometries, dimensions).write(feature);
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
