import { isUtf8 } from "node:buffer";
import { closeSync, createWriteStream, openSync, readSync } from "node:fs";
import { posix } from "node:path";
import { pipeline } from "node:stream/promises";
import zlib from "node:zlib";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { MAX_ZIP_EXPANSION, ZIP_EXPANSION_FLOOR_BYTES } from "../../src/formats/limits.js";
import type { ListedLayer, ReadContext } from "../../src/formats/reader.js";
import { stemOf } from "../../src/formats/sidecar.js";
import { PART_EXTENSIONS, type Parts } from "./part-paths.js";

/** What macOS adds to an archive: a folder of resource forks, named like the real files. */
const LITTER = /(^|\/)(__MACOSX\/|\._)/;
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

/** Unpacks the parts of one Shapefile to scratch files. The names in the archive are never used as paths. */
export function unpackLayer(context: ReadContext): Promise<Parts> {
  return withArchive(context.path, (zip) => unpackFrom(zip, context));
}

export async function listLayers({ path, options }: ReadContext): Promise<ListedLayer[]> {
  const { layers } = await withArchive(path, contentsOf);
  const candidates = candidatesAmong(layers, options.layer);
  return layers.map((name) => ({ name, isCandidate: candidates.includes(name) }));
}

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

/** The entries by their names in lower case, and the paths of the Shapefiles less ".shp". */
async function contentsOf(zip: ZipFile): Promise<{ entries: Map<string, Entry>; layers: string[] }> {
  const entries = new Map<string, Entry>();
  const layers: string[] = [];
  for await (const entry of zip.eachEntry()) {
    const name = nameOf(entry);
    if (LITTER.test(name)) continue;
    if (/\.shp$/i.test(name)) layers.push(stemOf(name));
    entries.set(name.toLowerCase(), entry);
  }
  return { entries, layers };
}

async function unpackFrom(zip: ZipFile, context: ReadContext): Promise<Parts> {
  const { entries, layers } = await contentsOf(zip);
  const layer = chooseLayer(layers, context.options.layer);
  const parts = PART_EXTENSIONS.flatMap((extension) => {
    const entry = entries.get(`${layer.toLowerCase()}.${extension}`);
    return entry ? [{ extension, entry }] : [];
  });
  for (const { entry } of parts) checkReadable(entry);
  // Unpacking fails as soon as an entry gives more bytes than it declares, so the declared sizes are a true bound.
  checkExpansion(
    parts.reduce((sum, { entry }) => sum + entry.uncompressedSize, 0),
    zip.fileSize,
  );
  const paths: Parts["paths"] = {};
  for (const { extension, entry } of parts) {
    await extractEntry(zip, entry, context.path, (paths[extension] = context.scratchPath()));
  }
  return { paths, sidecars: [], name: posix.basename(layer), layers };
}

/** Many programs write UTF-8 names without saying so. */
export function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? UTF8_NAMES : 0);
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false).normalize();
}

/** The layers that `wanted` may mean: by their whole path, or else by their name. */
function candidatesAmong(layers: readonly string[], wanted: string | undefined): string[] {
  const key = wanted
    ?.normalize()
    .toLowerCase()
    .replace(/\.shp$/, "");
  const byPath = layers.filter((layer) => key === undefined || layer.toLowerCase() === key);
  return byPath.length ? byPath : layers.filter((layer) => posix.basename(layer).toLowerCase() === key);
}

function chooseLayer(layers: readonly string[], wanted: string | undefined): string {
  if (layers.length === 0) {
    const remedy = "Only Shapefiles are read from zip archives: unpack it and give the file inside.";
    throw new DatumflowError({ code: "no-layer", reason: "The zip archive holds no .shp.", remedy });
  }
  const found = candidatesAmong(layers, wanted);
  if (found.length === 1) return found[0];
  throw new UsageError({
    code: found.length ? "several-layers" : "unknown-layer",
    reason: found.length ? "The zip archive holds several Shapefiles." : `The zip archive has no layer "${wanted}".`,
    remedy: `Choose one with --layer (config: layer): ${layers.join(", ")}. For all, put {layer} in the output's path.`,
    choices: layers,
  });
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
