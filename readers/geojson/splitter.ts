// Cuts the input into runs of whole records. A run starts where the last one ended, separators included.
import { END, JsonCursor, JsonError } from "../../src/formats/geojson/cursor.js";
import { CLOSE_BRACKET, COMMA } from "../../src/formats/geojson/syntax.js";
import { loadKernel } from "../../src/kernel/kernel.js";
import { KernelText } from "../../src/kernel/text.js";
import { Boundaries, INCOMPLETE } from "./boundaries.js";
import { endOfBrokenRecord, lineCut } from "./lines.js";
import type { Head } from "./outline.js";
import { skipSeparators } from "./separators.js";
import { LONGEST_TOKEN, type Source } from "./source.js";

export interface Run {
  readonly bytes: Buffer;
  /** Where the next run starts or, after the last, what follows the records. */
  readonly next: number;
  readonly isLast: boolean;
}

/** The run of about `size` bytes from `position` on. Only the last may hold no record. */
export function nextRun(source: Source, head: Head, position: number, size: number): Promise<Run> {
  const cut = (bytes: Buffer, isEnd: boolean): Run | undefined => {
    const run =
      head.form === "sequence" ? cutSequence(bytes, size, isEnd) : cutArray(bytes, size, position === head.start);
    return run && { ...run, next: position + run.next };
  };
  return source.widen(position, size, cut, (cursor) => {
    skipSeparators(cursor);
    cursor.skipValue();
  });
}

export async function* runs(source: Source, head: Head, size: number): AsyncGenerator<Run> {
  for (let position = head.start, isLast = false; !isLast;) {
    const run = await nextRun(source, head, position, size);
    ({ next: position, isLast } = run);
    yield run;
  }
}

export function countRecords(run: Buffer): number {
  const cursor = new JsonCursor(run);
  const boundaries = new Boundaries(run);
  let count = 0;
  for (; cursor.at !== INCOMPLETE && skipSeparators(cursor) !== END; count++)
    cursor.at = boundaries.endOfValue(cursor.at);
  return count;
}

/** Follows the structure from feature to feature: no pattern could tell them from lookalikes in their properties. */
function cutArray(bytes: Buffer, size: number, isFirst: boolean): Run | undefined {
  const boundaries = new Boundaries(bytes);
  const cursor = new JsonCursor(bytes);
  const kernel = loadKernel();
  const text = kernel && new KernelText(kernel, bytes);
  let end = 0;
  for (;;) {
    const byte = cursor.peek();
    if (byte === CLOSE_BRACKET) return { bytes: bytes.subarray(0, end), next: cursor.at + 1, isLast: true };
    if (byte === END || end >= size) break;
    if (end > 0 || !isFirst) {
      // The decoder finds a fault within the run first, and that is the likelier cause.
      if (byte !== COMMA && end > 0) break;
      cursor.nextElement();
    }
    if (cursor.peek() === CLOSE_BRACKET || cursor.peek() === COMMA) throw cursor.unexpected("a feature");
    cursor.at = (text && endOfObjects(text, cursor.at, size)) || boundaries.endOfValue(cursor.at);
    if (cursor.at === INCOMPLETE) break;
    end = cursor.at;
  }
  return end > 0 ? { bytes: bytes.subarray(0, end), next: end, isLast: false } : undefined;
}

/** The fast path, for the objects from `start` up to about `size`. Gives 0 unless one ends within the kernel's stretch. */
function endOfObjects(text: KernelText, start: number, size: number): number {
  const address = text.hold(start);
  const end = text.kernel.run.endOfObjects(address, Math.min(size + text.toAddress, text.end), text.end);
  return end && end - text.toAddress;
}

function cutSequence(bytes: Buffer, size: number, isEnd: boolean): Run | undefined {
  const end =
    isEnd && bytes.length <= size ? bytes.length : lineCut(bytes, size) || (isEnd ? bytes.length : recordCut(bytes));
  const isLast = isEnd && end === bytes.length;
  return end > 0 || isLast ? { bytes: bytes.subarray(0, end), next: end, isLast } : undefined;
}

/** For records that do not each start a line: the end of the last one that the window cannot have cut; or 0. */
function recordCut(bytes: Buffer): number {
  const cursor = new JsonCursor(bytes);
  const isNearEnd = (at: number): boolean => at >= bytes.length - LONGEST_TOKEN;
  let end = 0;
  while (skipSeparators(cursor) !== END) {
    const start = cursor.at;
    try {
      cursor.skipValue();
    } catch (error) {
      if (!(error instanceof JsonError)) throw error;
      cursor.at = isNearEnd(error.at) ? error.at : endOfBrokenRecord(bytes, start);
    }
    if (isNearEnd(cursor.at)) break;
    end = cursor.at;
  }
  return end;
}
