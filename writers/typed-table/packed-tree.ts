import { treeLevels } from "../../src/formats/typed-table/tree-levels.js";
import { BOX_NUMBERS, BoxList } from "./box-list.js";

const NODES_AT_ONCE = 256;

/** A packed R-tree over one box or more. Entry i of a level bounds the entries from i * nodeSize of the level below. */
export class PackedTree {
  /** The number of entries on each level, from the features up. */
  readonly levels: readonly number[];
  private readonly lists: BoxList[];
  private readonly block: Float64Array;

  /** `order` has the number of each lowest entry's box; without it, the boxes are in order. */
  constructor(
    boxes: BoxList,
    readonly nodeSize: number,
    private readonly order?: Uint32Array,
  ) {
    this.levels = treeLevels(boxes.count, nodeSize);
    this.lists = this.levels.map((count, level) => (level ? new BoxList(count) : boxes));
    this.block = new Float64Array(BOX_NUMBERS * Math.min(boxes.count, NODES_AT_ONCE * nodeSize));
    for (let level = 1; level < this.levels.length; level++) {
      for (const [first, children] of this.entries(level - 1)) {
        bound(children, nodeSize, this.lists[level].numbers.subarray((BOX_NUMBERS * first) / nodeSize));
      }
    }
  }

  entriesAbove(level: number): number {
    return this.levels.slice(level + 1).reduce((sum, entries) => sum + entries, 0);
  }

  /** Labels each entry of the higher levels with the number of what it points to. */
  labelBranches(labelOf: (level: number, entry: number) => number): void {
    for (let level = 1; level < this.levels.length; level++) {
      for (let entry = 0; entry < this.levels[level]; entry++) this.lists[level].relabel(entry, labelOf(level, entry));
    }
  }

  /** Some whole nodes at a time: the number of their first entry, and their boxes and labels, which hold until the next. */
  *entries(level: number): Generator<[number, Float64Array]> {
    const { numbers } = this.lists[level];
    for (let first = 0, end; first < this.levels[level]; first = end) {
      end = Math.min(this.levels[level], first + NODES_AT_ONCE * this.nodeSize);
      const order = level === 0 ? this.order?.subarray(first, end) : undefined;
      if (order) gather(numbers, order, this.block);
      yield [
        first,
        order
          ? this.block.subarray(0, BOX_NUMBERS * order.length)
          : numbers.subarray(BOX_NUMBERS * first, BOX_NUMBERS * end),
      ];
    }
  }
}

/** With no inner loop, the processor waits for many scattered boxes at once. A label goes as words: it may look like NaN. */
function gather(boxes: Float64Array, order: Uint32Array, to: Float64Array): void {
  const fromWords = new Int32Array(boxes.buffer);
  const toWords = new Int32Array(to.buffer);
  for (let entry = 0, at = 0; entry < order.length; entry++, at += BOX_NUMBERS) {
    const from = BOX_NUMBERS * order[entry];
    to[at] = boxes[from];
    to[at + 1] = boxes[from + 1];
    to[at + 2] = boxes[from + 2];
    to[at + 3] = boxes[from + 3];
    toWords[2 * at + 8] = fromWords[2 * from + 8];
    toWords[2 * at + 9] = fromWords[2 * from + 9];
  }
}

function bound(children: Float64Array, nodeSize: number, parents: Float64Array): void {
  for (let at = 0, to = 0; at < children.length; to += BOX_NUMBERS) {
    parents[to] = parents[to + 1] = Infinity;
    parents[to + 2] = parents[to + 3] = -Infinity;
    for (const end = Math.min(children.length, at + BOX_NUMBERS * nodeSize); at < end; at += BOX_NUMBERS) {
      if (children[at] < parents[to]) parents[to] = children[at];
      if (children[at + 1] < parents[to + 1]) parents[to + 1] = children[at + 1];
      if (children[at + 2] > parents[to + 2]) parents[to + 2] = children[at + 2];
      if (children[at + 3] > parents[to + 3]) parents[to + 3] = children[at + 3];
    }
  }
}
