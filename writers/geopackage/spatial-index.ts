// The library is built without SQLite's R*Tree module, so the tree is packed here and stored as that module stores it
// (sqlite.org/rtree.html and the head of rtree.c). That is also many times faster than inserting box by box.
import type { Database } from "node-sqlite3-wasm";
import type { Extent } from "../../src/features/geometries.js";
import { quoted } from "../../src/formats/geopackage/database.js";
import { PackedTree } from "../typed-table/packed-tree.js";
import type { Key } from "../typed-table/rows.js";
import { ENVELOPE_ORDER } from "./geometry.js";
import { Inserter } from "./inserter.js";

/** A node is its depth (in the root only), its count of cells, and cells of an id and four floats, all big-endian. */
const NODE_CELLS = 51;
const CELL_BYTES = 24;
const NODE_BYTES = 4 + NODE_CELLS * CELL_BYTES;

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/** The very next 32-bit float on the side of `direction`: a box never shrinks, and never outgrows its parent. */
export function outward(value: number, direction: 1 | -1): number {
  float[0] = value;
  if ((float[0] - value) * direction < 0) floatBits[0] += Math.sign(value) * direction;
  return float[0];
}

export const SHADOW_TABLES = ["rowid", "node", "parent"] as const;

/** A table's name, and those of its key and its geometry. */
export interface IndexedTable {
  readonly name: string;
  readonly id: string;
  readonly geometry: string;
}

export function indexName({ name, geometry }: IndexedTable): string {
  return `rtree_${name}_${geometry}`;
}

/** `add` each box, `write` the tree in place of any old one, and `declare` it if it is new. */
export class SpatialIndex {
  readonly name: string;
  private readonly tree: PackedTree | undefined;
  private readonly ids: BigInt64Array;
  private count = 0;

  constructor(
    private readonly database: Database,
    readonly table: IndexedTable,
    boxCount: number,
  ) {
    this.name = indexName(table);
    this.tree = boxCount ? new PackedTree(boxCount, NODE_CELLS) : undefined;
    this.ids = new BigInt64Array(boxCount);
  }

  add(id: Key, box: Extent | null): void {
    if (!box) return;
    this.tree?.add(box);
    this.ids[this.count++] = BigInt(id);
  }

  async write(): Promise<void> {
    const { tree, ids } = this;
    tree?.finish();
    const nodeOf = new Uint32Array(ids.length);
    const firstLeaf = tree ? firstNode(tree, 1) : 1;
    tree?.order.forEach((feature, entry) => (nodeOf[feature] = firstLeaf + Math.floor(entry / NODE_CELLS)));
    await this.fill("rowid", "rowid INTEGER PRIMARY KEY,nodeno", (row) => ids.forEach((id, i) => row(id, nodeOf[i])));
    await this.fill("node", "nodeno INTEGER PRIMARY KEY,data", (row) => {
      if (tree) eachNode(tree, (level, i) => row(firstNode(tree, level) + i, this.node(tree, level, i)));
      else row(1, new Uint8Array(NODE_BYTES));
    });
    await this.fill("parent", "nodeno INTEGER PRIMARY KEY,parentnode", (row) => {
      if (!tree) return;
      eachNode(tree, (level, i) => {
        const node = firstNode(tree, level) + i;
        if (node > 1) row(node, firstNode(tree, level + 1) + Math.floor(i / NODE_CELLS));
      });
    });
  }

  private node(tree: PackedTree, level: number, index: number): Uint8Array {
    const bytes = new Uint8Array(NODE_BYTES);
    const view = new DataView(bytes.buffer);
    const first = index * NODE_CELLS;
    const cells = Math.min(NODE_CELLS, tree.levels[level - 1] - first);
    const boxes = tree.boxes.subarray(4 * (tree.entriesBelow(level - 1) + first));
    const firstChild = firstNode(tree, level - 1) + first;
    if (level === tree.levels.length - 1) view.setUint16(0, level - 1);
    view.setUint16(2, cells);
    for (let cell = 0, at = 4; cell < cells; cell++, at += CELL_BYTES) {
      view.setBigInt64(at, level === 1 ? this.ids[tree.order[first + cell]] : BigInt(firstChild + cell));
      for (let i = 0; i < 4; i++) {
        view.setFloat32(at + 8 + 4 * i, outward(boxes[4 * cell + ENVELOPE_ORDER[i]], i % 2 ? 1 : -1));
      }
    }
    return bytes;
  }

  private fill(
    suffix: (typeof SHADOW_TABLES)[number],
    columns: string,
    rows: (row: (key: Key, value: number | Uint8Array) => void) => void,
  ): Promise<void> {
    const table = quoted(`${this.name}_${suffix}`);
    this.database.exec(`CREATE TABLE IF NOT EXISTS ${table}(${columns}); DELETE FROM ${table}`);
    const inserter = new Inserter(this.database, table, ["?", "?"]);
    return inserter.run(() =>
      rows((key, value) => {
        inserter.push(key);
        inserter.push(value);
      }),
    );
  }

  /** The virtual table, and the triggers by which other programs keep it up to date (OGC 12-128r18, annex F.3). */
  declare(): void {
    const { database, name } = this;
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

function eachNode({ levels }: PackedTree, visit: (level: number, index: number) => void): void {
  for (let level = levels.length - 1; level > 0; level--) for (let i = 0; i < levels[level]; i++) visit(level, i);
}
