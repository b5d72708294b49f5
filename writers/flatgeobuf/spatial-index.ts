import { DEFAULT_NODE_SIZE, ENTRY_BYTES } from "../../src/formats/flatgeobuf/schema.js";
import type { OutputFile } from "../../src/formats/writer.js";
import { BOX_NUMBERS, writeKey, type BoxList } from "../typed-table/box-list.js";
import { PackedTree } from "../typed-table/packed-tree.js";

const ENTRIES_AT_ONCE = 1 << 14;

/** Fills in the index from `position` on, root first. Each box is labelled with its feature's offset. */
export async function writeIndex(
  file: OutputFile,
  position: number,
  boxes: BoxList,
  order?: Uint32Array,
): Promise<void> {
  const tree = new PackedTree(boxes, DEFAULT_NODE_SIZE, order);
  const view = new DataView(new ArrayBuffer(ENTRY_BYTES * Math.min(boxes.count, ENTRIES_AT_ONCE)));
  const encode = (level: number, first: number, end: number): Uint8Array => {
    const numbers = tree.boxes[level];
    const firstChild = tree.entriesAbove(level - 1);
    for (let entry = first, at = 0; entry < end; entry++, at += ENTRY_BYTES) {
      const box = tree.boxOf(level, entry);
      for (let i = 0; i < 4; i++) view.setFloat64(at + 8 * i, numbers[BOX_NUMBERS * box + i], true);
      writeKey(view, at + 32, level ? firstChild + entry * DEFAULT_NODE_SIZE : boxes.label(box));
    }
    return new Uint8Array(view.buffer, 0, ENTRY_BYTES * (end - first));
  };
  for (const [level, count] of tree.levels.entries()) {
    for (let first = 0; first < count; first += ENTRIES_AT_ONCE) {
      const bytes = encode(level, first, Math.min(count, first + ENTRIES_AT_ONCE));
      await file.writeAt(position + ENTRY_BYTES * (tree.entriesAbove(level) + first), bytes);
    }
  }
}
