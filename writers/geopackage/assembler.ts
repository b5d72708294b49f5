import type { Database } from "node-sqlite3-wasm";
import type { Chunk } from "../../src/io/buffers.js";
import type { Assembler, Destination, WriteContext } from "../../src/formats/writer.js";
import { BoxList } from "../typed-table/box-list.js";
import type { Plan } from "../typed-table/plan.js";
import type { Summary } from "../typed-table/rows.js";
import { Table } from "../typed-table/table.js";
import { addIndexExtension, Catalogue } from "./catalogue.js";
import { createTable, TableWriter } from "./feature-table.js";
import { FreePages } from "./free-pages.js";
import { layOut, type Layout } from "./layout.js";
import { PackageFile, Roots, warnOfLostLayers } from "./package-file.js";
import { SpatialIndex } from "./spatial-index.js";
import { TreeBuilder } from "./tree-builder.js";

/** A large file has large pages, which waste less; each table takes one, so a small file has not. */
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
    const declare = (database: Database): [Catalogue, Roots] => [declareAll(database, layouts), new Roots(database)];
    const [catalogue, roots] = await file.edit(declare, PAGE_BYTES[size > LARGE_FILE_BYTES ? "large" : "small"]);
    await file.editPages(async (pages) => {
      const free = new FreePages(pages);
      const treeOf = (name: string): TreeBuilder => new TreeBuilder(free, roots.of(name));
      for (const layout of layouts) {
        const { name, table } = layout;
        const index = indexOf(layout);
        const boxes = index && new BoxList(table.boxCount);
        await new TableWriter(layout, catalogue.srsId(table.plan.crs), treeOf(name), boxes).write(() =>
          file.flushAt(pages.count * pages.size),
        );
        if (boxes) index.write(boxes, table.extent, treeOf);
      }
      free.finish();
    });
    await file.finish();
  }
}

function indexOf({ name, id, geometry, table }: Layout): SpatialIndex | undefined {
  return geometry === undefined || table.plan.index === false ? undefined : new SpatialIndex({ name, id, geometry });
}

/** SQLite makes all but the rows of the layers and their indexes. */
function declareAll(database: Database, layouts: readonly Layout[]): Catalogue {
  const catalogue = new Catalogue(database, layouts);
  for (const layout of layouts) {
    catalogue.register(layout);
    createTable(database, layout);
    const index = indexOf(layout);
    if (!index) continue;
    index.empty(database);
    index.declare(database);
    addIndexExtension(database, index.table);
  }
  return catalogue;
}
