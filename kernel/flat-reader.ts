// Reads plain FlatGeobuf features without Z or M, as readers/flatgeobuf/decoder.ts does.
import * as table from "../src/kernel/table-rows";
import { LINE_STRING, MULTI_POLYGON, POINT, POLYGON } from "./run";
import { isUtf8, ofColumn, rowAt } from "./table-rows";
import { addRing, endFeature, endPart, hasRoom } from "./table-shapes";

// The fields of feature.fbs, as in src/formats/flatgeobuf/schema.ts.
export const GEOMETRY = 0;
export const PROPERTIES = 1;
const COLUMNS = 2;
export const ENDS = 0;
export const XY = 1;
const Z = 2;
const M = 3;
export const TYPE = 6;
export const PARTS = 7;

/** The feature's buffer, how much of it no vector has claimed, and whether an offset has led out of it. */
let start: usize = 0;
let end: usize = 0;
let unread: i64 = 0;
let isStray = false;

/** 0 if these bytes are not in the buffer. */
function within(at: i64, size: i64): usize {
  if (at >= <i64>start && at + size <= <i64>end) return <usize>at;
  isStray = true;
  return 0;
}

function follow(at: usize): usize {
  return at === 0 || within(at, 4) === 0 ? 0 : within(<i64>at + <i64>load<u32>(at), 4);
}

/** 0 if it is absent. */
function field(owner: usize, index: i32): usize {
  const vtable = within(<i64>owner - <i64>load<i32>(owner), 4);
  if (vtable === 0 || 4 + 2 * index >= <i32>load<u16>(vtable)) return 0;
  const entry = within(vtable + 4 + 2 * index, 2);
  return entry === 0 || load<u16>(entry) === 0 ? 0 : within(owner + load<u16>(entry), 1);
}

/** Its first item; 0 if it is absent. */
function vector(owner: usize, index: i32, size: i64): usize {
  const at = follow(field(owner, index));
  if (at === 0) return 0;
  const bytes = size * <i64>load<u32>(at);
  if ((unread -= bytes) < 0) isStray = true;
  return within(at + 4, bytes);
}

function lengthOf(items: usize): u32 {
  return items === 0 ? 0 : load<u32>(items - 4);
}

function readParts(geometry: usize, type: i32): bool {
  const xy = vector(geometry, XY, 8);
  const count = lengthOf(xy) >> 1;
  if (count === 0 || (lengthOf(xy) & 1) !== 0 || (type === POINT && count > 1)) return false;
  if (field(geometry, Z) !== 0 || field(geometry, M) !== 0) return false;
  const partType = type > POLYGON ? type - 3 : type;
  const ends = partType === POINT || type === LINE_STRING ? 0 : vector(geometry, ENDS, 4);
  for (let ring: u32 = 0, first: u32 = 0; first < count; ring++) {
    const next = partType === POINT ? first + 1 : ring < lengthOf(ends) ? load<u32>(ends + 4 * ring) : count;
    if (next < first || next > count || !addRing(xy + 16 * first, next - first, partType === POLYGON)) return false;
    if (partType !== POLYGON || next === count) endPart(partType);
    first = next;
  }
  return true;
}

/** Gives its type, or -1 if it is not plain. */
function readGeometry(feature: usize, layerType: i32): i32 {
  const geometry = follow(field(feature, GEOMETRY));
  if (geometry === 0) return 0;
  const stated = field(geometry, TYPE);
  const type = stated !== 0 && load<u8>(stated) !== 0 ? <i32>load<u8>(stated) : layerType;
  if (type < POINT || type > MULTI_POLYGON) return -1;
  if (type < MULTI_POLYGON) return readParts(geometry, type) ? type : -1;
  const children = vector(geometry, PARTS, 4);
  for (let i: u32 = 0; i < lengthOf(children); i++) {
    const child = follow(children + 4 * i);
    if (child === 0 || !readParts(child, POLYGON)) return -1;
  }
  return lengthOf(children) > 0 ? type : -1;
}

/** Gives where they end, or 0 unless they are in order and as the header declares them. */
function checkProperties(at: usize, columns: i32, required: i32): usize {
  for (let last = -1, limit = at + lengthOf(at); at + 1 < limit;) {
    const column = <i32>load<u16>(at);
    if (column <= last || column >= columns) return 0;
    const kind = ofColumn(column, table.KIND);
    const most = <u32>ofColumn(column, table.MOST_BYTES);
    const value = at + (kind < table.BINARY ? 2 : 6);
    const size = kind < table.BINARY ? most : load<u32>(at, 2);
    if (value > limit || size > limit - value) return 0;
    at = value + size;
    if (kind === table.REAL && !isFinite(size === 8 ? load<f64>(value) : <f64>load<f32>(value))) return 0;
    if (kind === table.STRING && ((most !== 0 && size > most) || !isUtf8(value, at))) return 0;
    required -= ofColumn(column, table.IS_REQUIRED);
    last = column;
  }
  return required === 0 ? at : 0;
}

/**
 * Collects the features from `at` on, which is that of `row`, until one is not plain or the text ends. TABLE_ROWS gets
 * their properties. Gives the address of the next.
 */
export function readFlatFeatures(
  at: usize,
  textEnd: usize,
  toAddress: i32,
  row: i32,
  layerType: i32,
  columns: i32,
  required: i32,
): usize {
  for (; at < textEnd && hasRoom(); at = end, row++) {
    start = at + 4;
    end = start + load<u32>(at);
    unread = end - start;
    isStray = false;
    const feature = follow(start);
    if (feature === 0 || field(feature, COLUMNS) !== 0) break;
    const properties = vector(feature, PROPERTIES, 1);
    const propertiesEnd = properties === 0 ? 0 : checkProperties(properties, columns, required);
    if (propertiesEnd === 0 && (properties !== 0 || required > 0)) break;
    const type = readGeometry(feature, layerType);
    if (type < 0 || isStray) break;
    endFeature(type);
    store<i32>(rowAt(row, table.START), properties === 0 ? 0 : <i32>properties - toAddress);
    store<i32>(rowAt(row, table.SIZE), propertiesEnd - properties);
    store<i32>(rowAt(row, table.IS_PLAIN), 1);
  }
  return at;
}
