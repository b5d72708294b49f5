// One table of a GeoPackage that is rewritten.
import type { Database } from "node-sqlite3-wasm";
import { joinExtents, type Extent } from "../../../src/features/geometries.js";
import { viewOf, type Chunk } from "../../../src/io/buffers.js";
import { SRS_ID_AT } from "../../../src/formats/geopackage/schema.js";
import { quoted } from "../../../src/formats/sql-names.js";
import type { Destination, OutputFile } from "../../../src/formats/writer.js";
import { BOX_BYTES, BoxList } from "../../typed-table/box-list.js";
import { cellsStart, RowStore } from "../../typed-table/row-store.js";
import { ROW_HEAD_BYTES, type Shapes } from "../../typed-table/rows.js";
import { DELETE, KEY_BYTES, UPDATE, type PartMeta, type PartPlan } from "./encoder.js";
import type { SourceCopy } from "./source-copy.js";

/** New pages go into the copy at once. The boxes, and the rows that need SQL, wait in scratch files. */
export class Part implements Shapes {
  boxCount = 0;
  extent: Extent | null = null;
  types = 0;
  memberTypes = 0;
  dimensions = 0;
  deleted = 0;
  readonly id: string;
  readonly geometry: string;
  private waiting: OutputFile | undefined;
  private storedBoxes: OutputFile | undefined;
  private readonly pages: Uint32Array[] = [];

  /** `isUnchanged` for a table that is in the target system already. */
  constructor(
    readonly plan: PartPlan,
    readonly srsId: number,
    readonly isUnchanged: boolean,
    private readonly copy: SourceCopy,
    private readonly destination: Destination,
  ) {
    this.id = plan.native?.idColumn ?? "";
    this.geometry = plan.native?.geometryColumn ?? "";
  }

  async add({ bytes: [bytes], meta }: Chunk<PartMeta>): Promise<void> {
    this.boxCount += meta.boxCount;
    // Adding 0 turns -0 into 0: which of the two a chunk found first must not show in the file.
    this.extent = joinExtents(this.extent, meta.extent && (meta.extent.map((bound) => bound + 0) as Extent));
    this.types |= meta.types;
    this.memberTypes |= meta.memberTypes;
    this.dimensions |= meta.dimensions;
    const { pages } = meta;
    if (pages && !this.isUnchanged) {
      setAll(viewOf(bytes), meta.srsPlaces, this.srsId);
      this.copy.put(pages, bytes);
      this.pages.push(Uint32Array.from(pages.numbers));
    }
    const [rows, boxes] = [pages ? pages.numbers.length * pages.size : 0, bytes.length - BOX_BYTES * meta.boxCount];
    if (boxes > rows) await (this.waiting ??= await this.destination.scratch()).append(bytes.subarray(rows, boxes));
    await (this.storedBoxes ??= await this.destination.scratch()).append(bytes.subarray(boxes));
  }

  /** If the encoder made all the table's pages, and SQL has left them alone: marks them, and gives the root. */
  markIfScrubbed(seen: Uint8Array): number | undefined {
    if (this.waiting || this.pages.length === 0) return undefined;
    for (const numbers of this.pages) for (const number of numbers) seen[number] = 1;
    return this.pages[0][0];
  }

  async writeWaiting(database: Database): Promise<void> {
    if (!this.waiting) return;
    const [table, id, geometry] = [this.plan.name, this.id, this.geometry].map(quoted);
    // OR ABORT overrules a constraint's ON CONFLICT, which could drop a row or keep its old geometry.
    const update = database.prepare(`UPDATE OR ABORT ${table} SET ${geometry} = ? WHERE ${id} = ?`);
    try {
      await new RowStore(this.waiting).inOrder((bytes, start) => {
        const tail = cellsStart(bytes, start);
        const key = bytes.readBigInt64LE(tail);
        const action = bytes[tail + KEY_BYTES];
        if (action === DELETE) this.deleted += database.run(`DELETE FROM ${table} WHERE ${id} = ?`, [key]).changes;
        if (action !== UPDATE || this.isUnchanged) return;
        const blob = tail > start + ROW_HEAD_BYTES ? bytes.subarray(start + ROW_HEAD_BYTES, tail) : null;
        blob?.writeInt32LE(this.srsId, SRS_ID_AT);
        if (update.run([blob, key]).changes !== 1) throw new Error("A row that was read is missing from the copy.");
      });
    } finally {
      update.finalize();
    }
  }

  /** Labelled with their keys. */
  async boxes(): Promise<BoxList> {
    const boxes = new BoxList(this.boxCount);
    const takeAll = (bytes: Buffer): number => {
      boxes.addAll(bytes);
      return bytes.length;
    };
    const framing = { headBytes: BOX_BYTES, endOf: (_bytes: Buffer, start: number) => start + BOX_BYTES };
    if (this.storedBoxes) await new RowStore(this.storedBoxes, framing).inRuns(takeAll, undefined, BOX_BYTES << 14);
    return boxes;
  }
}

function setAll(view: DataView, places: Int32Array, srsId: number): void {
  for (let i = 0; i < places.length && places[i]; i++) view.setInt32(places[i], srsId, true);
}
