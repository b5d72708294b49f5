// Reads and writes the .shp records of plain shapes without Z or M, as shape-decoder.ts and shape-encoder.ts do.
import { BOX, MOST_ROWS, MOST_VERTICES, OUTPUT, RESULTS, RING_ENDS, ROW_TABLE, VERTICES } from "../src/kernel/layout";
import { doubleSignedArea, firstPartOf, firstRingOf, plainPartType, POINT, POLYGON, startOfRing, typeOf } from "./run";

// Where things lie in a record (ESRI Shapefile Technical Description, 1998, tables 2, 4 and 6).
const LENGTH_AT = 4;
const TYPE_AT = 8;
const POINT_AT = 12;
const BOX_AT = 12;
const PART_COUNT_AT = 44;
const POINT_COUNT_AT = 48;
const PARTS_AT = 52;

/** Below this lies "no data", which is how an empty point is written. */
const LEAST_ORDINATE = -1e38;

/** Copies the points from `start` up to `end`, and tells whether all are finite. */
export function readPoints(to: usize, start: usize, end: usize): bool {
  let probe = f64x2.splat(0);
  for (; start < end; start += 16, to += 16) {
    const point = v128.load(start);
    v128.store(to, point);
    probe = v128.or(probe, f64x2.sub(point, point));
  }
  return !v128.any_true(probe);
}

/** The address of a record's points if it is one point, one line or one closed ring and holds no more; else 0. */
function plainPoints(record: usize, end: usize, partType: i32): usize {
  if (partType === POINT) {
    return end === record + POINT_AT + 16 && load<f64>(record, POINT_AT) > LEAST_ORDINATE ? record + POINT_AT : 0;
  }
  const points = record + PARTS_AT + 4;
  if (end <= points || load<i32>(record, PART_COUNT_AT) !== 1 || load<i32>(record, PARTS_AT) !== 0) return 0;
  if (<u64>load<u32>(record, POINT_COUNT_AT) * 16 !== <u64>(end - points)) return 0;
  return partType !== POLYGON || i64x2.all_true(f64x2.eq(v128.load(points), v128.load(end - 16))) ? points : 0;
}

/**
 * Reads up to `most` records of `shapeType` from `record` on, until one is not plain, reaches past `textEnd` or finds
 * no room. Their points go to VERTICES, and where each one's end, counted from `firstVertex`, to RING_ENDS. Gives the
 * address of the next record. RESULTS tells how many records and points it has read.
 */
export function readShapes(
  record: usize,
  textEnd: usize,
  most: i32,
  shapeType: i32,
  partType: i32,
  firstVertex: i32,
): usize {
  let count = 0;
  let vertices = 0;
  for (; count < min(most, MOST_ROWS) && record + TYPE_AT + 4 <= textEnd; count++) {
    const words = bswap<u32>(load<u32>(record, LENGTH_AT));
    if (words > (textEnd - record - TYPE_AT) >> 1 || load<i32>(record, TYPE_AT) !== shapeType) break;
    const end = record + TYPE_AT + 2 * words;
    const points = plainPoints(record, end, partType);
    const added = <i32>((end - points) >> 4);
    if (points === 0 || vertices + added > MOST_VERTICES || !readPoints(VERTICES + 16 * vertices, points, end)) break;
    vertices += added;
    store<i32>(RING_ENDS + 4 * count, firstVertex + vertices);
    record = end;
  }
  store<i32>(RESULTS, count);
  store<i32>(RESULTS, vertices, 4);
  return record;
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

/** Outer rings run clockwise and holes counter-clockwise. Gives the address after the record. */
function writeParts(record: usize, feature: i32, isPolygon: bool): usize {
  const endPart = firstPartOf(feature + 1);
  const firstRing = firstRingOf(firstPartOf(feature));
  const rings = firstRingOf(endPart) - firstRing;
  const points = record + PARTS_AT + 4 * rings;
  let to = points;
  v128.store(record, f64x2.splat(Infinity), BOX_AT);
  v128.store(record, f64x2.splat(-Infinity), BOX_AT + 16);
  for (let part = firstPartOf(feature), ring = firstRing; part < endPart; part++) {
    for (const outer = ring; ring < firstRingOf(part + 1); ring++) {
      const start = startOfRing(ring);
      const end = startOfRing(ring + 1);
      const area = isPolygon ? doubleSignedArea(start, end) : 0;
      store<u32>(record + 4 * (ring - firstRing), (to - points) >> 4, PARTS_AT);
      to = writeRing(to, start, end, ring === outer ? area > 0 : area < 0, record + BOX_AT);
    }
  }
  store<i32>(record, rings, PART_COUNT_AT);
  store<u32>(record, (to - points) >> 4, POINT_COUNT_AT);
  widen(BOX, v128.load(record, BOX_AT), v128.load(record, BOX_AT + 16));
  return to;
}

/**
 * Writes the run's features from `first` up to `end` to OUTPUT, until one is not plain or not of `partType`, and the
 * length of each, in words, to ROW_TABLE. Sets the BOX to theirs. Gives the next feature, and the length in RESULTS.
 */
export function writeShapes(first: i32, end: i32, partType: i32, shapeType: i32): i32 {
  let record: usize = OUTPUT;
  let feature = first;
  v128.store(BOX, f64x2.splat(Infinity));
  v128.store(BOX, f64x2.splat(-Infinity), 16);
  for (; feature < end && plainPartType(feature) === partType; feature++) {
    if (partType === POINT && typeOf(feature) !== POINT) break;
    const start = startOfRing(firstRingOf(firstPartOf(feature)));
    const next =
      partType === POINT
        ? writeRing(record + POINT_AT, start, start + 16, false, BOX)
        : writeParts(record, feature, partType === POLYGON);
    const words = (<u32>(next - record - TYPE_AT)) >> 1;
    store<u32>(ROW_TABLE + 4 * (feature - first), words);
    store<u32>(record, bswap<u32>(words), LENGTH_AT);
    store<i32>(record, shapeType, TYPE_AT);
    record = next;
  }
  store<i32>(RESULTS, record - OUTPUT);
  return feature;
}
