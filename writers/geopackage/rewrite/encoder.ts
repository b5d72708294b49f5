// Where a GeoPackage is rewritten, only geometries change. One that is as long as the old one takes its place in the
// table's pages, if the chunk consists of those. An encoded chunk is these pages, the rows that are left to SQL, and
// the boxes with their keys. A row is as in typed-table/rows.ts, with a key for its cells.
import type { Batch } from "../../../src/features/batch.js";
import { KernelRun } from "../../../src/features/kernel-run.js";
import type { Layer } from "../../../src/features/layer.js";
import type { Ledger } from "../../../src/features/ledger.js";
import type { Chunk } from "../../../src/io/buffers.js";
import { ByteWriter } from "../../../src/io/byte-writer.js";
import { OUTPUT, ROW_TABLE, TABLE_COPY } from "../../../src/kernel/layout.js";
import { GEOMETRY_OFFSET, GEOMETRY_SIZE, ROW_INTEGERS } from "../../../src/kernel/table-rows.js";
import { RowCursor, TreePage } from "../../../src/formats/geopackage/b-tree.js";
import { packageNative, storedRows, type StoredRows, type System } from "../../../src/formats/geopackage/native.js";
import { PageRun, type PageList } from "../../../src/formats/geopackage/page-run.js";
import { BLOB_HEAD_BYTES, SRS_ID_AT } from "../../../src/formats/geopackage/schema.js";
import type { Encode } from "../../../src/formats/writer.js";
import { BOX_BYTES, BoxList, writeKey } from "../../typed-table/box-list.js";
import { takeShapes } from "../../typed-table/kernel-rows.js";
import type { Plan } from "../../typed-table/plan.js";
import {
  beginRow,
  memberTypesOf,
  ROW_HEAD_BYTES,
  ROW_SIZE_AT,
  wholeNumber,
  type Shapes,
  type WriteGeometry,
} from "../../typed-table/rows.js";
import { UNKNOWN_SRS } from "../catalogue.js";
import { blobWriter } from "../geometry.js";
import { scrubTreePage } from "./scrub.js";

/** After its geometry a row has its key, in 64 bits, and what is to be done with it. */
export const KEY_BYTES = 8;
export const [UPDATE, DELETE] = [0, 1];

export interface PartPlan extends Plan {
  readonly source: string;
  /** Whether the file's own statement of the table's CRS still holds. */
  readonly keepsCrs: boolean;
  readonly oldSrsId: number;
  readonly systems: readonly System[];
  readonly changed: Layer["changed"];
}

export interface PartMeta extends Shapes {
  readonly pages: PageList | undefined;
  /** Where the ids of the geometries' CRS belong in those pages; the last may be 0, for none. */
  readonly srsPlaces: Int32Array;
}

export function planPart(plan: Plan, layer: Layer, source: string): PartPlan {
  const { statesCrs, srsId = UNKNOWN_SRS, systems = [] } = packageNative(layer) ?? {};
  const keepsCrs = layer.crsText !== undefined || !(layer.crs ?? statesCrs);
  return { ...plan, source, keepsCrs, oldSrsId: srsId, systems, changed: layer.changed };
}

function emptyMeta({ geometries, rows }: Batch, pages: PageList | undefined): PartMeta {
  const srsPlaces = new Int32Array(pages ? rows.length : 0);
  return {
    boxCount: 0,
    types: 0,
    dimensions: 0,
    memberTypes: memberTypesOf(geometries),
    extent: null,
    pages,
    srsPlaces,
  };
}

