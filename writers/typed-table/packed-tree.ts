import { treeLevels } from "../../src/formats/typed-table/tree-levels.js";
import { BOX_NUMBERS, type BoxList } from "./box-list.js";

/** A packed R-tree over one box or more. Entry i of a level bounds the entries from i * nodeSize of the level below. */
export class PackedTree {
  /** The number of entries on each level, from the features up. */
  readonly levels: readonly number[];
  /** Of each level. */
  readonly boxes: readonly Float64Array[];

  /** `order` has the number of each lowest entry's box; without it, the boxes are in order. */
  constructor(
    list: BoxList,
    readonly nodeSize: number,
    private readonly order?: Uint32Array,
  ) {
    this.levels = treeLevels(list.count, nodeSize);
    this.boxes = this.levels.map((count, level) => (level ? new Float64Array(BOX_NUMBERS * count) : list.numbers));
    for (let level = 1; level < this.levels.length; level++) this.pack(level);
  }

  /** The number of an entry's box among those of its level. */
  boxOf(level: number, entry: number): number {
    return level === 0 && this.order ? this.order[entry] : entry;
  }

  entriesAbove(level: number): number {
    return this.levels.slice(level + 1).reduce((sum, entries) => sum + entries, 0);
  }

  private pack(level: number): void {
    const [children, parents, count] = [this.boxes[level - 1], this.boxes[level], this.levels[level - 1]];
    for (let child = 0, to = 0; child < count; to += BOX_NUMBERS) {
      parents[to] = parents[to + 1] = Infinity;
      parents[to + 2] = parents[to + 3] = -Infinity;
      for (const end = Math.min(count, child + this.nodeSize); child < end; child++) {
        const at = BOX_NUMBERS * this.boxOf(level - 1, child);
        if (children[at] < parents[to]) parents[to] = children[at];
        if (children[at + 1] < parents[to + 1]) parents[to + 1] = children[at + 1];
        if (children[at + 2] > parents[to + 2]) parents[to + 2] = children[at + 2];
        if (children[at + 3] > parents[to + 3]) parents[to + 3] = children[at + 3];
      }
    }
  }
}
