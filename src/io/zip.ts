import type { Readable } from "node:stream";
import { ZipFile } from "yazl";
import type { OutputFile } from "../formats/writer.js";

/** Nothing of the day, the time zone or the user goes into the archive. DOS timestamps are in local time. */
export const ENTRY_OPTIONS = { mtime: new Date(2000, 0, 1), forceDosTimestamp: true, mode: 0o100644 };

/** Each entry is its name, and the path of a file or the bytes themselves. */
export async function packFiles(
  entries: Iterable<readonly [string, string | Buffer]>,
  output: OutputFile,
): Promise<void> {
  const zip = new ZipFile();
  const stream = zip.outputStream as Readable;
  zip.on("error", (error: Error) => stream.destroy(error));
  for (const [name, content] of entries) {
    if (typeof content === "string") zip.addFile(content, name, ENTRY_OPTIONS);
    else zip.addBuffer(content, name, ENTRY_OPTIONS);
  }
  zip.end();
  for await (const bytes of stream) await output.append(bytes as Buffer);
}
