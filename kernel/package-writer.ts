// Copies rows from one GeoPackage to a new one, as writers/geopackage/copied-fields.ts and feature-table.ts do.
import { MOST_ROWS, OUTPUT, OUTPUT_BYTES, RESULTS, ROW_TABLE, TABLE_ADDED, TABLE_COPY } from "../src/kernel/layout";
import * as table from "../src/kernel/table-rows";
import { SRS_ID_AT, writeBlob } from "./blobs";
import { copy } from "./copy";
import { openRow } from "./package-reader";
import * as record from "./records";
import { rowOf } from "./run";
import {
  beginCounting,
  columnAt,
  GEOMETRY_SIZE_AT,
  isWritable,
  MOST_COPIED_BYTES,
  ofColumn,
  ofRow,
} from "./table-rows";
import { ROW_HEAD_BYTES, ROW_SIZE_AT, rowAt, writeBox } from "./table-rows";

/** How an own cell starts (src/formats/typed-table/cells.ts): its column and tag, and its size. Then comes the key. */
const OWN_CELL = 7 << 16;
const OWN_SIZE_AT = 3;
const OWN_KEY_AT = 7;
const OWN_RECORD_AT = 15;
/** 2^47. */
const SHORTER_AS_INTEGER: f64 = 140737488355328;

/** The serial types, the values and the further cells of the row at hand, and where each ends. */
const TYPES = TABLE_COPY;
const VALUES = TYPES + MOST_COPIED_BYTES;
const CELLS = VALUES + 3 * MOST_COPIED_BYTES;
let types: usize = 0;
let values: usize = 0;
let cells: usize = 0;

function addValue(): void {
  types = record.writeVarint(types, record.type);
  values = copy(values, record.value, record.valueEnd);
}

/** As `RecordWriter` does. False for what is left to that. */
function addNumber(number: f64, isReal: bool): bool {
  let type = record.DOUBLE;
  let bits = reinterpret<i64>(number);
  if (isNaN(number)) type = record.NULL;
  else if (trunc(number) === number && abs(number) < SHORTER_AS_INTEGER && bits !== i64.MIN_VALUE) {
    const whole = <i64>number;
    const size = (<i32>(72 - clz(whole ^ (whole >> 63)))) >> 3;
    type = whole === 0 || whole === 1 ? record.ZERO + <i32>whole : min(size, 5);
    const unused: i64 = 64 - 8 * record.sizeOfType(type);
    bits = whole << unused;
  } else if (!isReal) return false;
  store<u8>(types++, type);
  store<i64>(values, bswap<i64>(bits));
  values += record.sizeOfType(type);
  return true;
}

/** `feature` counts from the batch's first. */
function addAdded(feature: i32, count: i32): bool {
  for (let column = 0; column < count; column++) {
    const entry = TABLE_ADDED + 4 * table.ADDED_INTEGERS * column;
    const form = load<i32>(entry);
    const array = load<u32>(entry, 4);
    if (form !== table.ADDED_CODES) {
      if (!addNumber(load<f64>(array + 8 * feature), form === table.ADDED_REALS)) return false;
      continue;
    }
    const place = load<u32>(entry, 8) + 4 * load<u32>(array + 4 * feature);
    const end = load<u32>(place, 4);
    record.openRecord(load<u32>(place), end - load<u32>(place));
    record.nextValue();
    addValue();
    cells = copy(cells, record.valueEnd, end);
  }
  return true;
}

/**
 * Writes the run's features from `first` up to `end` to OUTPUT, until one is not plain or there is no room. The run
 * starts with the batch's feature `skipped`. Gives the next feature, and the length in RESULTS.
 */
