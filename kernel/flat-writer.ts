// Writes rows of finished FlatGeobuf features without Z or M, as writers/flatgeobuf/geometry.ts and features.ts do.
import { OUTPUT, OUTPUT_BYTES, RESULTS } from "../src/kernel/layout";
import { IS_PLAIN, SIZE, START } from "../src/kernel/table-rows";
import { copy } from "./copy";
import { ENDS, GEOMETRY, PARTS, PROPERTIES, TYPE, XY } from "./flat-reader";
import { firstPartOf, firstRingOf, MULTI_POINT, MULTI_POLYGON, POLYGON, rowOf, startOfRing, typeOf } from "./run";
import {
  beginCounting,
  isWritable,
  MOST_COPIED_BYTES,
  ofRow,
  ROW_HEAD_BYTES,
  ROW_SIZE_AT,
  writeBox,
} from "./table-rows";

/** Where the feature starts, from which alignment counts, and where it goes on. */
let start: usize = 0;
let out: usize = 0;

function align(alignment: usize, ahead: usize): void {
  store<u64>(out, 0);
  out += (start - out - ahead) & (alignment - 1);
}

/** Points `slot` to what is written next, such that the data after its first four bytes is aligned. */
function point(slot: usize, alignment: usize): void {
  align(alignment, 4);
  store<u32>(slot, out - slot);
}

/** A table with the fields whose bits are set, each of four bytes. Gives the first, which the others follow. */
function table(slot: usize, fields: i32): usize {
  const count = 32 - clz(fields);
  align(2, 0);
  const vtable = out;
  let size = 4;
  for (let field = 0; field < count; field++) {
    const isPresent = (fields >> field) & 1;
    store<u16>(vtable + 4 + 2 * field, isPresent * size);
    size += 4 * isPresent;
  }
  store<u16>(vtable, 4 + 2 * count);
  store<u16>(vtable, size, 2);
  out += 4 + 2 * count;
  point(slot, 4);
  store<i32>(out, out - vtable);
  out += size;
  return out - size + 4;
}

/** Gives the first of its items. */
function vector(slot: usize, count: i32, size: i32): usize {
  point(slot, max(4, size));
  store<u32>(out, count);
  out += 4 + count * size;
  return out - count * size;
}

function writeSimple(slot: usize, type: i32, firstPart: i32, endPart: i32): void {
  const firstRing = firstRingOf(firstPart);
  const rings = firstRingOf(endPart) - firstRing;
  const first = startOfRing(firstRing);
  const end = startOfRing(firstRing + rings);
  const hasEnds = rings > 1 && type !== MULTI_POINT;
  let field = table(slot, (hasEnds ? 1 << ENDS : 0) | (1 << XY) | (1 << TYPE));
  if (hasEnds) {
    const ends = vector(field, rings, 4);
    for (let i = 0; i < rings; i++) store<u32>(ends + 4 * i, (startOfRing(firstRing + i + 1) - first) >> 4);
    field += 4;
  }
  store<i32>(field, type, 4);
  copy(vector(field, <i32>((end - first) >> 3), 8), first, end);
}

function writeGeometry(slot: usize, feature: i32): void {
  const first = firstPartOf(feature);
  const parts = firstPartOf(feature + 1) - first;
  if (typeOf(feature) !== MULTI_POLYGON) return writeSimple(slot, typeOf(feature), first, first + parts);
  const field = table(slot, (1 << TYPE) | (1 << PARTS));
  store<i32>(field, MULTI_POLYGON);
  const slots = vector(field + 4, parts, 4);
  for (let i = 0; i < parts; i++) writeSimple(slots + 4 * i, POLYGON, first + i, first + i + 1);
}

/**
 * Writes the run's features from `first` up to `end` to OUTPUT, with the properties that TABLE_ROWS names, until one is
 * not plain or there is no room. Gives the next feature, and the length in RESULTS.
 */
export function writeFlatRows(first: i32, end: i32, toAddress: i32): i32 {
  let feature = first;
  beginCounting();
  for (out = OUTPUT; feature < end && out < <usize>(OUTPUT + OUTPUT_BYTES); feature++) {
    const size = ofRow(rowOf(feature), SIZE);
    if (ofRow(rowOf(feature), IS_PLAIN) === 0 || size > MOST_COPIED_BYTES || !isWritable(feature)) break;
    const row = out;
    writeBox(row, feature);
    start = row + ROW_HEAD_BYTES;
    out = start + 8;
    const hasGeometry = typeOf(feature) !== 0;
    const field = table(start + 4, (hasGeometry ? 1 << GEOMETRY : 0) | (1 << PROPERTIES));
    if (hasGeometry) writeGeometry(field, feature);
    const properties = ofRow(rowOf(feature), START) + toAddress;
    copy(vector(field + (hasGeometry ? 4 : 0), size, 1), properties, properties + size);
    align(8, 0);
    store<u32>(start, out - start - 4);
    store<u32>(row, out - row, ROW_SIZE_AT);
  }
  store<i32>(RESULTS, out - OUTPUT);
  return feature;
}
