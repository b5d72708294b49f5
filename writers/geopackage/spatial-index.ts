import type { Database } from "node-sqlite3-wasm";
import type { Extent } from "../../src/features/geometries.js";
import { select } from "../../src/formats/geopackage/database.js";
import { quoted } from "../../src/formats/sql-names.js";
import type { BoxList } from "../typed-table/box-list.js";
import { writeRTree } from "./r-tree.js";
import type { TreeBuilder } from "./tree-builder.js";

export const SHADOW_TABLES = {
  rowid: "rowid INTEGER PRIMARY KEY,nodeno",
  node: "nodeno INTEGER PRIMARY KEY,data",
  parent: "nodeno INTEGER PRIMARY KEY,parentnode",
};

/** A table's name, and those of its key and its geometry. */
export interface IndexedTable {
  readonly name: string;
  readonly id: string;
  readonly geometry: string;
}

function indexName({ name, geometry }: IndexedTable): string {
  return `rtree_${name}_${geometry}`;
}

/** `empty` it, `declare` it if it is new, and `write` it once SQLite has closed the file. */
export class SpatialIndex {
  readonly name: string;

  constructor(readonly table: IndexedTable) {
    this.name = indexName(table);
  }

  empty(database: Database): void {
    for (const [suffix, columns] of Object.entries(SHADOW_TABLES)) {
      const name = `${this.name}_${suffix}`;
      const table = quoted(name);
      // The module makes no index on its tables, and one would not be kept up.
      if (select(database, "SELECT 1 FROM pragma_index_list(?)", name).length) database.exec(`DROP TABLE ${table}`);
      database.exec(`CREATE TABLE IF NOT EXISTS ${table}(${columns}); DELETE FROM ${table}`);
    }
  }

  /** The boxes are labelled with their rows' keys, which ascend. */
  write(boxes: BoxList, extent: Extent | null, treeOf: (table: string) => TreeBuilder): void {
    const [rowids, nodes, parents] = Object.keys(SHADOW_TABLES).map((suffix) => treeOf(`${this.name}_${suffix}`));
    writeRTree({ rowids, nodes, parents }, boxes, extent);
    for (const table of [rowids, nodes, parents]) table.finish();
  }

  /** The virtual table, and the triggers by which other programs keep it up to date (OGC 12-128r18, annex F.3). */
  declare(database: Database): void {
    const { name } = this;
    const [index, table, id, geometry] = [name, this.table.name, this.table.id, this.table.geometry].map(quoted);
    const bounds = ["MinX", "MaxX", "MinY", "MaxY"].map((bound) => `ST_${bound}(NEW.${geometry})`).join(", ");
    const insert = `INSERT OR REPLACE INTO ${index} VALUES (NEW.${id}, ${bounds});`;
    const remove = `DELETE FROM ${index} WHERE id = OLD.${id};`;
    const filled = `(NEW.${geometry} NOTNULL AND NOT ST_IsEmpty(NEW.${geometry}))`;
    const empty = `(NEW.${geometry} ISNULL OR ST_IsEmpty(NEW.${geometry}))`;
    const reshaped = `UPDATE OF ${geometry} ON ${table} WHEN OLD.${id} = NEW.${id}`;
    const renumbered = `UPDATE ON ${table} WHEN OLD.${id} != NEW.${id}`;
    const triggers = {
      insert: `INSERT ON ${table} WHEN ${filled} BEGIN ${insert}`,
      update1: `${reshaped} AND ${filled} BEGIN ${insert}`,
      update2: `${reshaped} AND ${empty} BEGIN ${remove}`,
      update3: `${renumbered} AND ${filled} BEGIN ${remove} ${insert}`,
      update4: `${renumbered} AND ${empty} BEGIN DELETE FROM ${index} WHERE id IN (OLD.${id}, NEW.${id});`,
      delete: `DELETE ON ${table} WHEN OLD.${geometry} NOTNULL BEGIN ${remove}`,
    };
    const sql = `CREATE VIRTUAL TABLE ${index} USING rtree(id, minx, maxx, miny, maxy)`;
    database.exec("PRAGMA writable_schema = ON");
    database.run("INSERT INTO sqlite_master VALUES ('table', ?, ?, 0, ?)", [name, name, sql]);
    database.exec("PRAGMA writable_schema = OFF");
    for (const [suffix, body] of Object.entries(triggers)) {
      database.exec(`CREATE TRIGGER ${quoted(`${name}_${suffix}`)} AFTER ${body} END`);
    }
  }
}
