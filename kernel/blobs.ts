// Reads and writes plain GeoPackage geometries: little-endian, and without Z or M. The general path is in
// src/formats/geopackage/blob-reader.ts, writers/geopackage/geometry.ts and src/formats/wkb.
import { copy } from "./copy";
import { firstPartOf, firstRingOf, MULTI_POLYGON, POINT, POLYGON, startOfRing, typeOf } from "./run";
import { addRing, endPart } from "./table-shapes";

/** "GP" as one number, and the flags, as in src/formats/geopackage/schema.ts. */
const MAGIC = 0x5047;
const LITTLE_ENDIAN = 1;
const XY_ENVELOPE = 2;
const EXTENDED = 32;
export const SRS_ID_AT = 4;
const HEAD_BYTES = 8;
/** The byte order and the type. */
const TYPE_BYTES = 5;

/** 0 unless it is little-endian. */
function typeAt(at: usize, end: usize): u32 {
  return at + TYPE_BYTES <= end && load<u8>(at) === 1 ? load<u32>(at, 1) : 0;
}

/** Gives the address after it, or 0 if it is not plain. */
function readPart(at: usize, end: usize, type: i32): usize {
  let rings: u32 = type === POLYGON ? load<u32>(at) : 1;
  if (rings === 0) return 0;
  if (type === POLYGON) at += 4;
  for (; rings > 0; rings--) {
    const count: u32 = type === POINT ? 1 : load<u32>(at);
    if (type !== POINT) at += 4;
    if (at > end || count > (end - at) >> 4 || !addRing(at, count, type === POLYGON)) return 0;
    at += 16 * count;
  }
  endPart(type);
  return at;
}

/** Collects its parts, and gives its type; -1 if it is not plain. */
export function readBlob(at: usize, end: usize): i32 {
  const flags = <i32>load<u8>(at, 3);
  const envelope = (flags >> 1) & 7;
  if (load<u16>(at) !== MAGIC || (flags & EXTENDED) !== 0 || envelope > 4) return -1;
  at += HEAD_BYTES + (envelope === 0 ? 0 : 32 + 16 * (envelope >> 1));
  const type = <i32>typeAt(at, end);
  if (type < POINT || type > MULTI_POLYGON) return -1;
  at += TYPE_BYTES;
  if (type <= POLYGON) return readPart(at, end, type) === end ? type : -1;
  let parts = load<u32>(at);
  if (parts === 0) return -1;
  for (at += 4; parts > 0 && at !== 0; parts--) {
    at = <i32>typeAt(at, end) === type - 3 ? readPart(at + TYPE_BYTES, end, type - 3) : 0;
  }
  return at === end ? type : -1;
}

function writeNumber(to: usize, number: i32): usize {
  store<i32>(to, number);
  return to + 4;
}

function writeType(to: usize, type: i32): usize {
  store<u8>(to, 1);
  return writeNumber(to + 1, type);
}

/** Writes all but the id of the CRS, and gives the address after it. `box` is the feature's. */
export function writeBlob(to: usize, feature: i32, box: usize): usize {
  const type = typeOf(feature);
  if (type === 0) return to;
  store<u64>(to, <u64>(MAGIC | ((LITTLE_ENDIAN | (type === POINT ? 0 : XY_ENVELOPE)) << 24)));
  to += HEAD_BYTES;
  if (type !== POINT) {
    v128.store(to, v128.shuffle<f64>(v128.load(box), v128.load(box, 16), 0, 2));
    v128.store(to, v128.shuffle<f64>(v128.load(box), v128.load(box, 16), 1, 3), 16);
    to += 32;
  }
  const partType = type > POLYGON ? type - 3 : type;
  if (type > POLYGON) to = writeNumber(writeType(to, type), firstPartOf(feature + 1) - firstPartOf(feature));
  for (let part = firstPartOf(feature); part < firstPartOf(feature + 1); part++) {
    to = writeType(to, partType);
    if (partType === POLYGON) to = writeNumber(to, firstRingOf(part + 1) - firstRingOf(part));
    for (let ring = firstRingOf(part); ring < firstRingOf(part + 1); ring++) {
      if (partType !== POINT) to = writeNumber(to, <i32>((startOfRing(ring + 1) - startOfRing(ring)) >> 4));
      to = copy(to, startOfRing(ring), startOfRing(ring + 1));
    }
  }
  return to;
}
