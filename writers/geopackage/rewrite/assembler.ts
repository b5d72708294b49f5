// Rewrites a GeoPackage: the output starts as a copy of the input, so whatever is not touched here stays.
import { existsSync, realpathSync, rmSync } from "node:fs";
import { open } from "node:fs/promises";
import type { Database } from "node-sqlite3-wasm";
import type { Warn } from "../../../src/features/ledger.js";
import { releaseBytes, takeBytes, type Chunk } from "../../../src/io/buffers.js";
import { contentsOf, hasTable, quoted, select } from "../../../src/formats/geopackage/database.js";
import { Pages } from "../../../src/formats/geopackage/pages.js";
import { addSpatialFunctions } from "../../../src/formats/geopackage/spatial-functions.js";
import type { Assembler, Destination, WriteContext } from "../../../src/formats/writer.js";
import type { Shapes } from "../../typed-table/rows.js";
import { addIndexExtension } from "../catalogue.js";
import { PackageFile, warnOfLostLayers } from "../package-file.js";
import { indexName, SHADOW_TABLES, SpatialIndex } from "../spatial-index.js";
import { updateTable, updateViews } from "./contents.js";
import type { PartPlan } from "./encoder.js";
import { Part } from "./part.js";
import { editSchema, removeTriggers, restoreTriggers, type Trigger } from "./schema.js";
import { scrub } from "./scrub.js";
import { Systems } from "./systems.js";
import { warnOfUnmoved } from "./unmoved.js";

/** Unlike copyFile, it leaves the target's permissions alone. */
async function copyBytes(from: string, to: string): Promise<void> {
  const buffer = takeBytes(2 << 20);
  const source = await open(from, "r");
  try {
    const target = await open(to, existsSync(to) ? "r+" : "w");
    try {
      for (let size; (size = (await source.read(buffer, 0, buffer.length)).bytesRead);) {
        await target.writeFile(buffer.subarray(0, size));
      }
    } finally {
      await target.close();
    }
  } finally {
    await source.close();
    releaseBytes(buffer);
  }
}

export class Rewriter implements Assembler<Shapes> {
  private readonly parts = new Map<string, Part>();
  private current: Part | undefined;

  private constructor(
    private readonly file: PackageFile,
    private readonly pages: Pages,
    private readonly systems: Systems,
    private readonly destination: Destination,
    private readonly context: WriteContext,
  ) {}

  static async begin({ source }: PartPlan, destination: Destination, context: WriteContext): Promise<Rewriter> {
    const file = await PackageFile.create(destination, context);
    const log = `${realpathSync(source)}-wal`;
    await copyBytes(source, file.path);
    try {
      if (existsSync(log)) await copyBytes(log, `${file.path}-wal`);
      // Opening the copy moves the log's changes into it.
      const systems = await file.edit((database) => new Systems(database));
      return new Rewriter(file, new Pages(file.path, "r+"), systems, destination, context);
    } finally {
      rmSync(`${file.path}-wal`, { force: true });
    }
  }

  async turnTo(plan: PartPlan): Promise<void> {
    const { parts, systems } = this;
    if (plan.native?.geometryColumn !== undefined && !parts.has(plan.name)) {
      const srsId = systems.newId(plan);
      const isUnchanged = srsId === systems.oldId(plan) && !Object.values(plan.changed).includes(true);
      parts.set(plan.name, new Part(plan, srsId, isUnchanged, this.pages, await this.destination.scratch()));
    }
    this.current = parts.get(plan.name);
  }

  async add(encoded: Chunk<Shapes>): Promise<void> {
    await this.current?.add(encoded);
  }

  async finish(): Promise<void> {
    const { file, pages, context } = this;
    pages.flush();
    pages.close();
    file.startFlushing();
    const { names, roots } = await file.edit(async (database) => {
      if (this.parts.size) await rewrite(database, [...this.parts.values()], this.systems, context.warn);
      const trees = select<{ rootpage: number }>(database, "SELECT rootpage FROM sqlite_master WHERE rootpage");
      return { names: contentsOf(database).map(({ name }) => name), roots: trees.map(({ rootpage }) => rootpage) };
    });
    await scrub(file.path, [1, ...roots]);
    await warnOfLostLayers(names, this.destination, context);
    await file.finish();
  }

  abort(): void {
    this.pages.close();
  }
}

async function rewrite(database: Database, parts: readonly Part[], systems: Systems, warn: Warn): Promise<void> {
  let triggers = removeTriggers(database);
  // Generated columns and indexes may call them. They only compute, and the library cannot mark them as harmless.
  addSpatialFunctions(database);
  database.exec("PRAGMA trusted_schema = ON; PRAGMA ignore_check_constraints = ON");
  systems.write(database);
  const newIndexes: SpatialIndex[] = [];
  for (const part of parts) {
    const { plan, id, geometry, boxCount } = part;
    const table = { name: plan.name, id, geometry };
    const hadIndex = hasTable(database, indexName(table));
    const isIndexed = plan.index ?? hadIndex;
    const index = new SpatialIndex(database, table, isIndexed ? boxCount : 0);
    await part.writeWaiting(database, isIndexed ? index : undefined);
    updateTable(database, part, warn);
    if (isIndexed) await index.write();
    if (isIndexed && !hadIndex) newIndexes.push(index);
    if (hadIndex && !isIndexed) triggers = dropIndex(database, index, triggers);
  }
  updateViews(database, parts, warn);
  for (const index of newIndexes) {
    addIndexExtension(database, index.table);
    index.declare();
  }
  // A temporary view that stands for one of the file's would hide it from its triggers.
  for (const { name } of select<{ name: string }>(database, "SELECT name FROM sqlite_temp_master")) {
    database.run(`DROP VIEW temp.${quoted(name)}`);
  }
  warnOfUnmoved(database, parts, warn);
  restoreTriggers(database, triggers);
}

/** Gives the triggers that remain. */
function dropIndex(database: Database, { name, table }: SpatialIndex, triggers: readonly Trigger[]): Trigger[] {
  editSchema(database, "DELETE FROM sqlite_master WHERE name = ? COLLATE NOCASE", [name]);
  for (const suffix of SHADOW_TABLES) database.run(`DROP TABLE IF EXISTS ${quoted(`${name}_${suffix}`)}`);
  if (hasTable(database, "gpkg_extensions")) {
    const sql =
      "DELETE FROM gpkg_extensions WHERE extension_name = 'gpkg_rtree_index' AND table_name = ? COLLATE NOCASE";
    database.run(sql, [table.name]);
  }
  const prefix = `${name}_`.toLowerCase();
  const isOfIndex = (trigger: string): boolean =>
    trigger.startsWith(prefix) && /^(insert|delete|update\d)$/.test(trigger.slice(prefix.length));
  return triggers.filter((trigger) => !isOfIndex(trigger.name.toLowerCase()));
}
