import { DatumflowError, type Problem } from "../../src/features/errors.js";
import { releaseBytes, takeBytes } from "../../src/io/buffers.js";
import { CR, LF, QUOTE, SPACE, isPadding } from "../../src/formats/csv/layout.js";
import { Rows } from "../../src/formats/csv/rows.js";
import { MAX_RECORD_BYTES } from "../../src/formats/limits.js";
import type { InputChunk } from "../../src/formats/reader.js";
import { readAt } from "../../src/io/text-file.js";

/** A stretch of an open UTF-8 file that starts with a row. */
export interface Span {
  readonly file: number;
  readonly start: number;
  readonly end: number;
}

export interface ChunkMeta {
  /** Whether the file ends in this chunk without a line break; one has been added. */
  readonly unterminated: boolean;
}

const SAMPLE_BYTES = 256 << 10;
const SAMPLE_WINDOWS = 16;
const LARGEST_SAMPLE_WINDOW = 1 << 20;

export const ROW_TOO_LONG: Problem = {
  code: "record-too-large",
  reason: `The row is longer than the limit of ${MAX_RECORD_BYTES >> 20} MB.`,
  remedy: "Look for a quote on this line that is never closed.",
};

const isLineBreak = (byte: number): boolean => byte === LF || byte === CR;

/**
 * Where the last whole row of `bytes` ends, or 0. It reads backwards, and seldom far: an even run of quotes changes
 * nothing, an odd run where a cell may start opens or closes a quoted cell, and after any other odd run we are outside
 * of quotes whatever came before, since it closed a cell or was plain text.
 */
export function lastRowEnd(bytes: Buffer, delimiter: number): number {
  // A last CR may be half of a line break.
  let at = bytes.length - (bytes[bytes.length - 1] === CR ? 2 : 1);
  while (at >= 0 && !isLineBreak(bytes[at])) at--;
  for (let inside = at >= 0 && isInsideQuotes(bytes, at, delimiter); at >= 0; at--) {
    if (!inside && isLineBreak(bytes[at])) return at + 1;
    if (bytes[at] !== QUOTE) continue;
    const last = at;
    at = startOfQuotes(bytes, last);
    if ((last - at) % 2 === 1) continue;
    inside = mayStartCell(bytes, at, delimiter) ? !inside : isInsideQuotes(bytes, at, delimiter);
  }
  return 0;
}

function isInsideQuotes(bytes: Buffer, position: number, delimiter: number): boolean {
  let inside = false;
  for (let at = position, last; at > 0 && (last = bytes.lastIndexOf(QUOTE, at - 1)) >= 0;) {
    at = startOfQuotes(bytes, last);
    if ((last - at) % 2 === 1) continue;
    if (!mayStartCell(bytes, at, delimiter)) break;
    inside = !inside;
  }
  return inside;
}

function startOfQuotes(bytes: Buffer, last: number): number {
  let at = last;
  while (at > 0 && bytes[at - 1] === QUOTE) at--;
  return at;
}

function mayStartCell(bytes: Buffer, position: number, delimiter: number): boolean {
  let at = position - 1;
  while (at >= 0 && isPadding(bytes[at], delimiter)) at--;
  if (delimiter === SPACE && at < position - 1) return true;
  return at < 0 || bytes[at] === delimiter || isLineBreak(bytes[at]);
}

/** About `size` bytes of whole rows from `position`, and where the next start; undefined if a row exceeds `most`. */
function readRows(span: Span, delimiter: number, position: number, size: number, most: number) {
  for (let wanted = size; ; wanted = Math.min(most, 4 * wanted)) {
    const length = Math.min(wanted, span.end - position);
    const buffer = takeBytes(length + 1);
    const bytes = readAt(span.file, position, buffer.subarray(0, length));
    if (bytes.length < length) throw fileShrank();
    const isLast = position + length === span.end;
    const unterminated = isLast && !isLineBreak(bytes[length - 1]);
    if (unterminated) buffer[length] = LF;
    const cut = isLast ? length : lastRowEnd(bytes, delimiter);
    if (cut > 0) {
      const progress = (position + cut) / span.end;
      const chunk = { bytes: [buffer.subarray(0, cut + Number(unterminated))], meta: { unterminated }, progress };
      return { chunk, next: position + cut };
    }
    releaseBytes(buffer);
    if (wanted >= most) return undefined;
  }
}

/** All rows in order. Each chunk ends with a line break. */
export function* chunksOf(span: Span, delimiter: number, size: number): Generator<InputChunk<ChunkMeta>> {
  for (let position = span.start; position < span.end;) {
    const rows = readRows(span, delimiter, position, size, MAX_RECORD_BYTES);
    if (!rows) throw rowTooLong(span.file, position);
    position = rows.next;
    yield rows.chunk;
  }
}

/** The first rows and some from all over the span, or all of a small one. */
export function sampleOf(span: Span, delimiter: number): InputChunk<ChunkMeta>[] {
  const length = span.end - span.start;
  if (length <= SAMPLE_BYTES) return [...chunksOf(span, delimiter, SAMPLE_BYTES)];
  const size = SAMPLE_BYTES / SAMPLE_WINDOWS;
  const [first] = chunksOf(span, delimiter, size);
  const chunks = [first];
  const rows = new Rows(delimiter);
  for (let window = 1, done = span.start + first.bytes[0].length; window < SAMPLE_WINDOWS; window++) {
    const from = span.start + Math.floor(((length - size) * window) / (SAMPLE_WINDOWS - 1));
    if (from < done) continue;
    // From the middle of a file the start of a row is only likely, so rows that do not scan are left out.
    const start = readRows(span, delimiter, from, 1024, LARGEST_SAMPLE_WINDOW)?.next ?? span.end;
    const found = start < span.end && readRows(span, delimiter, start, size, LARGEST_SAMPLE_WINDOW);
    if (!found || (found.chunk.bytes[0].includes(QUOTE) && rows.scan(found.chunk.bytes[0]).fault)) continue;
    chunks.push({ ...found.chunk, meta: { unterminated: false } });
    done = found.next;
  }
  return chunks;
}

export function countLineBreaks(bytes: Buffer): number {
  let count = 0;
  for (let at = 0; at < bytes.length; at++) if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) count++;
  return count;
}

function rowTooLong(file: number, position: number): DatumflowError {
  const buffer = Buffer.allocUnsafe(1 << 20);
  let line = 1;
  for (let at = 0, block; at < position; at += block.length) {
    block = readAt(file, at, buffer.subarray(0, Math.min(buffer.length, position - at)));
    if (block.length === 0) break;
    if (block.length > 1 && block.at(-1) === CR) block = block.subarray(0, -1);
    line += countLineBreaks(block);
  }
  return new DatumflowError({ ...ROW_TOO_LONG, line });
}

function fileShrank(): DatumflowError {
  return new DatumflowError({
    code: "truncated",
    reason: "The file became shorter while it was read.",
    remedy: "Wait until it is completely written, then run again.",
  });
}
