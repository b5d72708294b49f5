// Collects the geometries that are read from a typed table, for src/formats/typed-table/kernel-table.ts.
import { FEATURE_ENDS, FEATURE_TYPES, MOST_ROWS, MOST_VERTICES, PART_ENDS, PART_TYPES } from "../src/kernel/layout";
import { RESULTS, RING_ENDS, VERTICES } from "../src/kernel/layout";
import { readPoints } from "./shapes";

/** How many the builder has already, and how many have been collected. */
let firstVertex = 0;
let firstRing = 0;
let firstPart = 0;
let vertices = 0;
let rings = 0;
let parts = 0;
let features = 0;

/** RESULTS tells how many features are complete, and how many parts, rings and vertices they have. */
function report(): void {
  store<i32>(RESULTS, features);
  store<i32>(RESULTS, parts, 4);
  store<i32>(RESULTS, rings, 8);
  store<i32>(RESULTS, vertices, 12);
}

export function beginShapes(partCount: i32, ringCount: i32, vertexCount: i32): void {
  firstPart = partCount;
  firstRing = ringCount;
  firstVertex = vertexCount;
  vertices = rings = parts = features = 0;
  report();
}

export function hasRoom(): bool {
  return features < MOST_ROWS;
}

/** False if it is empty, open though it `mustClose`, has a number that is not finite, or finds no room. */
export function addRing(start: usize, count: u32, mustClose: bool): bool {
  if (count === 0 || count > <u32>(MOST_VERTICES - vertices)) return false;
  const end = start + 16 * count;
  if (mustClose && !i64x2.all_true(f64x2.eq(v128.load(start), v128.load(end - 16)))) return false;
  if (!readPoints(VERTICES + 16 * vertices, start, end)) return false;
  vertices += count;
  store<i32>(RING_ENDS + 4 * rings++, firstVertex + vertices);
  return true;
}

/** It has a ring at least. */
export function endPart(type: i32): void {
  store<u8>(PART_TYPES + parts, type);
  store<i32>(PART_ENDS + 4 * parts++, firstRing + rings);
}

export function endFeature(type: i32): void {
  store<u8>(FEATURE_TYPES + features, type);
  store<i32>(FEATURE_ENDS + 4 * features++, firstPart + parts);
  report();
}
