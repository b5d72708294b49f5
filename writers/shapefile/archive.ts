import { basename } from "node:path";
import { stemOf } from "../../src/formats/sidecar.js";
import type { Assembler, Destination, OutputFile, WriteContext } from "../../src/formats/writer.js";
import { packFiles } from "../../src/io/zip.js";
import { ShapefileAssembler } from "./assembler.js";
import type { EncodedMeta } from "./encoder.js";
import type { Plan } from "./plan.js";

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
      const files = [...parts].map(([name, { path }]) => [name, path] as const).sort(([a], [b]) => (a < b ? -1 : 1));
      await packFiles(files, await destination.create());
    },
  };
}
