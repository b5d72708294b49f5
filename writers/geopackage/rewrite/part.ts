// One table of a GeoPackage that is rewritten.
import type { Database } from "node-sqlite3-wasm";
import { joinExtents, type Extent } from "../../../src/features/geometries.js";
import { asBuffer, releaseBytes, type Chunk } from "../../../src/io/buffers.js";
import { ByteWriter } from "../../../src/io/byte-writer.js";
import { RowCursor } from "../../../src/formats/geopackage/b-tree.js";
import { quoted } from "../../../src/formats/geopackage/database.js";
import type { Pages } from "../../../src/formats/geopackage/pages.js";
import { SRS_ID_AT } from "../../../src/formats/geopackage/schema.js";
import type { OutputFile } from "../../../src/formats/writer.js";
import { cellsStart, rowEnd, RowStore } from "../../typed-table/row-store.js";
import { GEOMETRY_SIZE_AT, ROW_HEAD_BYTES, ROW_SIZE_AT, type Shapes } from "../../typed-table/rows.js";
import { boxOf } from "../../typed-table/table.js";
import type { SpatialIndex } from "../spatial-index.js";
import { DELETE, LEAVE, ROW_TAIL_BYTES, UPDATE, type PartPlan } from "./encoder.js";

/**
 * A geometry that is as long as the old one overwrites it in the file's pages at once, and only its box is kept for the
 * index. The others wait in a scratch file until SQLite has the file.
 */
export class Part implements Shapes {
  boxCount = 0;
  extent: Extent | null = null;
  types = 0;
  memberTypes = 0;
  dimensions = 0;
  deleted = 0;
  readonly id: string;
  readonly geometry: string;
  private readonly rows: RowStore;
  private readonly cursor: RowCursor | undefined;

  /** `isUnchanged` for a table that is in the target system already. */
  constructor(
    readonly plan: PartPlan,
    readonly srsId: number,
    readonly isUnchanged: boolean,
    pages: Pages,
    scratch: OutputFile,
  ) {
    this.id = plan.native?.idColumn ?? "";
    this.geometry = plan.native?.geometryColumn ?? "";
    this.rows = new RowStore(scratch);
    this.cursor = plan.storage && new RowCursor(pages, plan.storage.rootPage);
  }

  async add({ bytes: [encoded], meta }: Chunk<Shapes>): Promise<void> {
    this.boxCount += meta.boxCount;
    // Adding 0 turns -0 into 0: which of the two a chunk found first must not show in the file.
    this.extent = joinExtents(this.extent, meta.extent && (meta.extent.map((bound) => bound + 0) as Extent));
    this.types |= meta.types;
    this.memberTypes |= meta.memberTypes;
    this.dimensions |= meta.dimensions;
    const bytes = asBuffer(encoded);
    const out = new ByteWriter(bytes.length);
    for (let start = 0, end; start < bytes.length; start = end) {
      end = rowEnd(bytes, start);
      if (!this.settle(bytes, start, end)) {
        out.copy(bytes, start, end);
        continue;
      }
      const row = out.length;
      out.copy(bytes, start, start + ROW_HEAD_BYTES);
      out.copy(bytes, end - ROW_TAIL_BYTES, end - 1);
      out.byte(LEAVE);
      out.view.setUint32(row + GEOMETRY_SIZE_AT, 0, true);
      out.view.setUint32(row + ROW_SIZE_AT, out.length - row, true);
    }
    await this.rows.file.append(out.finish());
    releaseBytes(out.bytes);
  }

  async writeWaiting(database: Database, index: SpatialIndex | undefined): Promise<void> {
    const [table, id, geometry] = [this.plan.name, this.id, this.geometry].map(quoted);
    // OR ABORT overrules a constraint's ON CONFLICT, which could drop a row or keep its old geometry.
    const update = database.prepare(`UPDATE OR ABORT ${table} SET ${geometry} = ? WHERE ${id} = ?`);
    try {
      await this.rows.inOrder((bytes, start) => {
        const tail = cellsStart(bytes, start);
        const key = bytes.readBigInt64LE(tail);
        const action = bytes[tail + 8];
        index?.add(key, boxOf(bytes, start));
        if (action === DELETE) this.deleted += database.run(`DELETE FROM ${table} WHERE ${id} = ?`, [key]).changes;
        if (action !== UPDATE) return;
        const blob = tail > start + ROW_HEAD_BYTES ? bytes.subarray(start + ROW_HEAD_BYTES, tail) : null;
        if (update.run([blob, key]).changes !== 1) throw new Error("A row that was read is missing from the copy.");
      });
    } finally {
      update.finalize();
    }
  }

  /** Whether the row needs no SQL. The cursor keeps in step, since every row of the table comes by. */
  private settle(bytes: Buffer, start: number, end: number): boolean {
    const { cursor, plan } = this;
    const [blob, tail] = [start + ROW_HEAD_BYTES, end - ROW_TAIL_BYTES];
    if (this.isUnchanged) return bytes[end - 1] !== DELETE;
    if (tail > blob) bytes.writeInt32LE(this.srsId, blob + SRS_ID_AT);
    if (!cursor || !plan.storage) return false;
    const isSameRow = cursor.next() && cursor.key === bytes.readUInt32LE(tail) + 2 ** 32 * bytes.readUInt32LE(tail + 4);
    return isSameRow && bytes[end - 1] !== DELETE && cursor.overwrite(plan.storage.geometryAt, bytes, blob, tail);
  }
}
