// The library is built without SQLite's R*Tree module, so the tree is packed here and stored as that module stores it
// (sqlite.org/rtree.html and the head of rtree.c). That is also many times faster than inserting box by box.
import type { Database } from "node-sqlite3-wasm";
import type { Extent } from "../../src/features/geometries.js";
import { viewOf } from "../../src/io/buffers.js";
import { quoted, select } from "../../src/formats/geopackage/database.js";
import { FIRST_BLOB, NULL, writeVarint } from "../../src/formats/geopackage/record.js";
import { BOX_NUMBERS, writeKey, type BoxList } from "../typed-table/box-list.js";
import { hilbertOrder } from "../typed-table/hilbert-order.js";
import { PackedTree } from "../typed-table/packed-tree.js";
import type { Key } from "../typed-table/rows.js";
import { ENVELOPE_ORDER } from "./geometry.js";
import type { TreeBuilder } from "./tree-builder.js";

/** A node is its depth (in the root only), its count of cells, and cells of an id and four floats, all big-endian. */
const NODE_CELLS = 51;
const CELL_BYTES = 24;
const NODE_BYTES = 4 + NODE_CELLS * CELL_BYTES;

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/** The very next 32-bit float on the side of `direction`: a box never shrinks, and never outgrows its parent. */
export function outward(value: number, direction: 1 | -1): number {
  float[0] = value;
  // Without a branch, which the processor could only guess.
  floatBits[0] += Number((float[0] - value) * direction < 0) * (value < 0 ? -direction : direction);
  return float[0];
}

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
    if (extent) {
      const tree = new PackedTree(boxes, NODE_CELLS, hilbertOrder(boxes, extent));
      writeRowids(rowids, tree, boxes);
      writeNodes(nodes, parents, tree, boxes);
    } else addNode(nodes, 1, new Uint8Array(NODE_BYTES));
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

/** Each entry above the lowest level is a node. They are numbered from the root, which is 1. */
function firstNode(tree: PackedTree, level: number): number {
  return 1 + tree.entriesAbove(level);
}

/** Records of a null for the key, and one value. */
const NODE_HEADER = Uint8Array.of(4, NULL, 0, 0);
writeVarint(NODE_HEADER, 2, FIRST_BLOB + 2 * NODE_BYTES);
const numberRecord = Uint8Array.of(3, NULL, 0, 0, 0, 0, 0);

function addNode(table: TreeBuilder, key: number, node: Uint8Array): void {
  table.begin(key, NODE_HEADER.length + NODE_BYTES);
  table.write(NODE_HEADER, 0, NODE_HEADER.length);
  table.write(node, 0, NODE_BYTES);
}

function addNodeNumber(table: TreeBuilder, key: Key, node: number): void {
  // Up to four, an integer's serial type is its size.
  const size = (numberRecord[2] = (40 - Math.clz32(node)) >> 3);
  for (let i = 0; i < size; i++) numberRecord[2 + size - i] = node >> (8 * i);
  table.begin(key, 3 + size);
  table.write(numberRecord, 0, 3 + size);
}

function writeRowids(table: TreeBuilder, tree: PackedTree, boxes: BoxList): void {
  const nodeOf = new Uint32Array(boxes.count);
  const firstLeaf = firstNode(tree, 1);
  for (let entry = 0; entry < boxes.count; entry++) nodeOf[tree.boxOf(0, entry)] = firstLeaf + entry / NODE_CELLS;
  for (let box = 0; box < boxes.count; box++) addNodeNumber(table, boxes.label(box), nodeOf[box]);
}

function writeNodes(nodes: TreeBuilder, parents: TreeBuilder, tree: PackedTree, boxes: BoxList): void {
  const bytes = new Uint8Array(NODE_BYTES);
  const view = viewOf(bytes);
  for (let level = tree.levels.length - 1, node = 1; level > 0; level--) {
    const [firstChild, firstParent] = [firstNode(tree, level - 1), firstNode(tree, level + 1)];
    for (let i = 0; i < tree.levels[level]; i++, node++) {
      const cells = Math.min(NODE_CELLS, tree.levels[level - 1] - i * NODE_CELLS);
      view.setUint16(0, node === 1 ? level - 1 : 0);
      view.setUint16(2, cells);
      for (let cell = 0; cell < cells; cell++) {
        const box = tree.boxOf(level - 1, i * NODE_CELLS + cell);
        writeCell(
          view,
          4 + cell * CELL_BYTES,
          level === 1 ? boxes.label(box) : firstChild + box,
          tree.boxes[level - 1],
          box,
        );
      }
      addNode(nodes, node, bytes.fill(0, 4 + cells * CELL_BYTES));
      if (node > 1) addNodeNumber(parents, node, firstParent + Math.floor(i / NODE_CELLS));
    }
  }
}

function writeCell(view: DataView, at: number, id: Key, boxes: Float64Array, box: number): void {
  writeKey(view, at, id, false);
  for (let i = 0; i < 4; i++) {
    view.setFloat32(at + 8 + 4 * i, outward(boxes[BOX_NUMBERS * box + ENVELOPE_ORDER[i]], i % 2 ? 1 : -1));
  }
}
