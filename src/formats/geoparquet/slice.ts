// Some rows of one leaf, in the one form in which they travel from any page that is read to any that is written.
import { asBuffer, takeBytes } from "../../io/buffers.js";
import { ByteWriter } from "../../io/byte-writer.js";
import type { Leaf } from "./schema.js";

/**
 * Each entry has a definition level and, if the leaf repeats, a repetition level; those of the highest definition level
 * have a value. Values are in Parquet's plain encoding, except that a boolean takes a byte.
 */
export interface Slice {
  readonly repetitions: Buffer;
  readonly definitions: Buffer;
  readonly values: Buffer;
}

/** Where each row starts among the entries and in the values' bytes, and where the last one ends. */
export interface RowIndex {
  readonly entries: Uint32Array;
  readonly bytes: Uint32Array;
}

export function lengthAt(values: Uint8Array, at: number): number {
  return (values[at] | (values[at + 1] << 8) | (values[at + 2] << 16) | (values[at + 3] << 24)) >>> 0;
}

/** Whether all levels are equal, as those of most columns are. Comparing memory finds that without a loop. */
export function isUniform(levels: Buffer, start = 0, end = levels.length): boolean {
  return end - start < 2 || levels.compare(levels, start + 1, end, start, end - 1) === 0;
}

export function countLevel(levels: Buffer, level: number, start = 0, end = levels.length): number {
  if (isUniform(levels, start, end)) return levels[start] === level ? end - start : 0;
  let count = 0;
  for (let i = start; i < end; i++) if (levels[i] === level) count++;
  return count;
}

export function sizeOf({ definitions, values }: Slice): number {
  return definitions.length + values.length;
}

export function indexRows(leaf: Leaf, { repetitions, definitions, values }: Slice, count: number): RowIndex {
  const { width, definition, repetition } = leaf;
  const [entries, bytes] = [new Uint32Array(count + 1), new Uint32Array(count + 1)];
  for (let entry = 0, at = 0, row = 0; entry < definitions.length; entry++) {
    if (!repetition || repetitions[entry] === 0) {
      entries[row] = entry;
      bytes[row++] = at;
    }
    if (definitions[entry] === definition) at += width || 4 + lengthAt(values, at);
  }
  entries[count] = definitions.length;
  bytes[count] = values.length;
  return { entries, bytes };
}

export class SliceBuilder {
  readonly repetitions = new ByteWriter(64);
  readonly definitions = new ByteWriter(256);
  readonly values = new ByteWriter(1024);

  get size(): number {
    return this.definitions.length + this.values.length;
  }

  add({ repetitions, definitions, values }: Slice): void {
    this.repetitions.copy(repetitions);
    this.definitions.copy(definitions);
    this.values.copy(values);
  }

  /** Adds the rows from `first` up to `end`. */
  addRows(slice: Slice, { entries, bytes }: RowIndex, first: number, end: number): void {
    if (slice.repetitions.length) this.repetitions.copy(slice.repetitions, entries[first], entries[end]);
    this.definitions.copy(slice.definitions, entries[first], entries[end]);
    this.values.copy(slice.values, bytes[first], bytes[end]);
  }

  /** What was added since the last call. It holds until more is added. */
  take(): Slice {
    const [repetitions, definitions, values] = [this.repetitions, this.definitions, this.values].map((out) => {
      const bytes = out.bytes.subarray(0, out.length);
      out.length = 0;
      return bytes;
    });
    return { repetitions, definitions, values };
  }
}

/** Copies the slices into one buffer, to be sent to another thread. */
export function packSlices(slices: readonly Slice[]): { readonly packed: Buffer; readonly lengths: number[] } {
  const runs = slices.flatMap(({ repetitions, definitions, values }) => [repetitions, definitions, values]);
  const lengths = runs.map(({ length }) => length);
  const packed = takeBytes(lengths.reduce((sum, length) => sum + length, 0));
  const end = runs.reduce((at, run) => at + run.copy(packed, at), 0);
  return { packed: packed.subarray(0, end), lengths };
}

export function unpackSlices(packed: Uint8Array, lengths: readonly number[]): Slice[] {
  const bytes = asBuffer(packed);
  let end = 0;
  const runs = lengths.map((length) => bytes.subarray(end, (end += length)));
  return Array.from({ length: runs.length / 3 }, (_, leaf) => ({
    repetitions: runs[3 * leaf],
    definitions: runs[3 * leaf + 1],
    values: runs[3 * leaf + 2],
  }));
}
