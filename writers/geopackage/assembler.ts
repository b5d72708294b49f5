import { createReadStream, existsSync } from "node:fs";
import type { Database } from "node-sqlite3-wasm";
import { DatumflowError } from "../../src/features/errors.js";
import type { Chunk } from "../../src/io/buffers.js";
import {
  contentsOf,
  isSqliteError,
  openDatabase,
  openPackage,
  type OpenPackage,
} from "../../src/formats/geopackage/database.js";
import type { Assembler, Destination, WriteContext } from "../../src/formats/writer.js";
import type { Plan } from "../typed-table/plan.js";
import type { Summary } from "../typed-table/rows.js";
import { Table } from "../typed-table/table.js";
import { Catalogue } from "./catalogue.js";
import { writeTable } from "./feature-table.js";
import { layOut, type Layout } from "./layout.js";
import { SpatialIndex } from "./spatial-index.js";

/** Each page is a call to the system, so a large file has large pages; each table takes one, so a small file has not. */
const LARGE_FILE_BYTES = 8 << 20;
const PAGE_BYTES = { small: 4096, large: 32_768 };
/** On Windows the library opens paths of up to 260 bytes, of which SQLite keeps some for "-journal". */
const MOST_PATH_BYTES = 240;

export class PackageAssembler implements Assembler<Summary> {
  private readonly tables = new Map<string, Table>();
  private current: Table | undefined;

  constructor(
    private readonly destination: Destination,
    private readonly context: WriteContext,
  ) {}

  async turnTo(plan: Plan): Promise<void> {
    this.current = this.tables.get(plan.name) ?? new Table(plan, await this.destination.scratch());
    this.tables.set(plan.name, this.current);
  }

  async add(encoded: Chunk<Summary>): Promise<void> {
    await this.current?.add(encoded);
  }

  async finish(): Promise<void> {
    const layouts = layOut([...this.tables.values()], this.context.warn);
    await this.warnOfLostLayers(layouts);
    const file = await this.destination.create();
    const path = Buffer.byteLength(file.path) > MOST_PATH_BYTES ? this.destination.temporaryPath() : file.path;
    let database: Database | undefined;
    try {
      database = await openDatabase(path, false);
      await fill(database, layouts);
    } catch (cause) {
      if (!isSqliteError(cause)) throw cause;
      const reason = `The GeoPackage cannot be written: ${cause.message}.`;
      const remedy = "Check that the disk has room for twice the output.";
      throw new DatumflowError({ code: "write-failed", file: this.context.path, reason, remedy }, { cause });
    } finally {
      database?.close();
    }
    if (path !== file.path) for await (const bytes of createReadStream(path)) await file.append(bytes as Buffer);
  }

  private async warnOfLostLayers(layouts: readonly Layout[]): Promise<void> {
    const { path, warn } = this.context;
    if (path === "-" || !existsSync(path)) return;
    const written = new Set(layouts.map(({ name }) => name.toLowerCase()));
    let old: OpenPackage | undefined;
    try {
      old = await openPackage(path, this.destination.temporaryPath());
      const lost = contentsOf(old.database).filter(({ name }) => !written.has(name.toLowerCase()));
      const names = lost.map(({ name }) => `"${name}"`).join(", ");
      if (names) warn("layers-replaced", `The GeoPackage was replaced as a whole, and no longer holds ${names}.`);
    } catch (error) {
      // What cannot be read has no layers to name, and the user has asked to replace it.
      if (!(error instanceof DatumflowError || isSqliteError(error))) throw error;
    } finally {
      old?.close();
    }
  }
}

async function fill(database: Database, layouts: readonly Layout[]): Promise<void> {
  const size = layouts.reduce((sum, { table }) => sum + table.rows.file.size, 0);
  // The runner flushes the file and publishes it whole or not at all, which is all that a journal would do.
  database.exec(`PRAGMA page_size = ${PAGE_BYTES[size > LARGE_FILE_BYTES ? "large" : "small"]};
    PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF; BEGIN`);
  const catalogue = new Catalogue(database, layouts);
  for (const layout of layouts) {
    const { name, geometry, table } = layout;
    const isIndexed = geometry !== undefined && table.plan.index !== false;
    const index = isIndexed ? new SpatialIndex(database, layout, `rtree_${name}_${geometry}`) : undefined;
    catalogue.register(layout);
    await writeTable(database, layout, catalogue.srsId(table.plan.crs), index);
    await index?.write();
    if (index) catalogue.registerIndex(layout);
  }
  database.exec("COMMIT");
}
