// Writes the .shp records of lines and polygons without Z or M, as writers/shapefile/shape-encoder.ts does.
import { BOX, FEATURE_PARTS, OUTPUT, PART_RINGS, RING_ENDS, ROW_TABLE, VERTICES } from "../src/kernel/layout";

// Where things lie in a record (ESRI Shapefile Technical Description, 1998, tables 2 and 6).
const LENGTH_AT = 4;
const TYPE_AT = 8;
const BOX_AT = 12;
const PART_COUNT_AT = 44;
const POINT_COUNT_AT = 48;
const PARTS_AT = 52;

/** An entry of a stretch of a batch's offsets, counted from the first. */
function offset(offsets: usize, index: i32): i32 {
  return load<i32>(offsets + 4 * index) - load<i32>(offsets);
}

/** The same sum as in src/features/geometries.ts, so that a ring without an area gets the same sign. */
function doubleSignedArea(start: usize, end: usize): f64 {
  const origin = v128.load(start);
  let sum: f64 = 0;
  for (let at = start + 16; at < end - 16; at += 16) {
    const next = f64x2.sub(v128.load(at, 16), origin);
    const products = f64x2.mul(f64x2.sub(v128.load(at), origin), v128.shuffle<f64>(next, next, 1, 0));
    sum += f64x2.extract_lane(products, 0) - f64x2.extract_lane(products, 1);
  }
  return sum;
}

function widen(box: usize, least: v128, greatest: v128): void {
  v128.store(box, f64x2.pmin(v128.load(box), least));
  v128.store(box, f64x2.pmax(v128.load(box, 16), greatest), 16);
}

/** Copies the points from `start` up to `end`, widens the `box` by them, and gives the address after the copy. */
function writeRing(to: usize, start: usize, end: usize, isReversed: bool, box: usize): usize {
  const next = to + (end - start);
  const step = isReversed ? -16 : 16;
  let least = f64x2.splat(Infinity);
  let greatest = f64x2.splat(-Infinity);
  for (let from = isReversed ? end - 16 : start; to < next; from += step, to += 16) {
    const point = v128.load(from);
    v128.store(to, point);
    least = f64x2.pmin(least, point);
    greatest = f64x2.pmax(greatest, point);
  }
  widen(box, least, greatest);
  return next;
}

/**
 * Writes `count` features to OUTPUT and the length of each, in words, to ROW_TABLE; widens the BOX by them; and gives
 * the length of all in bytes. They are in FEATURE_PARTS, PART_RINGS, RING_ENDS and VERTICES, and no ring is empty.
 * With `arePolygons`, outer rings run clockwise and holes counter-clockwise.
 */
export function writeShapes(count: i32, shapeType: i32, arePolygons: bool): i32 {
  let record: usize = OUTPUT;
  for (let feature = 0; feature < count; feature++) {
    const firstPart = offset(FEATURE_PARTS, feature);
    const endPart = offset(FEATURE_PARTS, feature + 1);
    const firstRing = offset(PART_RINGS, firstPart);
    const rings = offset(PART_RINGS, endPart) - firstRing;
    const points = record + PARTS_AT + 4 * rings;
    let to = points;
    v128.store(record, f64x2.splat(Infinity), BOX_AT);
    v128.store(record, f64x2.splat(-Infinity), BOX_AT + 16);
    for (let part = firstPart, ring = firstRing; part < endPart; part++) {
      for (const outer = ring; ring < offset(PART_RINGS, part + 1); ring++) {
        const start: usize = VERTICES + 16 * offset(RING_ENDS, ring);
        const end: usize = VERTICES + 16 * offset(RING_ENDS, ring + 1);
        const area = arePolygons ? doubleSignedArea(start, end) : 0;
        store<u32>(record + 4 * (ring - firstRing), (to - points) >> 4, PARTS_AT);
        to = writeRing(to, start, end, ring === outer ? area > 0 : area < 0, record + BOX_AT);
      }
    }
    const words = (<u32>(to - record - TYPE_AT)) >> 1;
    store<u32>(ROW_TABLE + 4 * feature, words);
    store<u32>(record, bswap<u32>(words), LENGTH_AT);
    store<i32>(record, shapeType, TYPE_AT);
    store<i32>(record, rings, PART_COUNT_AT);
    store<u32>(record, (to - points) >> 4, POINT_COUNT_AT);
    widen(BOX, v128.load(record, BOX_AT), v128.load(record, BOX_AT + 16));
    record = to;
  }
  return <i32>(record - OUTPUT);
}
