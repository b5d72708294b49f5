// Features from all over a large file, without reading up to them. Unlike the splitter this may guess where a feature
// starts, since it keeps only what checks as one and a sample need not be complete.
import { JsonCursor, JsonError } from "../../src/formats/geojson/cursor.js";
import { COLON, OPEN_BRACE, QUOTE } from "../../src/formats/geojson/syntax.js";
import { loadKernel } from "../../src/kernel/kernel.js";
import { KernelText } from "../../src/kernel/text.js";
import { byteBefore, startsLine } from "./lines.js";
import type { Head } from "./outline.js";
import type { Source } from "./source.js";
import { skipSeparators } from "./separators.js";

export const SAMPLE_BYTES = 256 << 10;
const PLACES = 16;
const SHARE = SAMPLE_BYTES / PLACES;
const LARGEST_WINDOW = 1 << 20;
const MOST_GUESSES = 256;

/** Runs of features from evenly spaced places, the file's start aside. */
export async function scatteredRuns(source: Source, head: Head, after: number): Promise<Buffer[]> {
  const stride = Math.floor((source.size - after) / PLACES);
  const found: Buffer[] = [];
  for (let place = 1; place <= PLACES && stride > 0; place++) {
    // Windows grow backwards, so that the last one always holds the file's last features.
    for (let length = SHARE; length <= LARGEST_WINDOW; length *= 4) {
      const size = Math.min(length, stride);
      const run = findRun(await source.read(after + place * stride - size, size), head);
      if (run) found.push(run);
      if (run || size === stride) break;
    }
  }
  return found;
}

function findRun(bytes: Buffer, head: Head): Buffer | undefined {
  const kernel = loadKernel();
  const text = kernel && new KernelText(kernel, bytes);
  let start = bytes.indexOf(OPEN_BRACE);
  for (let guesses = 0; start >= 0 && guesses < MOST_GUESSES; start = bytes.indexOf(OPEN_BRACE, start + 1)) {
    if (start === 0 || byteBefore(bytes, start) === COLON) continue;
    guesses++;
    const end = endOfFeatures(new JsonCursor(bytes, start), head, text);
    if (end > start) return bytes.subarray(start, end);
  }
  return undefined;
}

function endOfFeatures(cursor: JsonCursor, head: Head, text: KernelText | null): number {
  const start = cursor.at;
  let end = start;
  try {
    while (end - start < SHARE && skipSeparators(cursor) === OPEN_BRACE) {
      const isOwnLine =
        head.form === "sequence" && (startsLine(cursor.bytes, cursor.at) || startsLine(cursor.bytes, cursor.at - 1));
      if (!skipFeature(cursor, text) && !isOwnLine) break;
      end = cursor.at;
    }
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
  }
  return end;
}

/** Passes an object, and tells whether it is a Feature. */
function skipFeature(cursor: JsonCursor, text: KernelText | null): boolean {
  let isFeature = false;
  for (let more = cursor.enterObject(); more; more = cursor.nextMember()) {
    if (cursor.key() === "type" && cursor.peek() === QUOTE) isFeature = cursor.word() === "Feature";
    else if (!text || !skipPlainObject(cursor, text)) cursor.skipValue(1);
  }
  return isFeature;
}

/** The fast path for a feature's geometry and properties. */
function skipPlainObject(cursor: JsonCursor, text: KernelText): boolean {
  const end = cursor.peek() === OPEN_BRACE ? text.kernel.run.pastValue(text.hold(cursor.at), 1) : 0;
  if (end !== 0) cursor.at = end - text.toAddress;
  return end !== 0;
}
