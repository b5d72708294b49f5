// What reading and writing the rows of FlatGeobuf and GeoPackage have in common.
import { BOX, RESULTS, TABLE_COLUMNS, TABLE_ROWS } from "../src/kernel/layout";
import { COLUMN_INTEGERS, ROW_INTEGERS } from "../src/kernel/table-rows";
import { firstPartOf, firstRingOf, plainPartType, startOfRing, typeOf } from "./run";

/** As in writers/typed-table/rows.ts. */
export const GEOMETRY_SIZE_AT = 32;
export const ROW_SIZE_AT = 36;
export const ROW_HEAD_BYTES = 40;
/** With no larger attributes, a row that is begun has room in the OUTPUT. */
export const MOST_COPIED_BYTES = 1 << 18;

export function rowAt(row: i32, integer: i32): usize {
  return TABLE_ROWS + 4 * (ROW_INTEGERS * row + integer);
}

export function ofRow(row: i32, integer: i32): i32 {
  return load<i32>(rowAt(row, integer));
}

export function columnAt(column: i32, integer: i32): usize {
  return TABLE_COLUMNS + 4 * (COLUMN_INTEGERS * column + integer);
}

export function ofColumn(column: i32, integer: i32): i32 {
  return load<i32>(columnAt(column, integer));
}

/** The Unicode Standard, table 3-7. */
export function isUtf8(at: usize, end: usize): bool {
  while (at < end) {
    const high = i8x16.bitmask(v128.load(at));
    at += high === 0 ? 16 : ctz(high);
    if (high === 0 || at >= end) continue;
    const lead = <u32>load<u8>(at);
    const second = <u32>load<u8>(at, 1);
    const next = at + (lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4);
    if (lead < 0xc2 || lead > 0xf4 || next > end) return false;
    if (second < (lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80)) return false;
    if (second > (lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf)) return false;
    for (at += 2; at < next; at++) if ((load<u8>(at) & 0xc0) !== 0x80) return false;
  }
  return true;
}

/** The BOX then bounds the features that are counted. RESULTS has how many have a box in [1], and their types in [2]. */
export function beginCounting(): void {
  v128.store(BOX, f64x2.splat(Infinity));
  v128.store(BOX, f64x2.splat(-Infinity), 16);
  store<u64>(RESULTS, 0, 4);
}

/** Whether the run's feature has a plain geometry or none. */
export function isWritable(feature: i32): bool {
  return typeOf(feature) === 0 || plainPartType(feature) !== 0;
}

/** Counts the feature, and writes its box: NaN if it has no geometry. */
export function writeBox(to: usize, feature: i32): void {
  let least = f64x2.splat(NaN);
  let greatest = least;
  if (typeOf(feature) !== 0) {
    let at = startOfRing(firstRingOf(firstPartOf(feature)));
    least = greatest = v128.load(at);
    for (const end = startOfRing(firstRingOf(firstPartOf(feature + 1))); at < end; at += 16) {
      least = f64x2.pmin(least, v128.load(at));
      greatest = f64x2.pmax(greatest, v128.load(at));
    }
    v128.store(BOX, f64x2.pmin(v128.load(BOX), least));
    v128.store(BOX, f64x2.pmax(v128.load(BOX, 16), greatest), 16);
    store<i32>(RESULTS, load<i32>(RESULTS, 4) + 1, 4);
    store<i32>(RESULTS, load<i32>(RESULTS, 8) | (1 << typeOf(feature)), 8);
  }
  v128.store(to, least);
  v128.store(to, greatest, 16);
}
