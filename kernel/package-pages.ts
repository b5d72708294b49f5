// Puts new geometries into the pages of a GeoPackage's table, as writers/geopackage/rewrite/encoder.ts and scrub.ts do.
// The pages are in TABLE_COPY.
import { OUTPUT, OUTPUT_BYTES, ROW_TABLE, TABLE_COPY } from "../src/kernel/layout";
import * as table from "../src/kernel/table-rows";
import { SRS_ID_AT, writeBlob } from "./blobs";
import { shortAt, TABLE_LEAF } from "./package-reader";
import { rowOf } from "./run";
import { beginCounting, isWritable, ofRow, ROW_HEAD_BYTES, rowAt, writeBox } from "./table-rows";

const BLOB = OUTPUT + OUTPUT_BYTES;

function clear(start: usize, end: usize): void {
  if (start < end) memory.fill(start, 0, end - start);
}

/** Zeroes the unused bytes of the pages up to `end`, whose rows TABLE_ROWS has. False if one is damaged. */
export function scrubPages(end: usize, pageSize: i32, usable: i32): bool {
  for (let page: usize = TABLE_COPY, row = 0; page < end;) {
    let next = page + pageSize;
    const isLeaf = load<u8>(page) === TABLE_LEAF;
    const cells = shortAt(page + 3);
    let used = shortAt(page + 5) === 0 ? 65536 : shortAt(page + 5);
    if (used > usable) return false;
    for (let cell = 0; isLeaf && cell < cells; cell++, row++) {
      if (shortAt(page + 8 + 2 * cell) < used) return false;
      for (let left = ofRow(row, table.SIZE) - ofRow(row, table.LOCAL_SIZE); left > 0; left -= usable - 4) {
        clear(next + 4 + left, next + usable);
        next += pageSize;
      }
    }
    clear(page + (isLeaf ? 8 : 12) + 2 * cells, page + used);
    for (let block = shortAt(page + 1); block !== 0; block = shortAt(page + block)) {
      if (block < used || block + 4 > usable) return false;
      used = block + max(4, shortAt(page + block + 2));
      if (used > usable) return false;
      clear(page + block + 4, page + used);
    }
    page = next;
  }
  return true;
}

/** Writes the blob over the row's geometry, and gives where the id of its CRS lies; -1 if that is on two pages. */
function overwrite(row: i32, size: i32, pageSize: i32, usable: i32): i32 {
  const offset = ofRow(row, table.GEOMETRY_OFFSET);
  let srsPlace = -1;
  let at = ofRow(row, table.LOCAL_START);
  let overflow = ofRow(row, table.OVERFLOW_START);
  for (let from = 0, to = ofRow(row, table.LOCAL_SIZE); from < offset + size; from = to, to += usable - 4) {
    const first = max(from, offset);
    const length = min(to, offset + size) - first;
    if (length > 0) memory.copy(TABLE_COPY + at + first - from, BLOB + first - offset, length);
    if (from <= offset + SRS_ID_AT && offset + SRS_ID_AT + 4 <= to) srsPlace = at + offset + SRS_ID_AT - from;
    at = overflow + 4;
    overflow += pageSize;
  }
  return srsPlace;
}

/**
 * Overwrites the geometries of the run's `count` features. For each that has one, OUTPUT gets its box and key, and
 * ROW_TABLE the place for the id of its CRS. False, with the pages spoilt, if one is not plain or not as long as the old.
 */
export function overwriteBlobs(count: i32, pageSize: i32, usable: i32): bool {
  beginCounting();
  for (let feature = 0, boxes = 0; feature < count; feature++) {
    if (!isWritable(feature)) return false;
    const row = rowOf(feature);
    const box: usize = OUTPUT + ROW_HEAD_BYTES * boxes;
    writeBox(box, feature);
    const size = <i32>(writeBlob(BLOB, feature, box) - BLOB);
    if (size !== ofRow(row, table.GEOMETRY_SIZE)) return false;
    if (size === 0) continue;
    const srsPlace = overwrite(row, size, pageSize, usable);
    if (srsPlace < 0) return false;
    store<i64>(box, <i64>load<f64>(rowAt(row, 0)), 32);
    store<i32>(ROW_TABLE + 4 * boxes++, srsPlace);
  }
  return true;
}
