// Where a GeoPackage is rewritten, only geometries change. One that is as long as the old one takes its place in the
// table's pages, if the chunk consists of those. An encoded chunk is these pages, and then a row of typed-table/rows.ts for
// each record, with a key for its cells, and with the geometry only if that is left to SQL.
import type { Layer } from "../../../src/features/layer.js";
import { ByteWriter } from "../../../src/io/byte-writer.js";
import { RowCursor, TreePage } from "../../../src/formats/geopackage/b-tree.js";
import { packageNative, storedRows, type StoredRows, type System } from "../../../src/formats/geopackage/native.js";
import { PageRun, type PageList } from "../../../src/formats/geopackage/page-run.js";
import { BLOB_HEAD_BYTES, SRS_ID_AT } from "../../../src/formats/geopackage/schema.js";
import type { Encode } from "../../../src/formats/writer.js";
import { writeKey } from "../../typed-table/box-list.js";
import type { Plan } from "../../typed-table/plan.js";
import {
  beginRow,
  GEOMETRY_SIZE_AT,
  memberTypesOf,
  ROW_HEAD_BYTES,
  ROW_SIZE_AT,
  wholeNumber,
  type Shapes,
} from "../../typed-table/rows.js";
import { UNKNOWN_SRS } from "../catalogue.js";
import { blobWriter } from "../geometry.js";
import { scrubTreePage } from "./scrub.js";

/** After its geometry a row has its key, in 64 bits, and what is to be done with it. */
export const KEY_BYTES = 8;
export const [UPDATE, DELETE, LEAVE] = [0, 1, 2];

export interface PartPlan extends Plan {
  readonly source: string;
  /** Whether the file's own statement of the table's CRS still holds. */
  readonly keepsCrs: boolean;
  readonly oldSrsId: number;
  readonly systems: readonly System[];
  readonly changed: Layer["changed"];
}

export interface PartMeta extends Shapes {
  /** How many rows need SQL. */
  waiting: number;
  readonly pages: PageList | undefined;
  /** Where the ids of the geometries' CRS belong in those pages. */
  readonly srsPlaces: number[];
}

export function planPart(plan: Plan, layer: Layer, source: string): PartPlan {
  const { statesCrs, srsId = UNKNOWN_SRS, systems = [] } = packageNative(layer) ?? {};
  const keepsCrs = layer.crsText !== undefined || !(layer.crs ?? statesCrs);
  return { ...plan, source, keepsCrs, oldSrsId: srsId, systems, changed: layer.changed };
}

/** The pages at the start of `out`, with their free space zeroed. */
class CopiedPages {
  private readonly cursor: RowCursor;
  private readonly run: PageRun;

  constructor(
    private readonly stored: StoredRows,
    private readonly out: ByteWriter,
    private readonly srsPlaces: number[],
  ) {
    const { chunk, pages } = stored;
    out.copy(chunk);
    this.run = new PageRun(out.bytes, pages);
    this.cursor = new RowCursor(this.run, pages.tree);
    const page = new TreePage(this.run);
    for (const number of pages.tree) {
      page.open(number);
      scrubTreePage(page);
    }
  }

  /** For every row in turn. Moves the geometry at the end of `out`, which starts at `blob`, into its place if it fits. */
  settle(row: number, blob: number, isWritten: boolean): boolean {
    const { cursor, out, stored } = this;
    cursor.next();
    const offset = stored.geometryOffsets[row];
    if (!isWritten || out.length - blob !== stored.geometrySizes[row]) return false;
    if (out.length === blob) return true;
    this.run.bytes = out.bytes;
    const srsPlace = cursor.placeOf(offset + SRS_ID_AT, BLOB_HEAD_BYTES - SRS_ID_AT);
    if (srsPlace < 0) return false;
    this.srsPlaces.push(srsPlace);
    cursor.overwrite(offset, blob, out.length);
    out.length = blob;
    return true;
  }
}

export function partEncoder({ dimensions, native }: PartPlan): Encode<PartMeta> {
  const writeBlob = blobWriter(dimensions);
  return (batch, ledger) => {
    const { geometries, records, rows } = batch;
    const count = native?.geometryColumn === undefined ? 0 : (records.count ?? 0);
    const stored = count ? storedRows(records) : undefined;
    const out = new ByteWriter((stored?.chunk.length ?? 8 * geometries.xy.length) + 128 * count);
    const shapes = { boxCount: 0, types: 0, dimensions: 0, memberTypes: memberTypesOf(geometries), extent: null };
    const meta: PartMeta = { ...shapes, waiting: 0, pages: stored?.pages, srsPlaces: [] };
    const pages = stored && new CopiedPages(stored, out, meta.srsPlaces);
    for (let row = 0, feature = 0; row < count; row++) {
      const start = out.length;
      const isWritten = rows[feature] === row;
      beginRow(out, meta, geometries, isWritten ? feature++ : undefined, writeBlob, ledger);
      const isSettled = pages?.settle(row, start + ROW_HEAD_BYTES, isWritten);
      if (isSettled) out.view.setUint32(start + GEOMETRY_SIZE_AT, 0, true);
      else meta.waiting++;
      out.reserve(KEY_BYTES);
      writeKey(out.view, out.length, stored ? stored.id(row) : wholeNumber(records.id?.(row) ?? null));
      out.length += KEY_BYTES;
      out.byte(isSettled ? LEAVE : isWritten ? UPDATE : DELETE);
      out.view.setUint32(start + ROW_SIZE_AT, out.length - start, true);
    }
    return { bytes: [out.finish()], meta };
  };
}
