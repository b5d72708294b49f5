import { damaged } from "../../src/formats/geoparquet/faults.js";
import { leavesOf, type Column, type Leaf } from "../../src/formats/geoparquet/schema.js";
import { packSlices, SliceBuilder } from "../../src/formats/geoparquet/slice.js";
import type { InputChunk } from "../../src/formats/reader.js";
import { decompressorOf } from "./compression.js";
import type { Footer, RowGroup } from "./footer.js";
import { PageReader } from "./pages.js";
import type { Source } from "./source.js";

/** A chunk is the packed slices of `count` rows. */
export interface SliceMeta {
  readonly count: number;
  readonly lengths: readonly number[];
}

/** Rows are taken in steps, since nothing tells their size beforehand. */
const MOST_STEP_ROWS = 256;
const MOST_CHUNK_ROWS = 16_384;
const SAMPLE_PLACES = 8;
const SAMPLE_BYTES = 256 << 10;

export class Splitter {
  /** The leaves that are read, each with its number in the file. */
  private readonly leaves: readonly (readonly [Leaf, number])[];

  constructor(
    private readonly source: Source,
    private readonly footer: Footer,
    wanted: readonly Column[],
  ) {
    const all = footer.columns.flatMap((column) => leavesOf(column));
    const numbers = new Map(all.map(({ column }, number) => [column, number]));
    this.leaves = wanted.flatMap((column) => leavesOf(column)).map((leaf) => [leaf, numbers.get(leaf.column) ?? 0]);
  }

  async *chunks(size: number): AsyncGenerator<InputChunk<SliceMeta>> {
    const builders = this.leaves.map(() => new SliceBuilder());
    let done = 0;
    for (const group of this.footer.rowGroups) {
      const readers = await this.open(group);
      for (let left = group.count; left > 0;) {
        const chunk = cut(readers, builders, left, size);
        left -= chunk.meta.count;
        done += chunk.meta.count;
        if (left === 0 && !readers.every(({ isAtEnd }) => isAtEnd)) throw damaged("a column has too many rows");
        yield { ...chunk, progress: done / this.footer.count };
      }
    }
  }

  async sample(): Promise<InputChunk<SliceMeta>[]> {
    const { rowGroups, count } = this.footer;
    const size = rowGroups.flatMap(({ chunks }) => chunks).reduce((sum, chunk) => sum + chunk.unpackedSize, 0);
    const sample: InputChunk<SliceMeta>[] = [];
    if (size <= SAMPLE_BYTES && count <= MOST_CHUNK_ROWS) {
      for await (const chunk of this.chunks(SAMPLE_BYTES)) sample.push(chunk);
      return sample;
    }
    const builders = this.leaves.map(() => new SliceBuilder());
    const places = Array.from({ length: SAMPLE_PLACES }, (_, i) => Math.floor((i * count) / SAMPLE_PLACES));
    let end = 0;
    for (const group of rowGroups) {
      let row = end;
      end += group.count;
      let readers: PageReader[] | undefined;
      for (const place of places) {
        if (place < row || place >= end) continue;
        readers ??= await this.open(group);
        for (const reader of readers) reader.take(place - row);
        const chunk = cut(readers, builders, end - place, SAMPLE_BYTES / SAMPLE_PLACES);
        row = place + chunk.meta.count;
        sample.push({ ...chunk, progress: row / count });
      }
    }
    return sample;
  }

  private open({ chunks }: RowGroup): Promise<PageReader[]> {
    const open = async ([leaf, number]: readonly [Leaf, number]): Promise<PageReader> =>
      new PageReader(this.source, leaf, chunks[number], await decompressorOf(chunks[number].codec));
    return Promise.all(this.leaves.map(open));
  }
}

function cut(
  readers: readonly PageReader[],
  builders: readonly SliceBuilder[],
  rowsLeft: number,
  size: number,
): Omit<InputChunk<SliceMeta>, "progress"> {
  const most = Math.min(rowsLeft, MOST_CHUNK_ROWS);
  let [count, bytes] = [0, 0];
  while (count < most && bytes < size) {
    const fitting = count === 0 ? 1 : Math.ceil(((size - bytes) * count) / bytes);
    const step = Math.min(fitting, MOST_STEP_ROWS, most - count);
    readers.forEach((reader, leaf) => reader.take(step, builders[leaf]));
    count += step;
    bytes = builders.reduce((sum, builder) => sum + builder.size, 0);
  }
  const { packed, lengths } = packSlices(builders.map((builder) => builder.take()));
  return { bytes: [packed], meta: { count, lengths } };
}
