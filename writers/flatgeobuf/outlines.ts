import type { PackedTree } from "../typed-table/packed-tree.js";
import { ROW_SIZE_AT } from "../typed-table/rows.js";

/** A row's box, and then its size. */
const NUMBERS = 5;

/** What the index needs of the rows, noted as they come, which spares reading them all back. */
export class Outlines {
  private readonly chunks: Float64Array[] = [];

  add(rows: Uint8Array, count: number): void {
    const view = new DataView(rows.buffer, rows.byteOffset, rows.length);
    const numbers = new Float64Array(NUMBERS * count);
    for (let at = 0, start = 0; at < numbers.length; at += NUMBERS) {
      for (let i = 0; i < 4; i++) numbers[at + i] = view.getFloat64(start + 8 * i, true);
      start += numbers[at + 4] = view.getUint32(start + ROW_SIZE_AT, true);
    }
    this.chunks.push(numbers);
  }

  /** Adds the boxes of all `count` rows. Gives the position of each row, and then the end of the last. */
  moveInto(tree: PackedTree, count: number): Float64Array {
    const starts = new Float64Array(count + 1);
    let row = 0;
    for (const numbers of this.chunks.splice(0)) {
      for (let at = 0; at < numbers.length; at += NUMBERS, row++) {
        tree.add([numbers[at], numbers[at + 1], numbers[at + 2], numbers[at + 3]]);
        starts[row + 1] = starts[row] + numbers[at + 4];
      }
    }
    return starts;
  }
}
