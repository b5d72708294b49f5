// Where a GeoPackage is rewritten, only geometries travel: as the rows of typed-table/rows.ts, with a key for their cells.
import type { Layer } from "../../../src/features/layer.js";
import { ByteWriter } from "../../../src/io/byte-writer.js";
import { packageNative, type Storage } from "../../../src/formats/geopackage/native.js";
import type { Encode } from "../../../src/formats/writer.js";
import type { Plan } from "../../typed-table/plan.js";
import { beginRow, memberTypesOf, ROW_SIZE_AT, wholeNumber, type Shapes } from "../../typed-table/rows.js";
import { blobWriter } from "../geometry.js";

/** After its geometry a row has its key, in 64 bits, and what is to be done with it. */
export const ROW_TAIL_BYTES = 9;
export const [UPDATE, DELETE, LEAVE] = [0, 1, 2];

export interface PartPlan extends Plan {
  readonly source: string;
  readonly storage: Storage | undefined;
  /** Whether the file's own statement of the table's CRS still holds. */
  readonly keepsCrs: boolean;
  readonly changed: Layer["changed"];
}

export function planPart(plan: Plan, layer: Layer, source: string): PartPlan {
  const { storage, statesCrs } = packageNative(layer) ?? {};
  const keepsCrs = layer.crsText !== undefined || !(layer.crs ?? statesCrs);
  return { ...plan, source, storage, keepsCrs, changed: layer.changed };
}

export function partEncoder({ dimensions, native }: PartPlan): Encode<Shapes> {
  const writeBlob = blobWriter(dimensions);
  return (batch, ledger) => {
    const { geometries, records, rows } = batch;
    const out = new ByteWriter(8 * geometries.xy.length + 128 * rows.length);
    const shapes = { boxCount: 0, types: 0, dimensions: 0, memberTypes: memberTypesOf(geometries), extent: null };
    const count = native?.geometryColumn === undefined ? 0 : (records.count ?? 0);
    for (let row = 0, feature = 0; row < count; row++) {
      const start = out.length;
      const isWritten = rows[feature] === row;
      beginRow(out, shapes, geometries, isWritten ? feature++ : undefined, writeBlob, ledger);
      out.reserve(ROW_TAIL_BYTES);
      out.view.setBigInt64(out.length, wholeNumber(records.id?.(row) ?? null), true);
      out.length += 8;
      out.byte(isWritten ? UPDATE : DELETE);
      out.view.setUint32(start + ROW_SIZE_AT, out.length - start, true);
    }
    return { bytes: [out.finish()], meta: shapes };
  };
}
