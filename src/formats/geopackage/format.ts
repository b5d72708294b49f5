import { pick } from "../../options/option.js";
import type { FormatDescriptor } from "../descriptor.js";
import { READ_OPTIONS, WRITE_OPTIONS } from "../options.js";
import { warnOfLeftBehind } from "./native.js";

export const GEOPACKAGE = {
  name: "geopackage",
  title: "GeoPackage",
  kind: "document",
  extensions: ["gpkg"],
  signatures: ["SQLite format 3"],
  readOptions: pick(READ_OPTIONS, "layer"),
  writeOptions: pick(WRITE_OPTIONS, "layer", "index"),
  media: { pipe: "spooled", gzip: false },
  holds: { layers: "several", curves: true, textPrecision: false },
  writesFeaturesFor: ({ input, output, isPlainFile, isByLayer, reshapes }) =>
    input.layer !== undefined || output.layer !== undefined || !isPlainFile || isByLayer || reshapes,
  warnOfNativeLoss: warnOfLeftBehind,
  prepare: async (bytes) => (await import("./database.js")).expectLittleSql(bytes),
} satisfies FormatDescriptor<"geopackage">;
