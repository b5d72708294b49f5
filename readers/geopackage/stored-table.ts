// The fast way through a table: its pages as they lie in the file, without SQL.
import type { Database } from "node-sqlite3-wasm";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { leavesOf, TABLE_INTERIOR, TABLE_LEAF, TreePage, walkTree } from "../../src/formats/geopackage/b-tree.js";
import { namesOf, select } from "../../src/formats/geopackage/database.js";
import type { Storage } from "../../src/formats/geopackage/native.js";
import { badPage, Pages } from "../../src/formats/geopackage/pages.js";
import type { InputChunk } from "../../src/formats/reader.js";
import { quoted } from "../../src/formats/sql-names.js";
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

  count(): number {
    const page = new TreePage(this.pages);
    let count = 0;
    for (const walk = walkTree(page, this.storage.rootPage, this.unseen()); !walk.next().done;) count += page.rows;
    return count;
  }

  /** Every page of the table is in one chunk, with its overflow. `least` and `greatest` are of the keys. */
  *chunks(size: number, [least, greatest]: readonly number[]): Generator<InputChunk<StoredMeta>> {
    const page = new TreePage(this.pages);
    const seen = this.unseen();
    const walk = walkTree(page, this.storage.rootPage, seen);
    for (let isDone = walk.next().done, key = -1; !isDone;) {
      const chunk = new PageChunk(this.pages, size, seen, key);
      do chunk.add(page);
      while (!(isDone = walk.next().done) && !chunk.isFull);
      key = chunk.lastKey;
      yield chunk.finish(this.storage, isDone ? 1 : Math.min(1, (key - least) / (greatest - least || 1)));
    }
  }

  /** Up to `count` chunks from all over the table, each of about `size` bytes or `rows` rows. */
  sample(count: number, size: number, rows: number): InputChunk<StoredMeta>[] {
    const page = new TreePage(this.pages);
    const seen = this.unseen();
    const leaves = leavesOf(page, this.storage.rootPage, seen);
    return Array.from({ length: count }, (_, i) => {
      const chunk = new PageChunk(this.pages, size, seen, -1);
      const end = Math.ceil(((i + 1) * leaves.length) / count);
      for (
        let leaf = Math.ceil((i * leaves.length) / count);
        leaf < end && !chunk.isFull && chunk.rows < rows;
        leaf++
      ) {
        page.open(leaves[leaf]);
        chunk.add(page);
      }
      return chunk.rows ? [chunk.finish(this.storage, 0)] : [];
    }).flat();
  }

  close(): void {
    this.pages.close();
  }

  private unseen(): Uint8Array {
    return new Uint8Array(this.pages.count + 1);
  }
}

class PageChunk {
  rows = 0;
  private readonly out: ByteWriter;
  private readonly numbers: number[] = [];
  private readonly tree: number[] = [];

  constructor(
    private readonly pages: Pages,
    private readonly size: number,
    private readonly seen: Uint8Array,
    public lastKey: number,
  ) {
    this.out = new ByteWriter(size + pages.size);
  }

  get isFull(): boolean {
    return this.out.length >= this.size && this.rows > 0;
  }

  /** Checks the page's cells, and that their keys ascend. */
  add(page: TreePage): void {
    if (page.type !== TABLE_LEAF && page.type !== TABLE_INTERIOR) throw badPage(page.number);
    this.take(page.number);
    this.tree.push(page.number);
    this.rows += page.rows;
    for (let cell = 0; cell < page.rows; cell++, this.lastKey = page.key) {
      page.seek(cell);
      if (page.key <= this.lastKey || page.key > Number.MAX_SAFE_INTEGER) throw badPage(page.number);
      if (page.local < page.size) page.eachOverflow(this.takeOverflow);
    }
  }

  finish(storage: Storage, progress: number): InputChunk<StoredMeta> {
    const { numbers, tree } = this;
    const pages = { numbers, tree, size: this.pages.size, usable: this.pages.usable };
    return { bytes: [this.out.finish()], meta: { count: this.rows, storage, pages }, progress };
  }

  private readonly takeOverflow = (number: number): void => {
    if (this.seen[number]++) throw badPage(number);
    this.take(number);
  };

  private take(number: number): void {
    const at = this.pages.at(number);
    this.out.copy(this.pages.bytes, at, at + this.pages.size);
    this.numbers.push(number);
  }
}
