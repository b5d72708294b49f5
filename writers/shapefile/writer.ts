import { basename, dirname, extname } from "node:path";
import type { ShapefileWriteOptions } from "../../src/formats/shapefile/options.js";
import { SHAPEFILE } from "../../src/formats/shapefile/format.js";
import { stemOf } from "../../src/formats/sidecar.js";
import type { Writer } from "../../src/formats/writer.js";
import { SPLIT_SUFFIXES, ShapefileAssembler } from "./assembler.js";
import { createEncoder, type EncodedMeta } from "./encoder.js";
import { planShapefile, type Plan } from "./plan.js";
import { staleParts } from "./stale-parts.js";

const { sidecars, media } = SHAPEFILE;
/** The indexes of GeoTools and GDAL, whose extensions other data has too: a glob does not skip them. */
const OTHER_INDEXES = ["fix", "idm", "ind"];
/** What we write, and what would be stale beside new data. `staleParts` finds the names that have a wildcard. */
const EXTENSIONS = [...sidecars.parts, ...sidecars.derived, ...OTHER_INDEXES].filter(
  (extension) => !extension.includes("*"),
);

const isZip = (name: string) => media.zip.some((extension) => name.toLowerCase().endsWith(`.${extension}`));

export const writer: Writer<Plan, EncodedMeta> = {
  plan: planShapefile,
  takesAddedFields: true,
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
