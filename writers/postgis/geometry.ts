// Geometries as extended well-known binary. The SRID is put in only when they are sent, since it may be made by then.
import {
  HAS_Z,
  MULTI_CURVE,
  MULTI_POINT,
  MULTI_SURFACE,
  NULL_GEOMETRY,
  POINT,
  POLYGON,
  CIRCULAR_STRING,
  COMPOUND_CURVE,
  CURVE_POLYGON,
  LINE_STRING,
  MULTI_LINE_STRING,
  MULTI_POLYGON,
} from "../../src/features/geometries.js";
import { NULL_SIZE } from "../../src/formats/postgis/binary-copy.js";
import { countMissingHeights, lacksHeights } from "../../src/formats/typed-table/heights.js";
import { EWKB_M, EWKB_SRID, EWKB_Z } from "../../src/formats/wkb/flags.js";
import { WkbWriter } from "../../src/formats/wkb/writer.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import type { WriteGeometry } from "../typed-table/rows.js";

/** The byte order and the type. */
const HEAD_BYTES = 5;

/** What a column of each type takes as its only member. */
const MEMBERS = new Map([
  [MULTI_POINT, [POINT]],
  [MULTI_LINE_STRING, [LINE_STRING]],
  [MULTI_POLYGON, [POLYGON]],
  [MULTI_CURVE, [LINE_STRING, CIRCULAR_STRING, COMPOUND_CURVE]],
  [MULTI_SURFACE, [POLYGON, CURVE_POLYGON]],
]);

/** The straight types that are curved ones under another number. */
const SUBTYPES = new Map([
  [MULTI_CURVE, MULTI_LINE_STRING],
  [MULTI_SURFACE, MULTI_POLYGON],
]);

/** Whether a column of `columnType`, 0 for any, takes a geometry of `type`. */
export function takesType(columnType: number, type: number): boolean {
  return (
    [0, type].includes(columnType) || SUBTYPES.get(columnType) === type || !!MEMBERS.get(columnType)?.includes(type)
  );
}

/** An empty geometry has the `layerDimensions`. */
export function geometryWriter(layerDimensions: number): WriteGeometry {
  return (out, geometries, feature, ledger) => {
    if (geometries.types[feature] === NULL_GEOMETRY) return -1;
    const isEmpty = geometries.featureParts[feature + 1] === geometries.featureParts[feature];
    const dimensions = geometries.dimensions[feature] | (isEmpty ? layerDimensions : 0);
    new WkbWriter(out, geometries, dimensions, "extended").write(feature);
    if (dimensions & HAS_Z && lacksHeights(geometries, feature)) countMissingHeights(ledger);
    return dimensions;
  };
}

/** Appends the stored geometry as a value of COPY, for a column that takes its type. */
export function copyGeometry(
  out: ByteWriter,
  bytes: Buffer,
  start: number,
  end: number,
  columnType: number,
  srid: number,
): void {
  out.reserve(end - start + 32);
  const { view } = out;
  const sizeAt = out.length;
  out.length += 4;
  if (start === end) return view.setInt32(sizeAt, NULL_SIZE);
  const code = bytes.readUInt32LE(start + 1);
  const type = code & 0xff;
  view.setUint8(out.length, 1);
  view.setInt32(out.length + 1, (code & (EWKB_Z | EWKB_M)) | EWKB_SRID | (columnType || type), true);
  view.setInt32(out.length + HEAD_BYTES, srid, true);
  out.length += HEAD_BYTES + 4;
  const isMember = columnType !== type && MEMBERS.get(columnType)?.includes(type);
  if (isMember) {
    const isEmpty =
      type === POINT ? Number.isNaN(bytes.readDoubleLE(start + HEAD_BYTES)) : end - start === HEAD_BYTES + 4;
    out.length = out.bytes.writeUInt32LE(isEmpty ? 0 : 1, out.length);
    if (!isEmpty) out.copy(bytes, start, end);
  } else out.copy(bytes, start + HEAD_BYTES, end);
  view.setInt32(sizeAt, out.length - sizeAt - 4);
}
