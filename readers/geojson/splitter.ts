// Cuts the input into runs of whole records. A run starts where the last one ended, separators included.
import { END, JsonCursor } from "../../src/formats/geojson/cursor.js";
import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  isSpace,
  LINE_FEED,
  OPEN_BRACE,
  RECORD_SEPARATOR,
} from "../../src/formats/geojson/syntax.js";
import { Boundaries, INCOMPLETE } from "./boundaries.js";
import type { Head } from "./outline.js";
import type { Source } from "./source.js";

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

/** Passes what may stand between records, and gives the next byte. */
export function skipSeparators(cursor: JsonCursor): number {
  while (cursor.peek() === COMMA || cursor.peek() === RECORD_SEPARATOR) cursor.at++;
  return cursor.peek();
}

/** Follows the structure from feature to feature: no pattern could tell them from lookalikes in their properties. */
function cutArray(bytes: Buffer, size: number, isFirst: boolean): Run | undefined {
  const boundaries = new Boundaries(bytes);
  const cursor = new JsonCursor(bytes);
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
    cursor.at = boundaries.endOfValue(cursor.at);
    if (cursor.at === INCOMPLETE) break;
    end = cursor.at;
  }
  return end > 0 ? { bytes: bytes.subarray(0, end), next: end, isLast: false } : undefined;
}

function cutSequence(bytes: Buffer, size: number, isEnd: boolean): Run | undefined {
  const end =
    isEnd && bytes.length <= size ? bytes.length : lineCut(bytes, size) || (isEnd ? bytes.length : structureCut(bytes));
  return end > 0 ? { bytes: bytes.subarray(0, end), next: end, isLast: isEnd && end === bytes.length } : undefined;
}

/** Whether a record may start at `at`: the first brace of a line, or a record separator. */
export function startsLine(bytes: Buffer, at: number): boolean {
  return bytes[at] === RECORD_SEPARATOR || (bytes[at] === OPEN_BRACE && bytes[at - 1] === LINE_FEED);
}

/** Where a sequence goes on after the bad record at `start`. */
export function nextLine(bytes: Buffer, start: number): number {
  let at = start + 1;
  while (at < bytes.length && !startsLine(bytes, at)) at++;
  return at;
}

/** The start of a line near `size` that opens an object after one has closed, which no JSON value holds; or 0. */
function lineCut(bytes: Buffer, size: number): number {
  const isCut = (at: number): boolean => {
    if (!startsLine(bytes, at)) return false;
    let before = at - 1;
    while (before > 0 && isSpace(bytes[before])) before--;
    return bytes[before] === CLOSE_BRACE;
  };
  for (let at = Math.min(size, bytes.length - 1); at > 0; at--) if (isCut(at)) return at;
  for (let at = size + 1; at < bytes.length; at++) if (isCut(at)) return at;
  return 0;
}

/** For records that do not each start a line: the end of the last whole one, or 0. */
function structureCut(bytes: Buffer): number {
  const boundaries = new Boundaries(bytes);
  const cursor = new JsonCursor(bytes);
  let end = 0;
  while (skipSeparators(cursor) === OPEN_BRACE && (cursor.at = boundaries.endOfValue(cursor.at)) !== INCOMPLETE)
    end = cursor.at;
  return end;
}
