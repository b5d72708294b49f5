import { createBatch } from "../../src/features/batch.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import { Layout, ParquetRecords } from "../../src/formats/geoparquet/records.js";
import { leavesOf, type Column } from "../../src/formats/geoparquet/schema.js";
import { indexRows, unpackSlices, type Slice } from "../../src/formats/geoparquet/slice.js";
import type { Decode } from "../../src/formats/reader.js";
import { WkbReader } from "../../src/formats/wkb/reader.js";
import { rejectRow } from "../typed-table/records.js";
import { NativeGeometries } from "./native-geometry.js";
import type { SliceMeta } from "./splitter.js";

export interface GeometryColumn {
  readonly column: Column;
  /** The type of a native encoding; undefined for well-known binary. */
  readonly nativeType: number | undefined;
}

/** A chunk has the leaves of `columns`, and then those of the geometry. */
export interface Schema {
  readonly columns: readonly Column[];
  readonly geometry: GeometryColumn | undefined;
}

/** Gives a function that adds a row's geometry to the builder, or returns false if it has none. */
function geometryReader(
  { column, nativeType }: GeometryColumn,
  slices: readonly Slice[],
  count: number,
  builder: GeometryBuilder,
  ledger: Ledger,
): (row: number) => boolean {
  const [{ values }] = slices;
  builder.reserve(values.length >> (nativeType ? 3 : 4));
  if (nativeType) {
    const native = new NativeGeometries(column, nativeType, slices, count);
    return (row) => {
      native.write(row);
      const { view, length } = native.out;
      if (length) new WkbReader(view, builder, ledger).read(0, length);
      return length > 0;
    };
  }
  const { bytes } = indexRows(leavesOf(column)[0], slices[0], count);
  const wkb = new WkbReader(new DataView(values.buffer, values.byteOffset, values.length), builder, ledger, false);
  return (row) => {
    const isThere = bytes[row + 1] > bytes[row] + 4;
    if (isThere) wkb.read(bytes[row] + 4, bytes[row + 1]);
    return isThere;
  };
}

export function createDecoder({ columns, geometry }: Schema): Decode<SliceMeta> {
  const layout = new Layout(columns);
  const builder = new GeometryBuilder();
  return ({ bytes: [packed], meta: { count, lengths } }, ledger) => {
    const slices = unpackSlices(packed, lengths);
    builder.reset();
    const read = geometry && geometryReader(geometry, slices.slice(layout.leaves.length), count, builder, ledger);
    for (let row = 0; row < count; row++) {
      try {
        if (!read?.(row)) builder.endFeature(NULL_GEOMETRY);
      } catch (error) {
        rejectRow(error, row, builder, ledger);
      }
    }
    return createBatch(builder.finish(), new ParquetRecords(layout, slices, count, ledger));
  };
}
