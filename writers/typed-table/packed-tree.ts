import Flatbush from "flatbush";
import type { Extent } from "../../src/features/geometries.js";
import { treeLevels } from "../../src/formats/typed-table/tree-levels.js";

const DATA_HEADER_BYTES = 8;

/**
 * A Hilbert-packed R-tree, as Flatbush serialises it. Its entries are those of the features, in the tree's order, then
 * those of each higher level; entry i of a level bounds the entries from i * nodeSize of the level below.
 */
export class PackedTree {
  /** The number of entries on each level, from the features up. */
  readonly levels: readonly number[];
  /** Four numbers for each entry. */
  readonly boxes: Float64Array;
  /** For each entry of the lowest level, the number of its box in the order added. */
  readonly order: Uint16Array | Uint32Array;
  private readonly index: Flatbush;

  constructor(
    count: number,
    readonly nodeSize: number,
  ) {
    this.index = new Flatbush(count, nodeSize);
    this.levels = treeLevels(count, nodeSize);
    const { data, IndexArrayType } = this.index;
    this.boxes = new Float64Array(data, DATA_HEADER_BYTES, 4 * this.entriesBelow(this.levels.length));
    this.order = new IndexArrayType(data as ArrayBuffer, DATA_HEADER_BYTES + this.boxes.byteLength, count);
  }

  add([left, bottom, right, top]: Extent): void {
    this.index.add(left, bottom, right, top);
  }

  /** Sorts and packs, once all boxes have been added. */
  finish(): void {
    this.index.finish();
  }

  entriesBelow(level: number): number {
    return this.levels.slice(0, level).reduce((sum, entries) => sum + entries, 0);
  }

  entriesAbove(level: number): number {
    return this.entriesBelow(this.levels.length) - this.entriesBelow(level + 1);
  }
}
