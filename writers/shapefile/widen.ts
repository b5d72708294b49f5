import { ByteWriter } from "../../src/io/byte-writer.js";
import {
  MULTI_POINT_SHAPE,
  NO_MEASURE,
  NULL_SHAPE,
  POINT_SHAPE,
  RECORD_HEADER_BYTES,
  WITH_M,
  WITH_Z,
  plainShapeType,
  shapeHasOnlyM,
  shapeHasZ,
} from "../../src/formats/shapefile/shape-types.js";

/** The narrowest shape type that holds all of `types`, which are all points, all lines or all polygons. */
export function commonShapeType(types: readonly number[]): number {
  if (types.length === 1) return types[0];
  const plain = Math.max(...types.map(plainShapeType));
  return plain + (types.some(shapeHasZ) ? WITH_Z : types.some(shapeHasOnlyM) ? WITH_M : 0);
}

/** The same records as shapes of `type`: a point may become a multipoint, and gain a Z of 0 or an M of "no data". */
export function widenRecords(records: Buffer, type: number): Buffer {
  const out = new ByteWriter(2 * records.length);
  for (let start = 0, end; start < records.length; start = end) {
    end = start + RECORD_HEADER_BYTES + 2 * records.readUInt32BE(start + 4);
    const own = records.readInt32LE(start + RECORD_HEADER_BYTES);
    if (own === type || own === NULL_SHAPE) {
      out.copy(records, start, end);
      continue;
    }
    const at = out.length;
    let shape = records.subarray(start + RECORD_HEADER_BYTES + 4, end);
    if (plainShapeType(own) !== plainShapeType(type)) shape = asMultiPoint(shape);
    out.copy(records, start, start + RECORD_HEADER_BYTES + 4);
    addOrdinates(shape, own, type, out);
    out.view.setUint32(at + 4, (out.length - at - RECORD_HEADER_BYTES) / 2);
    out.view.setInt32(at + RECORD_HEADER_BYTES, type, true);
  }
  return out.finish();
}

/** A lone point is its own box, and each of its Z and M is its own range. */
function asMultiPoint(point: Buffer): Buffer {
  const xy = point.subarray(0, 16);
  const ordinates = [point.subarray(16, 24), point.subarray(24, 32)].flatMap((value) => [value, value, value]);
  return Buffer.concat([xy, xy, Uint8Array.of(1, 0, 0, 0), xy, ...ordinates]);
}

/** `shape` is a record's content after its type. Z goes between x and y and any M. */
function addOrdinates(shape: Buffer, own: number, type: number, out: ByteWriter): void {
  const plain = plainShapeType(type);
  const values = plain === POINT_SHAPE ? 1 : 2 + shape.readInt32LE(plain === MULTI_POINT_SHAPE ? 32 : 36);
  const lacksBlock = own - plainShapeType(own) !== type - plain;
  const split = shape.length - (shapeHasOnlyM(own) ? 8 * values : 0);
  out.copy(shape, 0, split);
  out.reserve(8 * values);
  for (let i = 0; lacksBlock && i < values; i++, out.length += 8) {
    out.view.setFloat64(out.length, shapeHasZ(type) ? 0 : NO_MEASURE, true);
  }
  out.copy(shape, split);
}
