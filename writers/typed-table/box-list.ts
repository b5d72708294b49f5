import { grown } from "../../src/features/geometry-builder.js";
import type { Key } from "./rows.js";

/** Least x and y, greatest x and y, and the place of the label's 64 bits. */
export const BOX_NUMBERS = 5;

/** The boxes for a spatial index, each labelled with a whole number by which its row is found. */
export class BoxList {
  count = 0;
  numbers: Float64Array;
  private view: DataView;

  constructor(expected = 1024) {
    this.numbers = new Float64Array(BOX_NUMBERS * Math.max(1, expected));
    this.view = new DataView(this.numbers.buffer);
  }

  /** Adds the box with which the row at `start` begins, unless it has no vertices. */
  add(rows: DataView, start: number, label: Key): void {
    if (Number.isNaN(rows.getFloat64(start, true))) return;
    const at = BOX_NUMBERS * this.count++;
    if (at === this.numbers.length) this.view = new DataView((this.numbers = grown(this.numbers, 0)).buffer);
    const { numbers, view } = this;
    for (let i = 0; i < 4; i++) numbers[at + i] = rows.getFloat64(start + 8 * i, true);
    writeKey(view, 8 * at + 32, label);
  }

  relabel(box: number, label: Key): void {
    writeKey(this.view, 8 * BOX_NUMBERS * box + 32, label);
  }

  label(box: number): Key {
    return readKey(this.view, 8 * BOX_NUMBERS * box + 32);
  }
}

/** As a signed integer of 64 bits. A `bigint` is slow, so a key is one only where it has to be. */
export function writeKey(view: DataView, at: number, key: Key, littleEndian = true): void {
  if (typeof key === "bigint") return view.setBigInt64(at, key, littleEndian);
  view.setUint32(littleEndian ? at : at + 4, key, littleEndian);
  view.setInt32(littleEndian ? at + 4 : at, Math.floor(key / 2 ** 32), littleEndian);
}

export function readKey(view: DataView, at: number): Key {
  const high = view.getUint32(at + 4, true);
  return high < 2 ** 21 ? high * 2 ** 32 + view.getUint32(at, true) : view.getBigInt64(at, true);
}
