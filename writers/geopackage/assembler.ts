import type { Database } from "node-sqlite3-wasm";
import type { Chunk } from "../../src/io/buffers.js";
import type { Assembler, Destination, WriteContext } from "../../src/formats/writer.js";
import type { Plan } from "../typed-table/plan.js";
import type { Summary } from "../typed-table/rows.js";
import { Table } from "../typed-table/table.js";
import { addIndexExtension, Catalogue } from "./catalogue.js";
import { writeTable } from "./feature-table.js";
import { layOut, type Layout } from "./layout.js";
import { PackageFile, warnOfLostLayers } from "./package-file.js";
import { SpatialIndex } from "./spatial-index.js";

/** Each page is a call to the system, so a large file has large pages; each table takes one, so a small file has not. */
const LARGE_FILE_BYTES = 8 << 20;
const PAGE_BYTES = { small: 4096, large: 32_768 };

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
    await warnOfLostLayers(
      layouts.map(({ name }) => name),
      this.destination,
      this.context,
    );
    const file = await PackageFile.create(this.destination, this.context);
    const size = layouts.reduce((sum, { table }) => sum + table.rows.file.size, 0);
    await file.edit((database) => fill(database, layouts), PAGE_BYTES[size > LARGE_FILE_BYTES ? "large" : "small"]);
    await file.finish();
  }
}

async function fill(database: Database, layouts: readonly Layout[]): Promise<void> {
  const catalogue = new Catalogue(database, layouts);
  for (const layout of layouts) {
    const { name, id, geometry, table } = layout;
    const isIndexed = geometry !== undefined && table.plan.index !== false;
    const index = isIndexed ? new SpatialIndex(database, { name, id, geometry }, table.boxCount) : undefined;
    catalogue.register(layout);
    await writeTable(database, layout, catalogue.srsId(table.plan.crs), index);
    if (!index) continue;
    await index.write();
    index.declare();
    addIndexExtension(database, index.table);
  }
}
