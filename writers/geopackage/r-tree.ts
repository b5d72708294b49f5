// The library is built without SQLite's R*Tree module, so the tree is packed here and stored as that module stores it
// (sqlite.org/rtree.html and the head of rtree.c). That is also many times faster than inserting box by box.
import type { Extent } from "../../src/features/geometries.js";
import { FIRST_BLOB, NULL, writeVarint } from "../../src/formats/geopackage/record.js";
import { BOX_NUMBERS, type BoxList } from "../typed-table/box-list.js";
import { hilbertOrder } from "../typed-table/hilbert-order.js";
import { PackedTree } from "../typed-table/packed-tree.js";
import type { Key } from "../typed-table/rows.js";
import { ENVELOPE_ORDER } from "./geometry.js";
import type { TreeBuilder } from "./tree-builder.js";

/** A node is its depth (in the root only), its count of cells, and cells of an id and four floats, all big-endian. */
const NODE_CELLS = 51;
const CELL_WORDS = 6;
const NODE_BYTES = 4 + 4 * CELL_WORDS * NODE_CELLS;
/** The rows of all three tables are a null for the key, and one value. */
const NODE_HEADER = Uint8Array.of(4, NULL, 0, 0);
writeVarint(NODE_HEADER, 2, FIRST_BLOB + 2 * NODE_BYTES);
const ROWS_AT_ONCE = 4096;
const MOST_ROW_BYTES = 17;

export type ShadowTables = Readonly<Record<"rowids" | "nodes" | "parents", TreeBuilder>>;

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/** The bits of the very next 32-bit float on the side of `direction`: a box never shrinks, nor outgrows its parent. */
export function outward(value: number, direction: 1 | -1): number {
  float[0] = value;
  return (floatBits[0] + ((float[0] - value) * direction < 0 ? (value < 0 ? -direction : direction) : 0)) | 0;
}

/** The boxes are labelled with their rows' keys, which ascend. */
export function writeRTree({ rowids, nodes, parents }: ShadowTables, boxes: BoxList, extent: Extent | null): void {
  if (!extent) return addNode(nodes, 1, 0, Buffer.alloc(0));
  const order = hilbertOrder(boxes, extent);
  const tree = new PackedTree(boxes, NODE_CELLS, order);
  // Each entry above the lowest level is a node. They are numbered from the root, which is 1.
  const firstNodes = tree.levels.map((_count, level) => 1 + tree.entriesAbove(level));
  const top = tree.levels.length - 1;
  tree.labelBranches((level, entry) => firstNodes[level] + entry);
  addNumbers(rowids, (box) => boxes.label(box), leavesOf(order, firstNodes[1]));
  for (let level = top, node = 1; level > 0; level--) {
    for (const [, entries] of tree.entries(level - 1)) {
      const cells = Buffer.from(cellsOf(entries).buffer).swap32();
      for (let at = 0; at < cells.length; at += NODE_BYTES - 4, node++) {
        addNode(nodes, node, node === 1 ? top - 1 : 0, cells.subarray(at, at + NODE_BYTES - 4));
      }
    }
    if (level === top) continue;
    const above = Uint32Array.from({ length: tree.levels[level] }, (_, i) => firstNodes[level + 1] + i / NODE_CELLS);
    addNumbers(parents, (i) => firstNodes[level] + i, above);
  }
}

/** For each box, the node that holds it. */
function leavesOf(order: Uint32Array, firstLeaf: number): Uint32Array {
  const leaves = new Uint32Array(order.length);
  for (let entry = 0; entry < order.length; entry++) leaves[order[entry]] = firstLeaf + entry / NODE_CELLS;
  return leaves;
}

function cellsOf(entries: Float64Array): Int32Array {
  const words = new Int32Array(entries.buffer, entries.byteOffset, 2 * entries.length);
  const cells = new Int32Array((CELL_WORDS * entries.length) / BOX_NUMBERS);
  for (let from = 0, to = 0; to < cells.length; from += BOX_NUMBERS, to += CELL_WORDS) {
    cells[to] = words[2 * from + 9];
    cells[to + 1] = words[2 * from + 8];
    for (let i = 0; i < 4; i++) cells[to + 2 + i] = outward(entries[from + ENVELOPE_ORDER[i]], i % 2 ? 1 : -1);
  }
  return cells;
}

const node = Buffer.concat([NODE_HEADER], NODE_HEADER.length + NODE_BYTES);

function addNode(table: TreeBuilder, key: number, depth: number, cells: Buffer): void {
  const at = node.writeUInt32BE((depth << 16) | (cells.length / (4 * CELL_WORDS)), NODE_HEADER.length);
  node.fill(0, at + cells.length).set(cells, at);
  table.begin(key, node.length);
  table.write(node, 0, node.length);
}

function addNumbers(table: TreeBuilder, keyOf: (row: number) => Key, numbers: Uint32Array): void {
  const [cells, ends] = [Buffer.alloc(MOST_ROW_BYTES * ROWS_AT_ONCE), new Int32Array(ROWS_AT_ONCE)];
  for (let first = 0; first < numbers.length; first += ROWS_AT_ONCE) {
    const some = numbers.subarray(first, first + ROWS_AT_ONCE);
    writeNumberCells(cells, ends, first, keyOf, some);
    table.addCells(cells, ends.subarray(0, some.length));
  }
}

function writeNumberCells(
  cells: Buffer,
  ends: Int32Array,
  first: number,
  keyOf: (row: number) => Key,
  numbers: Uint32Array,
): void {
  for (let i = 0, at = 0; i < numbers.length; ends[i++] = at) {
    // Up to four, an integer's serial type is its size.
    const size = (40 - Math.clz32(numbers[i])) >> 3;
    cells[at] = 3 + size;
    at = writeVarint(cells, at + 1, keyOf(first + i));
    cells[at++] = 3;
    cells[at++] = NULL;
    cells[at++] = size;
    for (let shift = 8 * size - 8; shift >= 0; shift -= 8) cells[at++] = numbers[i] >> shift;
  }
}
