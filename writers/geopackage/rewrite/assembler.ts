// Rewrites a GeoPackage: the output is a copy of the input, so whatever is not touched here stays.
import { realpathSync, rmSync, statSync } from "node:fs";
import type { Database } from "node-sqlite3-wasm";
import type { Warn } from "../../../src/features/ledger.js";
import type { Chunk } from "../../../src/io/buffers.js";
import { contentsOf, hasTable, select } from "../../../src/formats/geopackage/database.js";
import type { Pages } from "../../../src/formats/geopackage/pages.js";
import { addSpatialFunctions } from "../../../src/formats/geopackage/spatial-functions.js";
import { quoted } from "../../../src/formats/sql-names.js";
import type { Assembler, Destination, WriteContext } from "../../../src/formats/writer.js";
import { addIndexExtension } from "../catalogue.js";
import { FreePages, hasAutoVacuum } from "../free-pages.js";
import { PackageFile, Roots, warnOfLostLayers } from "../package-file.js";
import { SHADOW_TABLES, SpatialIndex } from "../spatial-index.js";
import { TreeBuilder } from "../tree-builder.js";
import { updateTable, updateViews } from "./contents.js";
import type { PartMeta, PartPlan } from "./encoder.js";
import { Part } from "./part.js";
import { editSchema, removeTriggers, restoreTriggers, type Trigger } from "./schema.js";
import { scrub } from "./scrub.js";
import { SourceCopy } from "./source-copy.js";
import { Systems } from "./systems.js";
import { warnOfUnmoved } from "./unmoved.js";

export class Rewriter implements Assembler<PartMeta> {
  private readonly parts = new Map<string, Part>();
  private current: Part | undefined;
  private systems: Systems | undefined;

  private constructor(
    private readonly file: PackageFile,
    private readonly copy: SourceCopy,
    private readonly destination: Destination,
    private readonly context: WriteContext,
  ) {}

  static async begin({ source }: PartPlan, destination: Destination, context: WriteContext): Promise<Rewriter> {
    const file = await PackageFile.create(destination, context);
    const copy = new SourceCopy(source, file.path, (bytes) => file.flushAt(bytes));
    const log = `${realpathSync(source)}-wal`;
    if (statSync(log, { throwIfNoEntry: false })?.size) {
      try {
        await copy.complete();
        await new SourceCopy(log, `${file.path}-wal`, () => undefined).complete();
        // Opening the copy moves the log's changes into it.
        await file.edit(() => undefined);
      } finally {
        rmSync(`${file.path}-wal`, { force: true });
      }
    }
    return new Rewriter(file, copy, destination, context);
  }

  async turnTo(plan: PartPlan): Promise<void> {
    const { parts } = this;
    if (plan.native?.geometryColumn !== undefined && !parts.has(plan.name)) {
      const srsId = (this.systems ??= new Systems(plan.systems)).newId(plan);
      const isUnchanged = srsId === plan.oldSrsId && !Object.values(plan.changed).includes(true);
      parts.set(plan.name, new Part(plan, srsId, isUnchanged, this.copy, this.destination));
    }
    this.current = parts.get(plan.name);
  }

  async add(encoded: Chunk<PartMeta>): Promise<void> {
    await this.current?.add(encoded);
  }

  async finish(): Promise<void> {
    const { file, systems, context } = this;
    await this.copy.complete();
    file.startFlushing();
    const { indexes, names, roots } = await file.edit(async (database) => ({
      indexes: systems && (await rewrite(database, [...this.parts.values()], systems, context.warn)),
      names: contentsOf(database).map(({ name }) => name),
      roots: new Roots(database),
    }));
    await file.editPages(async (pages) => {
      const free = new FreePages(pages, await this.scrub(pages, roots));
      for (const [part, index] of indexes ?? []) {
        index.write(await part.boxes(), part.extent, (table) => new TreeBuilder(free, roots.of(table)));
      }
      free.finish();
    });
    await warnOfLostLayers(names, this.destination, context);
    await file.finish();
  }

  abort(): void {
    this.copy.close();
  }

  /** Gives the marks of the pages that are in use. */
  private async scrub(pages: Pages, roots: Roots): Promise<Uint8Array> {
    const seen = new Uint8Array(pages.count + 1);
    const done = hasAutoVacuum(pages)
      ? []
      : [...this.parts.values()].flatMap((part) => part.markIfScrubbed(seen) ?? []);
    const others = roots.all.map(({ page }) => page);
    for (const root of done) others.splice(others.indexOf(root), 1);
    await scrub(pages, [1, ...others], seen);
    return seen;
  }
}

/** Gives the indexes that are now empty, and have to be written. */
async function rewrite(
  database: Database,
  parts: readonly Part[],
  systems: Systems,
  warn: Warn,
): Promise<Map<Part, SpatialIndex>> {
  let triggers = removeTriggers(database);
  // Generated columns and indexes may call them. They only compute, and the library cannot mark them as harmless.
  addSpatialFunctions(database);
  database.exec("PRAGMA trusted_schema = ON; PRAGMA ignore_check_constraints = ON");
  systems.write(database);
  const indexes = new Map<Part, SpatialIndex>();
  const newIndexes: SpatialIndex[] = [];
  for (const part of parts) {
    const { plan, id, geometry } = part;
    const index = new SpatialIndex({ name: plan.name, id, geometry });
    const hadIndex = hasTable(database, index.name);
    const isIndexed = plan.index ?? hadIndex;
    await part.writeWaiting(database);
    updateTable(database, part, warn);
    if (isIndexed) indexes.set(part, index);
    if (isIndexed && !hadIndex) newIndexes.push(index);
    if (hadIndex && !isIndexed) triggers = dropIndex(database, index, triggers);
  }
  for (const index of indexes.values()) index.empty(database);
  updateViews(database, parts, warn);
  for (const index of newIndexes) {
    addIndexExtension(database, index.table);
    index.declare(database);
  }
  // A temporary view that stands for one of the file's would hide it from its triggers.
  for (const { name } of select<{ name: string }>(database, "SELECT name FROM sqlite_temp_master")) {
    database.run(`DROP VIEW temp.${quoted(name)}`);
  }
  warnOfUnmoved(database, parts, warn);
  restoreTriggers(database, triggers);
  return indexes;
}

/** Gives the triggers that remain. */
function dropIndex(database: Database, { name, table }: SpatialIndex, triggers: readonly Trigger[]): Trigger[] {
  editSchema(database, "DELETE FROM sqlite_master WHERE name = ? COLLATE NOCASE", [name]);
  for (const suffix of Object.keys(SHADOW_TABLES)) database.run(`DROP TABLE IF EXISTS ${quoted(`${name}_${suffix}`)}`);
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
