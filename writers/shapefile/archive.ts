import { basename } from "node:path";
import type { Readable } from "node:stream";
import { ZipFile } from "yazl";
import { stemOf } from "../../src/formats/sidecar.js";
import type { Assembler, Destination, OutputFile, WriteContext } from "../../src/formats/writer.js";
import { ShapefileAssembler } from "./assembler.js";
import type { EncodedMeta } from "./encoder.js";
import type { Plan } from "./plan.js";

/** Nothing of the day, the time zone or the user goes into the archive. DOS timestamps are in local time. */
export const ENTRY_OPTIONS = { mtime: new Date(2000, 0, 1), forceDosTimestamp: true, mode: 0o100644 };

/** Writes the parts to scratch files, and packs them into the output at the end. */
export function zippedAssembler(plan: Plan, destination: Destination, context: WriteContext): Assembler<EncodedMeta> {
  const layer = context.options.layer ?? stemOf(basename(context.path));
  const main = `${layer.replace(/\.shp$/i, "").replace(/[\\/:]/g, "_") || "layer"}.shp`;
  const parts = new Map<string, OutputFile>();
  const inner: Destination = {
    scratch: () => destination.scratch(),
    temporaryPath: () => destination.temporaryPath(),
    async create(name = main) {
      const file = await destination.scratch();
      parts.set(name, file);
      return file;
    },
  };
  const assembler = new ShapefileAssembler(main, plan, inner, context);
  return {
    add: (encoded) => assembler.add(encoded),
    async finish() {
      await assembler.finish();
      await pack(parts, await destination.create());
    },
  };
}

async function pack(parts: ReadonlyMap<string, OutputFile>, output: OutputFile): Promise<void> {
  const zip = new ZipFile();
  const stream = zip.outputStream as Readable;
  zip.on("error", (error: Error) => stream.destroy(error));
  for (const [name, file] of [...parts].sort(([a], [b]) => (a < b ? -1 : 1)))
    zip.addFile(file.path, name, ENTRY_OPTIONS);
  zip.end();
  for await (const bytes of stream) await output.append(bytes as Buffer);
}
