import type { Extent } from "../../src/features/geometries.js";

const LEAF_ITEMS = 16;

/**
 * A k-d tree of boxes by their lower left corners, from which items can be taken out. A node is a range of `items`,
 * split at its middle item; a node with nothing left in it is not searched again.
 */
export class BoxTree {
  /** Counts the items looked at. */
  tests = 0;
  private readonly items: Uint32Array;
  private readonly isTaken: Uint8Array;
  /** By the position of the node's middle item. */
  private readonly isEmpty: Uint8Array;

  constructor(private readonly boxes: readonly Extent[]) {
    this.items = Uint32Array.from(boxes.keys());
    this.isTaken = new Uint8Array(boxes.length);
    this.isEmpty = new Uint8Array(boxes.length);
    this.arrange(0, boxes.length, 0);
  }

  take(item: number): void {
    this.isTaken[item] = 1;
  }

  /** The items not yet taken whose boxes lie wholly in `box`. */
  within(box: Extent): number[] {
    const found: number[] = [];
    this.search(0, this.items.length, 0, box, found);
    return found;
  }

  private arrange(start: number, end: number, axis: number): void {
    if (end - start <= LEAF_ITEMS) return;
    this.items.subarray(start, end).sort((a, b) => this.boxes[a][axis] - this.boxes[b][axis]);
    const middle = (start + end) >> 1;
    this.arrange(start, middle, 1 - axis);
    this.arrange(middle + 1, end, 1 - axis);
  }

  private search(start: number, end: number, axis: number, box: Extent, found: number[]): void {
    const middle = (start + end) >> 1;
    if (this.isEmpty[middle]) return;
    let isEmpty = 1;
    if (end - start <= LEAF_ITEMS) {
      for (let position = start; position < end; position++) isEmpty &= this.test(position, box, found);
    } else {
      const split = this.boxes[this.items[middle]][axis];
      if (box[axis] <= split) this.search(start, middle, 1 - axis, box, found);
      if (box[axis + 2] >= split) this.search(middle + 1, end, 1 - axis, box, found);
      const sides = this.isEmpty[(start + middle) >> 1] & this.isEmpty[(middle + 1 + end) >> 1];
      isEmpty = this.test(middle, box, found) & sides;
    }
    this.isEmpty[middle] = isEmpty;
  }

  /** Gives 1 if the item is taken. */
  private test(position: number, box: Extent, found: number[]): number {
    const item = this.items[position];
    if (this.isTaken[item]) return 1;
    const inner = this.boxes[item];
    if (inner[0] >= box[0] && inner[1] >= box[1] && inner[2] <= box[2] && inner[3] <= box[3]) found.push(item);
    this.tests++;
    return 0;
  }
}
