// The fast way through a table: its pages as they lie in the file, without SQL.
import type { Database } from "node-sqlite3-wasm";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { TABLE_INTERIOR, TABLE_LEAF, TreePage, walkTree } from "../../src/formats/geopackage/b-tree.js";
import { namesOf, quoted, select } from "../../src/formats/geopackage/database.js";
import type { Storage } from "../../src/formats/geopackage/native.js";
import { badPage, Pages } from "../../src/formats/geopackage/pages.js";
import type { InputChunk } from "../../src/formats/reader.js";
import type { Table } from "./catalogue.js";
import type { StoredMeta } from "./chunk.js";

/**
 * None for a view, for keys below 0 or beyond 2^53, and where SQLite supplies values that a record lacks. Nor for a table
 * that `isRewritten`, if SQLite must keep an index in step with the geometries.
 */
export function storageOf(database: Database, table: Table, isRewritten: boolean): Storage | undefined {
  const { name, fields, isKeyed } = table;
  const { idColumn, geometryColumn } = table.native;
  const root = "SELECT rootpage FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE";
  const rootPage = select<{ rootpage: number }>(database, root, name).at(0)?.rootpage;
  if (!rootPage || !isKeyed || idColumn === undefined) return undefined;
  const obstacles = `SELECT name FROM pragma_table_xinfo(?1) WHERE hidden OR dflt_value NOT NULL
    UNION ALL SELECT l.name FROM pragma_index_list(?1) l, pragma_index_xinfo(l.name) i
      WHERE l.origin = 'pk' OR ?3 AND (l.partial OR i.cid = -2 OR i.name = ?2)
    UNION ALL SELECT '' FROM ${quoted(name)} WHERE ${quoted(idColumn)} < 0
    UNION ALL SELECT '' FROM ${quoted(name)} WHERE ${quoted(idColumn)} > ${Number.MAX_SAFE_INTEGER} LIMIT 1`;
  if (select(database, obstacles, name, geometryColumn ?? "", isRewritten).length) return undefined;
  const columns = namesOf(database, "SELECT name FROM pragma_table_info(?)", name);
  const geometryAt = geometryColumn === undefined ? -1 : columns.indexOf(geometryColumn);
  return {
    rootPage,
    columns: columns.length,
    geometryAt,
    fieldsAt: fields.map((field) => columns.indexOf(field.name)),
  };
}

export class StoredTable {
  private readonly pages: Pages;

  constructor(
    path: string,
    private readonly storage: Storage,
  ) {
    this.pages = new Pages(path, "r");
  }

  /** It may stop once there are more than `enough` rows. */
  count(enough: number): number {
    const page = new TreePage(this.pages);
    const walk = walkTree(page, this.storage.rootPage, new Uint8Array(this.pages.count + 1));
    let count = 0;
    while (count <= enough && !walk.next().done) count += page.rows;
    return count;
  }

  /** Every page of the table is in one chunk, with its overflow. `least` and `greatest` are of the keys. */
  *chunks(size: number, [least, greatest]: readonly number[]): Generator<InputChunk<StoredMeta>> {
    const { pages, storage } = this;
    const page = new TreePage(pages);
    const seen = new Uint8Array(pages.count + 1);
    const walk = walkTree(page, storage.rootPage, seen);
    for (let isDone = walk.next().done, key = -1; !isDone;) {
      const out = new ByteWriter(size + pages.size);
      const [numbers, tree]: number[][] = [[], []];
      const take = (number: number): void => {
        const at = pages.at(number);
        out.copy(pages.bytes, at, at + pages.size);
        numbers.push(number);
      };
      const takeOverflow = (number: number): void => {
        if (seen[number]++) throw badPage(number);
        take(number);
      };
      let count = 0;
      do {
        take(page.number);
        tree.push(page.number);
        key = checkRows(page, key, takeOverflow);
        count += page.rows;
      } while (!(isDone = walk.next().done) && (out.length < size || count === 0));
      const meta = { count, storage, pages: { numbers, tree, size: pages.size, usable: pages.usable } };
      yield {
        bytes: [out.finish()],
        meta,
        progress: isDone ? 1 : Math.min(1, (key - least) / (greatest - least || 1)),
      };
    }
  }

  close(): void {
    this.pages.close();
  }
}

/** Checks that the keys ascend from `key` on, and gives the last. */
function checkRows(page: TreePage, key: number, visitOverflow: (page: number) => void): number {
  if (page.type !== TABLE_LEAF && page.type !== TABLE_INTERIOR) throw badPage(page.number);
  for (let cell = 0; cell < page.rows; cell++, key = page.key) {
    page.seek(cell);
    if (page.key <= key || page.key > Number.MAX_SAFE_INTEGER) throw badPage(page.number);
    if (page.local < page.size) page.eachOverflow(visitOverflow);
  }
  return key;
}
