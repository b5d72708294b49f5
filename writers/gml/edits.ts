// A document with several systems is read once for each. The passes leave edits, which are applied together at the end.
import type { Chunk } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { Splice } from "../../src/io/splice.js";

/** For each edit: its start and end in the source, and the start of its text. */
export type EditList = readonly number[];

export class Edits {
  private readonly list: number[] = [];
  private readonly texts = new ByteWriter(1024);

  replace(start: number, end: number): ByteWriter {
    this.list.push(start, end, this.texts.length);
    return this.texts;
  }

  /** The first pass also hands on the source. */
  finish(source: Uint8Array | undefined): Chunk<EditList> {
    const copy = new ByteWriter(source?.length ?? 0);
    if (source) copy.copy(source);
    return { bytes: [this.texts.finish(), copy.finish()], meta: this.list };
  }
}

/** `passes` are what each pass made of the same chunk. */
export function applyEdits(passes: readonly Chunk<EditList>[]): Buffer {
  const edits = passes.flatMap(({ bytes: [texts], meta: list }) =>
    Array.from({ length: list.length / 3 }, (_, index) => {
      const [start, end, from] = list.slice(3 * index, 3 * index + 3);
      return { start, end, text: texts.subarray(from, list.at(3 * index + 5)) };
    }),
  );
  const splice = new Splice(passes[0].bytes[1]);
  for (const { start, end, text } of edits.sort((a, b) => a.start - b.start)) splice.replace(start, end).copy(text);
  return splice.finish();
}
