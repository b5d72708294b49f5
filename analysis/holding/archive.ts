// A zip archive in a holding is a small holding itself. It is unpacked to a temporary folder, and packed again.
import { mkdirSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { Scratch } from "../../pipelines/files/scratch.js";
import { checkExpansion, checkReadable, extractEntry, nameOf, withArchive } from "../../src/io/unzip.js";
import { DatumflowError } from "../../src/features/errors.js";
import { zipped, type ZipEntry } from "../../src/io/zip.js";
import { walk } from "./walk.js";

/** Archives within archives are opened this deep. */
export const MOST_NESTED = 3;
const MOST_ENTRIES = 100_000;

function refusal(reason: string): DatumflowError {
  return new DatumflowError({ code: "bad-zip", reason, remedy: "Unpack it yourself; --keep copies it as it is." });
}

/** The name as a path below a folder, on every system. */
function safeName(name: string): string {
  const path = posix.normalize(name.replaceAll("\\", "/"));
  const isOdd = process.platform === "win32" && /:|(^|\/)(con|prn|aux|nul|com\d|lpt\d)(\.|\/|$)/i.test(path);
  if (isOdd || /^(\/|\.\.(\/|$)|[a-z]:)|\0/i.test(path)) throw refusal(`The name "${name}" leads out of the archive.`);
  return path;
}

async function unpack(path: string, folder: string): Promise<void> {
  await withArchive(path, async (zip) => {
    if (zip.entryCount > MOST_ENTRIES) throw refusal(`The zip archive has more than ${MOST_ENTRIES} entries.`);
    let size = 0;
    for await (const entry of zip.eachEntry()) {
      const name = safeName(nameOf(entry));
      const target = join(folder, name);
      mkdirSync(name.endsWith("/") ? target : dirname(target), { recursive: true });
      if (name.endsWith("/")) continue;
      checkReadable(entry);
      checkExpansion((size += entry.uncompressedSize), zip.fileSize);
      await extractEntry(zip, entry, path, target);
    }
  });
}

export function namesIn(path: string): Promise<string[]> {
  return withArchive(path, async (zip) => {
    const names: string[] = [];
    for await (const entry of zip.eachEntry()) names.push(nameOf(entry));
    return names;
  });
}

/** Gives `use` the unpacked archive, and the path of a second temporary folder that does not exist yet. */
export async function withUnpacked<T>(path: string, use: (folder: string, spare: string) => Promise<T>): Promise<T> {
  const scratch = new Scratch();
  try {
    const folder = scratch.path();
    mkdirSync(folder);
    await unpack(path, folder);
    return await use(folder, scratch.path());
  } finally {
    scratch.remove();
  }
}

/** The bytes of an archive of all that is in `folder`; the same for the same files. */
export function packed(folder: string): AsyncIterable<Uint8Array> {
  const entries: ZipEntry[] = [];
  for (const listing of walk(folder)) {
    const above = listing.folder.slice(folder.length + 1).replaceAll("\\", "/");
    if (above && listing.names.length === 0) entries.push([above, null]);
    for (const name of listing.names) entries.push([posix.join(above, name), join(listing.folder, name)]);
  }
  return zipped(entries);
}

/** `value` with the temporary folders in its texts replaced by the paths of the archives that they stand for. */
export function relabelled<T>(value: T, labels: readonly (readonly [folder: string, label: string])[]): T {
  const relabel = (text: string): string => labels.reduce((all, [from, to]) => all.replaceAll(from, () => to), text);
  return JSON.parse(JSON.stringify(value), (_key, one: unknown) => (typeof one === "string" ? relabel(one) : one)) as T;
}
