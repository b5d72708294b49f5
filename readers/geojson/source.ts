import type { FileHandle } from "node:fs/promises";
import { DatumflowError, type Problem } from "../../src/features/errors.js";
import { releaseBytes, takeBytes } from "../../src/io/buffers.js";
import { readAt } from "../../src/io/text-file.js";
import type { Feed } from "../../src/io/feed.js";
import { JsonCursor, JsonError } from "../../src/formats/geojson/cursor.js";
import { countLineBreaks } from "../../src/formats/geojson/syntax.js";
import { MAX_RECORD_BYTES } from "../../src/formats/limits.js";
import { jsonProblem, TOO_LARGE, TRUNCATED } from "./problems.js";

const LEAST_WINDOW = 4096;
/** A record that outgrows this is checked once, since a stray quote makes one seem endless. */
const SUSPECT_WINDOW = 4 << 20;
/** An error this close to the end of a window may only be a token that the window cuts. */
export const LONGEST_TOKEN = 10;

type Bytes = Pick<Feed, "size" | "read">;

export function bytesOfFile(file: FileHandle, size: number): Bytes {
  const read = async (position: number, length: number): Promise<Buffer> => {
    const wanted = Math.min(length, size - position);
    // While the cores are busy, a trip through the thread pool takes longer than the reading.
    const bytes = readAt(file.fd, position, takeBytes(wanted).subarray(0, wanted));
    if (bytes.length < wanted) throw new DatumflowError(TRUNCATED);
    return bytes;
  };
  return { size, read };
}

/** The input's bytes, read in windows, and errors that know their line. */
export class Source {
  constructor(private readonly bytes: Bytes) {}

  get size(): number {
    return this.bytes.size;
  }

  /** Up to `length` bytes, which the caller releases or hands on. */
  read(position: number, length: number): Promise<Buffer> {
    return this.bytes.read(position, length);
  }

  /**
   * Offers `use` ever larger windows from `position` on, until it finds what it needs; the last window is then its to
   * keep. `explain` throws the JsonError, if there is one, that keeps the first record of a window from ending.
   */
  async widen<T>(
    position: number,
    size: number,
    use: (bytes: Buffer, isLast: boolean) => T | undefined,
    explain?: (cursor: JsonCursor) => void,
  ): Promise<T> {
    let isChecked = false;
    for (let length = Math.max(size, LEAST_WINDOW); ; length = Math.min(2 * length, MAX_RECORD_BYTES)) {
      const bytes = await this.read(position, length);
      const isLast = position + bytes.length >= this.size;
      const isHopeless = isLast || length >= MAX_RECORD_BYTES;
      try {
        const found = use(bytes, isLast);
        if (found !== undefined) return found;
        if (isHopeless || (length >= SUSPECT_WINDOW && !isChecked)) {
          isChecked = true;
          explain?.(new JsonCursor(bytes));
        }
      } catch (error) {
        if (!(error instanceof JsonError)) throw error;
        const isCutShort = isLast ? endsInToken(bytes, error.at) : error.at >= bytes.length - LONGEST_TOKEN;
        if (!isCutShort) throw await this.failure(jsonProblem(error), position + error.at);
      }
      if (isHopeless) throw await (isLast ? this.failure(TRUNCATED, this.size - 1) : this.failure(TOO_LARGE, position));
      releaseBytes(bytes);
    }
  }

  async lineBreaksBefore(position: number, from = 0): Promise<number> {
    let count = 0;
    for (let at = from; at < position;) {
      const bytes = await this.read(at, Math.min(1 << 20, position - at));
      count += countLineBreaks(bytes, 0, bytes.length);
      at += bytes.length;
      releaseBytes(bytes);
    }
    return count;
  }

  async failure(problem: Problem, position: number): Promise<DatumflowError> {
    return new DatumflowError({ ...problem, line: 1 + (await this.lineBreaksBefore(position)) });
  }
}

function endsInToken(bytes: Buffer, at: number): boolean {
  return at >= bytes.length - LONGEST_TOKEN && /^[\w\\-]*\s*$/.test(bytes.toString("latin1", at));
}
