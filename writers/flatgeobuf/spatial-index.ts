import { DEFAULT_NODE_SIZE, ENTRY_BYTES } from "../../src/formats/flatgeobuf/schema.js";
import type { OutputFile } from "../../src/formats/writer.js";
import { PackedTree } from "../typed-table/packed-tree.js";
import type { Table } from "../typed-table/table.js";
import type { FeatureWriter } from "./features.js";
import type { Outlines } from "./outlines.js";

const ENTRIES_AT_ONCE = 1 << 14;

/** Appends the index, from its root down, and then the features in its order. Every row has a box. */
export async function writeIndexed(
  table: Table,
  outlines: Outlines,
  features: FeatureWriter,
  file: OutputFile,
): Promise<void> {
  const tree = new PackedTree(table.count, DEFAULT_NODE_SIZE);
  const starts = outlines.moveInto(tree, table.count);
  tree.finish();

  for (let level = tree.levels.length - 1; level > 0; level--) {
    const firstChild = tree.entriesAbove(level - 1);
    for (const bytes of entries(tree, level, (i) => firstChild + i * tree.nodeSize)) await file.append(bytes);
  }
  // The lowest level points to the features, whose offsets are known once they have been written.
  let position = file.size;
  const zeros = new Uint8Array(ENTRY_BYTES * ENTRIES_AT_ONCE);
  for (let left = table.count; left > 0; left -= ENTRIES_AT_ONCE)
    await file.append(zeros.subarray(0, ENTRY_BYTES * left));
  const offsets = new Float64Array(table.count);
  let written = 0;
  const write = (bytes: Buffer, start: number): void => void (offsets[written++] = features.write(bytes, start));
  await table.rows.reordered(tree.order, starts, write, () => features.flush());
  for (const bytes of entries(tree, 0, (i) => offsets[i])) {
    await file.writeAt(position, bytes);
    position += bytes.length;
  }
}

function* entries(tree: PackedTree, level: number, offsetOf: (entry: number) => number): Generator<Uint8Array> {
  const count = tree.levels[level];
  const boxes = tree.boxes.subarray(4 * tree.entriesBelow(level));
  const view = new DataView(new ArrayBuffer(ENTRY_BYTES * Math.min(count, ENTRIES_AT_ONCE)));
  for (let entry = 0; entry < count;) {
    let at = 0;
    for (; entry < count && at < view.byteLength; entry++, at += ENTRY_BYTES) {
      for (let i = 0; i < 4; i++) view.setFloat64(at + 8 * i, boxes[4 * entry + i], true);
      const offset = offsetOf(entry);
      view.setUint32(at + 32, offset, true);
      view.setUint32(at + 36, offset / 2 ** 32, true);
    }
    yield new Uint8Array(view.buffer, 0, at);
  }
}