/** The fast path, for a chunk in which every geometry is plain and takes the place of the old one. */
function encodePlain(batch: Batch, { table, chunk, pages, count }: StoredRows): Chunk<PartMeta> | undefined {
  if (!table || batch.rows.length !== count || batch.geometries.z) return undefined;
  const { kernel } = table;
  const { bytes, integers } = kernel;
  const meta = emptyMeta(batch, pages);
  table.holdRows();
  bytes.set(chunk, TABLE_COPY);
  if (!kernel.run.scrubPages(TABLE_COPY + chunk.length, pages.size, pages.usable)) return undefined;
  const boxes = new BoxList(count);
  for (const run = new KernelRun(kernel, batch); run.end < count;) {
    if (!run.hold(run.end) || !kernel.run.overwriteBlobs(run.end - run.first, pages.size, pages.usable))
      return undefined;
    const added = takeShapes(kernel, meta);
    meta.srsPlaces.set(integers.subarray(ROW_TABLE / 4, ROW_TABLE / 4 + added), boxes.count);
    boxes.addAll(bytes.subarray(OUTPUT, OUTPUT + BOX_BYTES * added));
  }
  const out = new ByteWriter(chunk.length + BOX_BYTES * count);
  out.copy(bytes, TABLE_COPY, TABLE_COPY + chunk.length);
  out.copy(boxes.bytes);
  return { bytes: [out.finish()], meta };
}

/** The pages at the start of `out`, with their free space zeroed. */
class CopiedPages {
  private readonly cursor: RowCursor;
  private readonly run: PageRun;
  private settled = 0;

  constructor(
    private readonly stored: StoredRows,
    private readonly out: ByteWriter,
    private readonly srsPlaces: Int32Array,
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

  /** For every row in turn. Puts the geometry at the end of `out`, which starts at `blob`, in its place if it fits. */
  settle(row: number, blob: number, isWritten: boolean): boolean {
    const { cursor, out } = this;
    const { rows } = this.stored;
    cursor.next();
    const offset = rows[ROW_INTEGERS * row + GEOMETRY_OFFSET];
    if (!isWritten || out.length - blob !== rows[ROW_INTEGERS * row + GEOMETRY_SIZE]) return false;
    if (out.length === blob) return true;
    this.run.bytes = out.bytes;
    const srsPlace = cursor.placeOf(offset + SRS_ID_AT, BLOB_HEAD_BYTES - SRS_ID_AT);
    if (srsPlace < 0) return false;
    this.srsPlaces[this.settled++] = srsPlace;
    cursor.overwrite(offset, blob, out.length);
    return true;
  }
}

function encodeAny(
  batch: Batch,
  stored: StoredRows | undefined,
  writeBlob: WriteGeometry,
  ledger: Ledger,
): Chunk<PartMeta> {
  const { geometries, records, rows } = batch;
  const count = records.count ?? 0;
  const out = new ByteWriter((stored?.chunk.length ?? 8 * geometries.xy.length) + 128 * count);
  const meta = emptyMeta(batch, stored?.pages);
  const pages = stored && new CopiedPages(stored, out, meta.srsPlaces);
  const boxes = new BoxList(count);
  for (let row = 0, feature = 0; row < count; row++) {
    const start = out.length;
    const isWritten = rows[feature] === row;
    const key = stored ? stored.id(row) : wholeNumber(records.id?.(row) ?? null);
    beginRow(out, meta, geometries, isWritten ? feature++ : undefined, writeBlob, ledger);
    boxes.add(out.view, start, key);
    if (pages?.settle(row, start + ROW_HEAD_BYTES, isWritten)) {
      out.length = start;
      continue;
    }
    out.reserve(KEY_BYTES);
    writeKey(out.view, out.length, key);
    out.length += KEY_BYTES;
    out.byte(isWritten ? UPDATE : DELETE);
    out.view.setUint32(start + ROW_SIZE_AT, out.length - start, true);
  }
  out.copy(boxes.bytes);
  return { bytes: [out.finish()], meta };
}

export function partEncoder({ dimensions, native }: PartPlan): Encode<PartMeta> {
  const writeBlob = blobWriter(dimensions);
  return (batch, ledger) => {
    if (native?.geometryColumn === undefined) return { bytes: [], meta: emptyMeta(batch, undefined) };
    const stored = storedRows(batch.records);
    return (stored && encodePlain(batch, stored)) ?? encodeAny(batch, stored, writeBlob, ledger);
  };
}
