import { createReadStream, createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { DatumflowError } from "../../src/features/errors.js";
import { firstBytes } from "./format-choice.js";
import { databaseOf, isStream, STANDARD } from "./paths.js";
import type { Scratch } from "./scratch.js";
import { errorCode } from "./system-errors.js";

const BLOCK_BYTES = 1 << 20;

export function isGzip(path: string): boolean {
  return firstBytes(path, 2).toString("hex") === "1f8b";
}

/**
 * The path of a regular, uncompressed file with the input's content. Planning samples all of an input before any of
 * it is transformed, so a pipe or gzip file is copied to a temporary file first.
 */
export async function asRegularFile(path: string, scratch: Scratch, signal?: AbortSignal): Promise<string> {
  if (databaseOf(path)) return path;
  let file = path;
  if (isStream(path)) {
    file = scratch.path();
    const source = path === STANDARD || path === "/dev/stdin" ? process.stdin : createReadStream(path);
    await pipeline(source, createWriteStream(file), { signal });
  }
  if (!isGzip(file)) return file;
  const { createGunzip } = await import("node:zlib");
  const unpacked = scratch.path();
  try {
    await pipeline(createReadStream(file), createGunzip({ chunkSize: BLOCK_BYTES }), createWriteStream(unpacked), {
      signal,
    });
  } catch (error) {
    if (!errorCode(error)?.startsWith("Z_")) throw error;
    const reason = `The gzip data is damaged or truncated (${(error as Error).message}).`;
    throw new DatumflowError({ code: "truncated", reason, remedy: "Fetch or pack the file again." }, { cause: error });
  }
  return unpacked;
}
