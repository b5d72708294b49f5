// Reads the run of features that src/features/kernel-run.ts has handed over. All count from the run's first.
import {
  RUN_DIMENSIONS,
  RUN_FEATURE_PARTS,
  RUN_PART_RINGS,
  RUN_RING_VERTICES,
  RUN_ROWS,
  RUN_TYPES,
  RUN_XY,
} from "../src/kernel/layout";

/** As in src/features/geometries.ts. The type of several is 3 more. */
export const POINT = 1;
export const LINE_STRING = 2;
export const POLYGON = 3;
export const MULTI_POINT = 4;
export const MULTI_POLYGON = 6;

function offset(offsets: usize, index: i32): i32 {
  return load<i32>(offsets + 4 * index) - load<i32>(offsets);
}

export function firstPartOf(feature: i32): i32 {
  return offset(RUN_FEATURE_PARTS, feature);
}

export function firstRingOf(part: i32): i32 {
  return offset(RUN_PART_RINGS, part);
}

/** The address of its first vertex. */
export function startOfRing(ring: i32): usize {
  return RUN_XY + 16 * offset(RUN_RING_VERTICES, ring);
}

export function typeOf(feature: i32): i32 {
  return load<u8>(RUN_TYPES + feature);
}

export function rowOf(feature: i32): i32 {
  return load<i32>(RUN_ROWS + 4 * feature);
}

/** The type of its parts; but 0 if it has Z or M, is a curve or a collection, or anything in it is empty. */
export function plainPartType(feature: i32): i32 {
  const type = typeOf(feature);
  const endPart = firstPartOf(feature + 1);
  if (type > MULTI_POLYGON || load<u8>(RUN_DIMENSIONS + feature) !== 0 || firstPartOf(feature) === endPart) return 0;
  for (let part = firstPartOf(feature); part < endPart; part++) {
    if (firstRingOf(part) === firstRingOf(part + 1)) return 0;
    for (let ring = firstRingOf(part); ring < firstRingOf(part + 1); ring++) {
      if (startOfRing(ring) === startOfRing(ring + 1)) return 0;
    }
  }
  return type > POLYGON ? type - 3 : type;
}

/** The same sum as in src/features/geometries.ts, so that a ring without an area gets the same sign. */
export function doubleSignedArea(start: usize, end: usize): f64 {
  const origin = v128.load(start);
  let sum: f64 = 0;
  for (let at = start + 16; at < end - 16; at += 16) {
    const next = f64x2.sub(v128.load(at, 16), origin);
    const products = f64x2.mul(f64x2.sub(v128.load(at), origin), v128.shuffle<f64>(next, next, 1, 0));
    sum += f64x2.extract_lane(products, 0) - f64x2.extract_lane(products, 1);
  }
  return sum;
}
