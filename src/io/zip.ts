import type { Readable } from "node:stream";
import { ZipFile } from "yazl";
import type { OutputFile } from "../formats/writer.js";

/** Nothing of the day, the time zone or the user goes into the archive. DOS timestamps are in local time. */
const ENTRY_OPTIONS = { mtime: new Date(2000, 0, 1), forceDosTimestamp: true, mode: 0o100644 };

/** The content is the path of a file, the bytes themselves, or null for an empty folder. */
export type ZipEntry = readonly [name: string, content: string | Buffer | null];

/** The bytes of an archive; the same for the same entries. */
export function zipped(entries: Iterable<ZipEntry>): AsyncIterable<Buffer> {
  const zip = new ZipFile();
  const stream = zip.outputStream as Readable;
  zip.on("error", (error: Error) => stream.destroy(error));
  for (const [name, content] of entries) {
    if (content === null) zip.addEmptyDirectory(name, { ...ENTRY_OPTIONS, mode: 0o40755 });
    else if (typeof content === "string") zip.addFile(content, name, ENTRY_OPTIONS);
    else zip.addBuffer(content, name, ENTRY_OPTIONS);
  }
  zip.end();
  return stream;
}

export async function packFiles(entries: Iterable<ZipEntry>, output: OutputFile): Promise<void> {
  for await (const bytes of zipped(entries)) await output.append(bytes);
}
