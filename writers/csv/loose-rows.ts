// Rows whose columns are known only once all the data has been seen. Each finished cell is stored with its column
// and its length, and END_OF_ROW follows the last.
import { propertiesOf, type Batch } from "../../src/features/batch.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { asBuffer, type Chunk } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { ROLES, SPACE, type Dialect, type Role } from "../../src/formats/csv/layout.js";
import { CsvRecords } from "../../src/formats/csv/records.js";
import { FieldCensus, type FieldTally } from "../../src/formats/field-census.js";
import { countForeignMembers, tableRow } from "../../src/formats/table-row.js";
import { GeometryCells, valueCell, type CellStyle } from "./cells.js";

/** A cell's column is the index of its role in ROLES, or this plus its field's index in the chunk's tallies. */
const FIRST_FIELD = ROLES.length;
const END_OF_ROW = 0xffffffff;

export interface LooseMeta {
  readonly tallies: readonly FieldTally[];
  readonly hasPoints: boolean;
  readonly hasOtherGeometries: boolean;
  /** HAS_Z | HAS_M over all features. */
  readonly dimensions: number;
}

export type GeometryForm = "xy" | "wkt";

/** While `form` is open, a point is stored in both. */
export function encodeLoose(
  batch: Batch,
  ledger: Ledger,
  style: CellStyle,
  form?: GeometryForm,
  ids?: boolean,
): Chunk<LooseMeta> {
  const { geometries, records } = batch;
  const out = new ByteWriter(1 << 20);
  const cells = new GeometryCells(out, geometries, batch.rows, style, ledger);
  const census = new FieldCensus();
  const meta = { tallies: census.tallies, hasPoints: false, hasOtherGeometries: false, dimensions: 0 };
  const source = records instanceof CsvRecords ? records : undefined;
  const wasQuoted = (feature: number, column: number | undefined): boolean =>
    column !== undefined && !!source?.rows.isQuoted(batch.rows[feature], column);
  const addGeometry = (feature: number, role: Role): void => {
    const start = beginCell(out, ROLES.indexOf(role));
    cells.write(feature, role, !source?.layout.dms && wasQuoted(feature, source?.layout.roles[role]));
    endCell(out, start);
  };
  for (let feature = 0; feature < geometries.count; feature++) {
    if (geometries.types[feature] !== NULL_GEOMETRY) {
      const isPoint = cells.isPoint(feature);
      const dimensions = geometries.dimensions[feature];
      meta[isPoint ? "hasPoints" : "hasOtherGeometries"] = true;
      meta.dimensions |= dimensions;
      if (form !== "xy") addGeometry(feature, "wkt");
      if (form === "xy" || (isPoint && !form)) for (const role of ORDINATES[dimensions]) addGeometry(feature, role);
    }
    if (ids === false) countForeignMembers(batch, feature, ledger);
    for (const [name, value] of ids === false ? propertiesOf(batch, feature) : tableRow(batch, feature, ledger, ids)) {
      const column = census.column(name);
      const text = census.count(column, value);
      if (value === null) continue;
      const start = beginCell(out, FIRST_FIELD + column);
      out.text(valueCell(value, text, style, ledger, wasQuoted(feature, source?.attributes.get(name))));
      endCell(out, start);
    }
    beginCell(out, END_OF_ROW);
  }
  return { bytes: [out.finish()], meta };
}

/** By HAS_Z | HAS_M. */
export const ORDINATES: readonly (readonly Role[])[] = [
  ["x", "y"],
  ["x", "y", "z"],
  ["x", "y", "m"],
  ["x", "y", "z", "m"],
];

function beginCell(out: ByteWriter, column: number): number {
  out.reserve(8);
  out.view.setUint32(out.length, column, true);
  out.view.setUint32(out.length + 4, 0, true);
  return (out.length += 8);
}

function endCell(out: ByteWriter, start: number): void {
  out.view.setUint32(start - 4, out.length - start, true);
}

/** The lines of a chunk, in runs of about a megabyte. `places` gives each stored column's place in a row, or -1. */
export function* joinLoose(
  encoded: Uint8Array,
  places: readonly number[],
  width: number,
  dialect: Dialect,
): Generator<Buffer> {
  const bytes = asBuffer(encoded);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const starts = new Uint32Array(width);
  const ends = new Uint32Array(width);
  let out = new ByteWriter(1 << 20);
  let isEmpty = true;
  for (let at = 0; at < bytes.length;) {
    const column = view.getUint32(at, true);
    const start = at + 8;
    at = start + view.getUint32(at + 4, true);
    if (column !== END_OF_ROW) {
      if (places[column] < 0 || at === start) continue;
      starts[places[column]] = start;
      ends[places[column]] = at;
      isEmpty = false;
      continue;
    }
    for (let place = 0; place < width; place++) {
      if (place > 0) out.byte(dialect.delimiter);
      if (ends[place] > 0) out.copy(bytes, starts[place], ends[place]);
      // A row of nothing but delimiters would be read as no row.
      else if (dialect.delimiter === SPACE || (isEmpty && place === 0)) out.text('""');
      ends[place] = 0;
    }
    out.text(dialect.lineEnd);
    isEmpty = true;
    if (out.length < 1 << 20) continue;
    yield out.finish();
    out = new ByteWriter(1 << 20);
  }
  yield out.finish();
}
