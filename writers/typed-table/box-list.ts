import { grown } from "../../src/features/geometry-builder.js";
import type { Key } from "./rows.js";

/** Least x and y, greatest x and y, and the place of the label's 64 bits. */
export const BOX_NUMBERS = 5;
export const BOX_BYTES = 8 * BOX_NUMBERS;
const LABEL_AT = 32;

/** The boxes for a spatial index, each labelled with a whole number by which its row is found. */
export class BoxList {
  count = 0;
  numbers: Float64Array;
  private view: DataView;

  constructor(expected = 1024) {
    this.numbers = new Float64Array(BOX_NUMBERS * expected);
    this.view = new DataView(this.numbers.buffer);
  }

  get bytes(): Uint8Array {
    return new Uint8Array(this.numbers.buffer, 0, BOX_BYTES * this.count);
  }

  /** Adds the box with which the row at `start` begins, unless it has no vertices. */
  add(rows: DataView, start: number, label: Key): void {
    if (Number.isNaN(rows.getFloat64(start, true))) return;
    const box = this.extend(1);
    for (let i = 0; i < 4; i++) this.numbers[BOX_NUMBERS * box + i] = rows.getFloat64(start + 8 * i, true);
    this.relabel(box, label);
  }

  /** Adds boxes that are as `bytes` has them. */
  addAll(boxes: Uint8Array): void {
    const first = this.extend(boxes.length / BOX_BYTES);
    this.bytes.set(boxes, BOX_BYTES * first);
  }

  relabel(box: number, label: Key): void {
    writeKey(this.view, BOX_BYTES * box + LABEL_AT, label);
  }

  label(box: number): Key {
    const at = BOX_BYTES * box + LABEL_AT;
    const high = this.view.getUint32(at + 4, true);
    if (high === 0) return this.view.getUint32(at, true);
    return high < 2 ** 21 ? high * 2 ** 32 + this.view.getUint32(at, true) : this.view.getBigInt64(at, true);
  }

  /** Gives the first of the new. */
  private extend(count: number): number {
    const needed = BOX_NUMBERS * (this.count += count);
    if (needed > this.numbers.length) this.view = new DataView((this.numbers = grown(this.numbers, needed)).buffer);
    return this.count - count;
  }
}

/** As a signed integer of 64 bits. A `bigint` is slow, so a key is one only where it has to be. */
export function writeKey(view: DataView, at: number, key: Key): void {
  if (typeof key === "bigint") return view.setBigInt64(at, key, true);
  view.setUint32(at, key, true);
  view.setInt32(at + 4, Math.floor(key / 2 ** 32), true);
}
