import { lengthAt } from "../../src/formats/geoparquet/slice.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { hashOfBytes } from "../../src/io/hash.js";

/** A column with more is mostly unique values, which gain nothing. */
const MOST_ENTRIES = 4096;
const MOST_BYTES = 128 << 10;
const SLOTS = 2 * MOST_ENTRIES;

/** The distinct values of a column in one row group, until they are too many. */
export class Dictionary {
  /** How many values the pages refer to. */
  count = 0;
  private readonly out = new ByteWriter(256);
  private readonly starts = [0];
  /** A hash table of keys plus one. */
  private readonly slots = new Uint16Array(SLOTS);
  private isFull = false;

  /** `width` is that of a value, or 0 where each has its own length. */
  constructor(private readonly width: number) {}

  get values(): Buffer {
    return this.out.bytes.subarray(0, this.starts[this.count]);
  }

  /** The keys of a page's `count` values. Undefined from the page on that does not fit. */
  keysOf(values: Buffer, count: number): Uint16Array | undefined {
    if (this.isFull || count === 0) return undefined;
    const keys = new Uint16Array(count);
    for (let i = 0, start = 0, end; i < count; i++, start = end) {
      end = start + (this.width || 4 + lengthAt(values, start));
      keys[i] = this.keyOf(values, start, end);
      this.isFull = this.starts.length > MOST_ENTRIES || this.out.length > MOST_BYTES;
      if (this.isFull) return undefined;
    }
    this.count = this.starts.length - 1;
    return keys;
  }

  private keyOf(values: Buffer, start: number, end: number): number {
    const { slots, starts, out } = this;
    let slot = hashOfBytes(values, start, end) & (SLOTS - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) % SLOTS) {
      const key = slots[slot] - 1;
      let at = start;
      // A length comes first in the bytes, so values of different lengths differ early.
      for (let known = starts[key]; at < end && values[at] === out.bytes[known]; known++) at++;
      if (at === end) return key;
    }
    out.copy(values, start, end);
    slots[slot] = starts.push(out.length) - 1;
    return slots[slot] - 1;
  }
}