export function copyRecords(first: i32, end: i32, skipped: i32, toAddress: i32, columns: i32, added: i32): i32 {
  let feature = first;
  let out: usize = OUTPUT;
  beginCounting();
  for (; feature < end && out < <usize>(OUTPUT + OUTPUT_BYTES); feature++) {
    const row = rowOf(feature);
    const size = ofRow(row, table.SIZE) - ofRow(row, table.GEOMETRY_SIZE);
    if (ofRow(row, table.IS_PLAIN) === 0 || size > MOST_COPIED_BYTES || !isWritable(feature)) break;
    types = TYPES;
    values = VALUES;
    cells = CELLS;
    openRow(row, toAddress);
    for (let column = 0; column < columns; column++) {
      record.nextValue();
      if (ofColumn(column, table.KIND) === table.NO_FIELD) continue;
      addValue();
      if (record.type !== record.NULL && ofColumn(column, table.FIRST_VALUE) === 0) {
        store<i32>(columnAt(column, table.FIRST_VALUE), skipped + feature + 1);
      }
    }
    if (!addAdded(skipped + feature, added)) break;
    writeBox(out, feature);
    const own = writeBlob(out + ROW_HEAD_BYTES, feature, out);
    store<u32>(out, own - out - ROW_HEAD_BYTES, GEOMETRY_SIZE_AT);
    store<u32>(own, OWN_CELL);
    store<f64>(own, load<f64>(rowAt(row, 0)), OWN_KEY_AT);
    let to = record.writeVarint(own + OWN_RECORD_AT, record.headerBytes(<i32>(types - TYPES)));
    to = copy(copy(to, TYPES, types), VALUES, values);
    store<u32>(own, to - own - OWN_KEY_AT, OWN_SIZE_AT);
    to = copy(to, CELLS, cells);
    store<u32>(out, to - out, ROW_SIZE_AT);
    out = to;
  }
  store<i32>(RESULTS, out - OUTPUT);
  return feature;
}

/**
 * Makes the cells of a table's leaves from the copied rows at `row`, until one is not such a row, reaches past `textEnd`
 * or needs more than `mostBytes`. They go to OUTPUT, where each ends to ROW_TABLE, and the boxes with their keys to
 * TABLE_COPY. Gives the address of the next row. RESULTS tells how many cells and boxes there are.
 */
export function makeCells(row: usize, textEnd: usize, srsId: i32, isSpatial: bool, mostBytes: i32): usize {
  let count = 0;
  let boxes = 0;
  for (let out: usize = OUTPUT; count < MOST_ROWS && out < <usize>(OUTPUT + OUTPUT_BYTES); count++) {
    if (row + ROW_HEAD_BYTES > textEnd || load<u32>(row, ROW_SIZE_AT) > textEnd - row) break;
    const next = row + load<u32>(row, ROW_SIZE_AT);
    const blobSize = load<i32>(row, GEOMETRY_SIZE_AT);
    const own = row + ROW_HEAD_BYTES + blobSize;
    if (own === next || (load<u32>(own) & 0xffffff) !== OWN_CELL) break;
    const key = <u64>load<f64>(own, OWN_KEY_AT);
    const fieldsEnd = own + OWN_KEY_AT + load<u32>(own, OWN_SIZE_AT);
    record.moveTo(own + OWN_RECORD_AT);
    const fieldValues = own + OWN_RECORD_AT + <usize>record.nextVarint();
    const blobType = blobSize > 0 ? record.FIRST_BLOB + 2 * blobSize : record.NULL;
    const typeBytes = 1 + (isSpatial ? record.varintBytes(blobType) : 0) + <i32>(fieldValues - record.cursor);
    const size = record.headerBytes(typeBytes) + blobSize + <i32>(fieldsEnd - fieldValues);
    if (size > mostBytes) break;
    out = record.writeVarint(record.writeVarint(record.writeVarint(out, size), key), record.headerBytes(typeBytes));
    store<u8>(out++, record.NULL);
    if (isSpatial) out = record.writeVarint(out, blobType);
    const blob = copy(out, record.cursor, fieldValues);
    out = copy(copy(blob, row + ROW_HEAD_BYTES, own), fieldValues, fieldsEnd);
    if (blobSize > 0) store<i32>(blob, srsId, SRS_ID_AT);
    store<i32>(ROW_TABLE + 4 * count, out - OUTPUT);
    if (!isNaN(load<f64>(row))) store<u64>(copy(TABLE_COPY + ROW_HEAD_BYTES * boxes++, row, row + 32), key);
    row = next;
  }
  store<i32>(RESULTS, count);
  store<i32>(RESULTS, boxes, 4);
  return row;
}
