// The rows of a table that is still arriving.
import { DatumflowError } from "../../src/features/errors.js";
import { MAX_RECORD_BYTES } from "../../src/formats/limits.js";
import type { InputChunk } from "../../src/formats/reader.js";
import { readySize, type Feed } from "../../src/io/feed.js";
import { TAIL_BYTES } from "./footer.js";
import { lastRowEnd, ROW_TOO_LONG, type ChunkMeta } from "./splitter.js";

/** All rows from `position` on but the last ones, among which a footer may begin. Returns those. */
export async function* rowsBeforeTail(
  feed: Feed,
  start: number,
  delimiter: number,
  size: number,
): AsyncGenerator<InputChunk<ChunkMeta>, Buffer> {
  for (let position = start, least = 0; ;) {
    const wanted = Math.max(least, readySize(feed, position + TAIL_BYTES, size));
    const bytes = await feed.read(position, wanted + TAIL_BYTES);
    if (bytes.length < wanted + TAIL_BYTES) return bytes;
    const cut = lastRowEnd(bytes.subarray(0, wanted), delimiter);
    if (cut === 0 && wanted >= MAX_RECORD_BYTES) throw new DatumflowError(ROW_TOO_LONG);
    least = cut === 0 ? Math.min(MAX_RECORD_BYTES, 4 * wanted) : 0;
    feed.forget((position += cut));
    if (cut > 0) yield { bytes: [bytes.subarray(0, cut)], meta: { unterminated: false }, progress: 0 };
  }
}
