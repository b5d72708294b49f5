// Reads zip archives, with limits and checksums.
import { isUtf8 } from "node:buffer";
import { closeSync, createWriteStream, openSync, readSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import zlib from "node:zlib";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import { DatumflowError } from "../features/errors.js";
import { MAX_ZIP_EXPANSION, ZIP_EXPANSION_FLOOR_BYTES } from "../formats/limits.js";

const UTF8_NAMES = 0x800;
const DEFLATE64 = 9;
const READ_METHODS = [0, 8, DEFLATE64];
/** PKWARE's APPNOTE, section 4.4.5. */
const OTHER_METHODS: Readonly<Record<number, string | undefined>> = {
  1: "Shrink",
  6: "Implode",
  12: "BZip2",
  14: "LZMA",
  93: "Zstandard",
  95: "XZ",
  98: "PPMd",
};
const READ_BYTES = 1 << 16;

export async function withArchive<T>(path: string, use: (zip: ZipFile) => Promise<T>): Promise<T> {
  let zip: ZipFile | undefined;
  try {
    zip = await yauzl.openPromise(path, { autoClose: false, decodeStrings: false });
    return await use(zip);
  } catch (cause) {
    // A full disk is no fault of the archive.
    if (cause instanceof DatumflowError || (cause as NodeJS.ErrnoException).syscall === "write") throw cause;
    const reason = `The zip archive cannot be read: ${(cause as Error).message.replace(/\.$/, "")}.`;
    const remedy = "Download or pack it again; or unpack it and give the .shp.";
    throw new DatumflowError({ code: "bad-zip", reason, remedy }, { cause });
  } finally {
    zip?.close();
  }
}

/** Many programs write UTF-8 names without saying so. */
export function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? UTF8_NAMES : 0);
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false).normalize();
}

export function checkExpansion(unpacked: number, packed: number): void {
  if (unpacked <= Math.max(ZIP_EXPANSION_FLOOR_BYTES, MAX_ZIP_EXPANSION * packed)) return;
  throw new DatumflowError({
    code: "zip-expansion",
    reason: `The zip archive would expand to ${unpacked} bytes, over the limit of ${MAX_ZIP_EXPANSION} times its size.`,
    remedy: "If you trust it, unpack it yourself and give the .shp.",
  });
}

export function checkReadable(entry: Entry): void {
  const { compressionMethod: method } = entry;
  if (!entry.isEncrypted() && READ_METHODS.includes(method)) return;
  const cause = entry.isEncrypted()
    ? "has a password"
    : `is packed with ${OTHER_METHODS[method] ?? `method ${method}`}`;
  const reason = `The zip archive cannot be read: ${nameOf(entry)} ${cause}.`;
  throw new DatumflowError({
    code: "bad-zip",
    reason,
    remedy: "Unpack it, for example with 7-Zip, and give the .shp.",
  });
}

async function* readDeflate64(zip: ZipFile, entry: Entry, path: string): AsyncGenerator<Uint8Array> {
  const { inflate64 } = await import("./deflate64.js");
  let { fileDataStart: position } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  const end = position + entry.compressedSize;
  const packed = Buffer.alloc(READ_BYTES);
  const descriptor = openSync(path, "r");
  const next = (): Uint8Array => {
    const count = readSync(descriptor, packed, 0, Math.min(READ_BYTES, end - position), position);
    position += count;
    return packed.subarray(0, count);
  };
  try {
    let size = 0;
    for (const bytes of inflate64(next)) {
      if ((size += bytes.length) > entry.uncompressedSize) break;
      yield bytes;
    }
    if (size !== entry.uncompressedSize) throw new Error(`${nameOf(entry)} does not have its stated size`);
  } finally {
    closeSync(descriptor);
  }
}

/** Never replaces a file: two entries of one name would leave only the second. */
export async function extractEntry(zip: ZipFile, entry: Entry, archive: string, path: string): Promise<void> {
  const unpacked =
    entry.compressionMethod === DEFLATE64 ? readDeflate64(zip, entry, archive) : await zip.openReadStreamPromise(entry);
  // yauzl leaves checksums to its caller, and Node has had the function since 20.15.
  const { crc32 } = zlib as Partial<typeof zlib>;
  async function* checked(source: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let sum = 0;
    for await (const bytes of source) {
      sum = crc32?.(bytes, sum) ?? 0;
      yield bytes;
    }
    if (crc32 && sum !== entry.crc32) throw new Error(`the checksum of ${nameOf(entry)} is wrong`);
  }
  await pipeline(unpacked, checked, createWriteStream(path, { flags: "wx" }));
}
