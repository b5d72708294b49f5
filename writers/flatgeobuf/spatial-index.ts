import { DEFAULT_NODE_SIZE, ENTRY_BYTES } from "../../src/formats/flatgeobuf/schema.js";
import type { OutputFile } from "../../src/formats/writer.js";
import type { BoxList } from "../typed-table/box-list.js";
import { PackedTree } from "../typed-table/packed-tree.js";

/** Fills in the index from `position` on, root first. A box that is labelled with its feature's offset is an entry. */
export async function writeIndex(
  file: OutputFile,
  position: number,
  boxes: BoxList,
  order?: Uint32Array,
): Promise<void> {
  const tree = new PackedTree(boxes, DEFAULT_NODE_SIZE, order);
  const starts = tree.levels.map((_count, level) => tree.entriesAbove(level));
  tree.labelBranches((level, entry) => starts[level - 1] + entry * DEFAULT_NODE_SIZE);
  for (const [level, start] of starts.entries()) {
    for (const [first, { buffer, byteOffset, byteLength }] of tree.entries(level)) {
      await file.writeAt(position + ENTRY_BYTES * (start + first), new Uint8Array(buffer, byteOffset, byteLength));
    }
  }
}
