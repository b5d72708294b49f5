import { basename, dirname, extname } from "node:path";
import type { ShapefileWriteOptions } from "../../src/formats/shapefile/options.js";
import { stemOf } from "../../src/formats/sidecar.js";
import type { Writer } from "../../src/formats/writer.js";
import { SPLIT_SUFFIXES, ShapefileAssembler } from "./assembler.js";
import { createEncoder, type EncodedMeta } from "./encoder.js";
import { planShapefile, type Plan } from "./plan.js";
import { staleParts } from "./stale-parts.js";

/** What we write, then the indexes and second opinions on CRS and encoding that would be stale beside new data. */
const EXTENSIONS = "shx dbf prj cpg cst qpj qix fix sbn sbx fbn fbx ain aih ixs mxs idm ind".split(" ");

const isZip = (name: string) => /\.(zip|shz)$/i.test(name);

export const writer: Writer<Plan, EncodedMeta> = {
  plan: planShapefile,
  encoder: createEncoder,
  async assembler(plan, destination, context) {
    if (isZip(context.path)) return (await import("./archive.js")).zippedAssembler(plan, destination, context);
    return new ShapefileAssembler(basename(context.path), plan, destination, context);
  },
  sidecars(name, { splitByGeometry }: ShapefileWriteOptions, { path, warn }) {
    if (isZip(name)) return [];
    const stems = ["", ...(splitByGeometry ? SPLIT_SUFFIXES : [])].map((suffix) => stemOf(name) + suffix);
    const parts = (stem: string) => EXTENSIONS.flatMap((part) => [`${stem}.${part}`, `${stem}.${part.toUpperCase()}`]);
    const stale = stems.flatMap((stem) => staleParts(dirname(path), stem, warn));
    return [...(splitByGeometry ? stems.map((stem) => stem + extname(name)) : []), ...stems.flatMap(parts), ...stale];
  },
};
