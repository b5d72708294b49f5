import { writeFile } from "node:fs/promises";
import type { OpenInput, StreamContext } from "../../src/formats/reader.js";
import { FEED_START_BYTES, type Feed } from "../../src/io/feed.js";
import { formatOfInput } from "../files/format-choice.js";
import { isGzip } from "../files/unpack.js";
import { isRead, loadReader, type FormatName } from "../formats.js";

/** The feed as an input that is read while it arrives. Undefined if it is short, or its reader needs all of it. */
export async function openStream(
  feed: Feed,
  context: Omit<StreamContext, "path"> & { readonly options: { readonly format?: FormatName } },
): Promise<{ path: string; format: FormatName; opened: OpenInput } | undefined> {
  const start = await feed.read(0, FEED_START_BYTES);
  if (start.length < FEED_START_BYTES) return undefined;
  const path = context.scratchPath();
  await writeFile(path, start);
  const format = isGzip(path) ? undefined : formatOfInput(path, null, context.options);
  if (!format || !isRead(format)) return undefined;
  const reader = await loadReader(format);
  const opened = await reader.openStream?.(feed, { ...context, path, options: { ...context.options, format } });
  return opened && { path, format, opened };
}
