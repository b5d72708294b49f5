// A GML file in an encoding that the scanner reads, with its census, and its stretches as chunks.
import { closeSync, openSync, statSync } from "node:fs";
import { Recent } from "../../src/crs/recent.js";
import type { GmlNative } from "../../src/formats/gml/records.js";
import type { InputChunk, ReadContext } from "../../src/formats/reader.js";
import { takeBytes } from "../../src/io/buffers.js";
import { requireEncoding, resolveEncoding } from "../../src/io/encodings.js";
import { asUtf8File, readAt } from "../../src/io/text-file.js";
import { checkIsGml, checkStart } from "./answers.js";
import { takeCensus, type Census } from "./census.js";
import type { Place } from "./walker.js";

const HEAD_BYTES = 16 << 10;
const SAMPLED_STRETCHES = 8;

/** A run lists a file's layers or systems and then opens each, and all that needs only one census. */
const censuses = new Recent<Census>();

function read(path: string, start: number, buffer: Buffer): Buffer {
  const file = openSync(path, "r");
  try {
    return readAt(file, start, buffer);
  } finally {
    closeSync(file);
  }
}

/** Tells one state of the input from any other. An unpacked copy is new each time, so the packed file stands for it. */
function stateOf({ path, origin }: ReadContext): string {
  const packed = origin === null || origin === path ? undefined : statSync(`${origin}.gz`, { throwIfNoEntry: false });
  const { dev, ino, size, mtimeMs, ctimeMs } = packed ?? statSync(path);
  return [packed ? origin : path, dev, ino, size, mtimeMs, ctimeMs].join();
}

export class Source {
  private constructor(
    private readonly path: string,
    readonly census: Census,
    /** That of the bytes in the chunks; undefined if the file declares one that is not known. */
    readonly encoding: string | undefined,
    readonly wide: GmlNative["wide"],
  ) {}

  static async open(context: ReadContext): Promise<Source> {
    const start = read(context.path, 0, Buffer.alloc(4)).toString("hex");
    const copy = /^(fffe|feff|3c00|003c|0000)/.test(start) ? await asUtf8File(context) : undefined;
    const wide = copy && copy.encoding !== "utf-8" ? { encoding: copy.encoding, bom: copy.bom } : undefined;
    const path = copy?.path ?? context.path;
    const head = read(path, 0, Buffer.alloc(HEAD_BYTES)).toString();
    checkStart(head);
    const census = censuses.get(stateOf(context), () => takeCensus(path, statSync(path).size));
    checkIsGml(census);
    const asked = context.options.encoding;
    const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)/.exec(head)?.[1] ?? "utf-8";
    const stated = asked === undefined ? resolveEncoding(declared) : requireEncoding(asked);
    // .NET programs declare UTF-16 for what they save as UTF-8.
    const isUtf8 = wide !== undefined || head.startsWith("\ufeff") || stated?.startsWith("utf");
    return new Source(path, census, isUtf8 ? "utf-8" : stated, wide);
  }

  /** The stretches of these indexes, joined where they follow one another. */
  *chunks(indexes: readonly number[], size: number): Generator<InputChunk<Place>> {
    const { stretches } = this.census;
    const endOf = (index: number): number => stretches.at(index + 1)?.start ?? this.census.size;
    for (let at = 0; at < indexes.length; at++) {
      const { start, ...place } = stretches[indexes[at]];
      while (indexes[at + 1] === indexes[at] + 1 && endOf(indexes[at + 1]) - start <= size) at++;
      const length = endOf(indexes[at]) - start;
      const bytes = read(this.path, start, takeBytes(length).subarray(0, length));
      yield { bytes: [bytes], meta: place, progress: (at + 1) / indexes.length };
    }
  }

  sample(indexes: readonly number[]): InputChunk<Place>[] {
    const count = Math.min(indexes.length, SAMPLED_STRETCHES);
    const spread = Array.from(
      { length: count },
      (_, i) => indexes[Math.round((i * (indexes.length - 1)) / (count - 1 || 1))],
    );
    return [...this.chunks(spread, 0)];
  }
}
