import { DatumflowError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import { releaseBytes } from "../../src/io/buffers.js";
import { ENTRY_BYTES } from "../../src/formats/flatgeobuf/schema.js";
import { MAX_RECORD_BYTES } from "../../src/formats/limits.js";
import type { InputChunk } from "../../src/formats/reader.js";
import type { Header } from "./header.js";
import { damaged, type Source } from "./source.js";

/** The number of features, each with its size prefix. */
export type FeatureChunk = InputChunk<number>;

const SAMPLES = 16;
const SAMPLE_BYTES = 16 << 10;
const STRIDE_BYTES = 1 << 20;

export class Splitter {
  private hasWarned = false;

  constructor(
    private readonly source: Source,
    private readonly header: Header,
    private readonly warn: Warn,
  ) {}

  async *chunks(size: number): AsyncGenerator<FeatureChunk> {
    let count = 0;
    for (let position = this.header.featuresStart; position < this.source.size;) {
      const chunk = this.cut(position, size, count + 1);
      position += chunk.bytes[0].length;
      count += chunk.meta;
      yield chunk;
    }
    const claimed = this.header.count;
    if (claimed === 0 || claimed === count) return;
    const mismatch = `The header announces ${claimed} features, but the file holds ${count}.`;
    if (count < claimed) throw damaged("truncated", mismatch);
    // The size of the index follows from the count, so with a wrong one the features were sought in the wrong place.
    if (this.header.isIndexed) throw damaged("bad-flatgeobuf", mismatch);
    if (!this.hasWarned) this.warn("wrong-count", `${mismatch} All were read.`);
    this.hasWarned = true;
  }

  sample(): FeatureChunk[] {
    const { featuresStart } = this.header;
    const span = this.source.size - featuresStart;
    const chunks: FeatureChunk[] = [];
    try {
      for (let i = 0, position = featuresStart; i < SAMPLES; i++) {
        if (span > SAMPLES * SAMPLE_BYTES) position = Math.max(position, this.seek(i / SAMPLES, position));
        if (position >= this.source.size) break;
        const chunk = this.cut(position, span > SAMPLES * SAMPLE_BYTES ? SAMPLE_BYTES : span);
        chunks.push(chunk);
        position += chunk.bytes[0].length;
      }
    } catch (error) {
      // The fault is reported, with its place, when the whole input is read.
      if (!(error instanceof DatumflowError)) throw error;
    }
    return chunks;
  }

  /** The start of a feature about `share` of the way through: by the index, or else by walking on from `position`. */
  private seek(share: number, position: number): number {
    const { featuresStart, count, isIndexed } = this.header;
    if (isIndexed) {
      const entry = featuresStart - ENTRY_BYTES * Math.ceil(count * (1 - share));
      return featuresStart + Number(this.source.read(entry + ENTRY_BYTES - 8, 8).readBigUInt64LE());
    }
    const goal = Math.floor(featuresStart + share * (this.source.size - featuresStart));
    while (goal - position > SAMPLE_BYTES) {
      const [passed] = this.cut(position, Math.min(STRIDE_BYTES, goal - position)).bytes;
      position += passed.length;
      releaseBytes(passed);
    }
    return position;
  }

  /** The whole features in `size` bytes, and at least one; `feature` is the number of the first. */
  private cut(position: number, size: number, feature?: number): FeatureChunk {
    let bytes = this.source.read(position, Math.max(4, size));
    const first = bytes.length < 4 ? Infinity : 4 + bytes.readUInt32LE(0);
    if (position + first > this.source.size) throw damaged("truncated", "The file ends inside a feature.", feature);
    if (first < 12 || first > MAX_RECORD_BYTES) {
      throw damaged("bad-flatgeobuf", `A feature claims to take ${first} bytes.`, feature);
    }
    if (first > bytes.length) bytes = this.source.read(position, first);
    let [end, count] = [first, 1];
    for (; end + 4 <= bytes.length; count++) {
      const length = 4 + bytes.readUInt32LE(end);
      if (length < 12 || end + length > bytes.length) break;
      end += length;
    }
    return { bytes: [bytes.subarray(0, end)], meta: count, progress: (position + end) / this.source.size };
  }
}
