// Reads the rows in the pages of a GeoPackage's table, as readers/geopackage/stored-rows.ts does.
import { FIELD_SPANS, FIELD_VALUES, ROW_TABLE, TABLE_COPY, TEXT_BYTES } from "../src/kernel/layout";
import * as table from "../src/kernel/table-rows";
import { readBlob } from "./blobs";
import { copy } from "./copy";
import { isDigit } from "./numbers";
import * as record from "./records";
import { isUtf8, ofColumn, ofRow, rowAt } from "./table-rows";
import { endFeature, hasRoom } from "./table-shapes";

export const TABLE_LEAF = 13;
const HYPHEN = 0x2d;

export function shortAt(at: usize): i32 {
  return <i32>bswap<u16>(load<u16>(at));
}

/** As in src/formats/geopackage/b-tree.ts. */
export function localBytes(size: i32, usable: i32): i32 {
  if (size <= usable - 35) return size;
  const least = ((usable - 12) * 32) / 255 - 23;
  const filling = least + ((size - least) % (usable - 4));
  return filling <= usable - 35 ? filling : least;
}

/**
 * Fills TABLE_ROWS from the pages between `first` and `end`, whose cells have been checked. If it `gathers`, the records
 * are put together in TABLE_COPY. Gives their length there, or -1 if they do not fit.
 */
export function findRecords(first: usize, end: usize, pageSize: i32, usable: i32, gathers: bool): i32 {
  let gathered = 0;
  for (let page = first, row = 0; page < end;) {
    let next = page + pageSize;
    for (let cell = 0; load<u8>(page) === TABLE_LEAF && cell < shortAt(page + 3); cell++, row++) {
      record.moveTo(page + shortAt(page + 8 + 2 * cell));
      const size = <i32>record.nextVarint();
      store<f64>(rowAt(row, 0), <f64>record.nextVarint());
      const local = localBytes(size, usable);
      store<i32>(rowAt(row, table.START), gathers ? gathered : <i32>(record.cursor - first));
      store<i32>(rowAt(row, table.SIZE), size);
      store<i32>(rowAt(row, table.IS_PLAIN), 0);
      store<i32>(rowAt(row, table.LOCAL_START), record.cursor - first);
      store<i32>(rowAt(row, table.LOCAL_SIZE), local);
      store<i32>(rowAt(row, table.OVERFLOW_START), next - first);
      if (!gathers) continue;
      if (gathered + size > TEXT_BYTES) return -1;
      copy(TABLE_COPY + gathered, record.cursor, record.cursor + local);
      for (let done = local; done < size; done += usable - 4, next += pageSize) {
        memory.copy(TABLE_COPY + gathered + done, next + 4, min(usable - 4, size - done));
      }
      gathered += size;
    }
    page = next;
  }
  return gathered;
}

function isDate(at: usize): bool {
  for (let i = 0; i < 10; i++) if (i !== 4 && i !== 7 && !isDigit(load<u8>(at + i))) return false;
  return true;
}

/** Whether the value at hand, which is not null, is surely one that the column's declaration allows. */
function suits(column: i32): bool {
  const kind = ofColumn(column, table.KIND);
  const most = ofColumn(column, table.MOST_BYTES);
  const type = <i32>record.type;
  const at = record.value;
  const size = <i32>(record.valueEnd - at);
  if (type >= record.FIRST_BLOB) {
    if ((type & 1) === 0) return kind === table.BINARY;
    if (kind < table.STRING || !isUtf8(at, record.valueEnd)) return false;
    if (kind === table.STRING) return most === 0 || size <= most;
    const hasHyphens = size > 7 && load<u8>(at, 4) === HYPHEN && load<u8>(at, 7) === HYPHEN;
    return hasHyphens && (kind === table.DATETIME || (size === 10 && isDate(at)));
  }
  if (type === record.ZERO || type === record.ONE) return kind >= table.BOOLEAN && kind <= table.REAL;
  if (type !== record.DOUBLE) {
    return type < record.INTEGER_64 && (kind === table.INTEGER ? size <= most : kind === table.REAL && size < most);
  }
  const number = record.numberValue();
  return kind === table.REAL && isFinite(number) && (most === 8 || <f64>(<f32>number) === number);
}

export function openRow(row: i32, toAddress: i32): bool {
  return record.openRecord(ofRow(row, table.START) + toAddress, ofRow(row, table.SIZE));
}

/** Gives the type of its geometry, or -1 if that is not plain; or, if it `checks`, one of its values. */
function readRow(row: i32, toAddress: i32, columns: i32, geometryAt: i32, checks: bool): i32 {
  let start: usize = 0;
  let end: usize = 0;
  if (!openRow(row, toAddress)) return -1;
  for (let column = 0; column < columns; column++) {
    if (!record.nextValue()) return -1;
    if (record.type === record.NULL) continue;
    if (column === geometryAt) {
      if (record.type < <u32>record.FIRST_BLOB) return -1;
      start = record.value;
      end = record.valueEnd;
    } else if (checks && ofColumn(column, table.KIND) !== table.NO_FIELD && !suits(column)) return -1;
  }
  if (!record.isUsedUp()) return -1;
  store<i32>(rowAt(row, table.GEOMETRY_OFFSET), <i32>start - toAddress - ofRow(row, table.START));
  store<i32>(rowAt(row, table.GEOMETRY_SIZE), end - start);
  return start === end ? 0 : readBlob(start, end);
}

/** Collects the geometries of the rows from `row` up to `end`, until one is not plain. Gives the next row. */
export function readRecords(row: i32, end: i32, toAddress: i32, columns: i32, geometryAt: i32, checks: bool): i32 {
  for (; row < end && hasRoom(); row++) {
    const type = readRow(row, toAddress, columns, geometryAt, checks);
    if (type < 0) break;
    endFeature(type);
    store<i32>(rowAt(row, table.IS_PLAIN), checks ? 1 : 0);
  }
  return row;
}

/**
 * For the `count` rows that ROW_TABLE names, whose records are sound: FIELD_VALUES gets the number in a column, or NaN,
 * and FIELD_SPANS the place of bytes that are the same only for the same value.
 */
export function readColumn(count: i32, toAddress: i32, column: i32): void {
  for (let i = 0; i < count; i++) {
    const row = load<i32>(ROW_TABLE + 4 * i);
    openRow(row, toAddress);
    for (let passed = 0; passed <= column; passed++) record.nextValue();
    const number = record.numberValue();
    store<f64>(FIELD_VALUES + 8 * i, isFinite(number) ? number : NaN);
    // A byte for the kind of value, and the value. They take no more room than the record.
    const start = TABLE_COPY + ofRow(row, table.START);
    store<u8>(start, min(record.type, record.FIRST_BLOB + (record.type & 1)));
    memory.copy(start + 1, record.value, record.valueEnd - record.value);
    store<i32>(FIELD_SPANS + 8 * i, start - toAddress);
    store<i32>(FIELD_SPANS + 8 * i, start + 1 + <i32>(record.valueEnd - record.value) - toAddress, 4);
  }
}
