import type { FormatDescriptor } from "../descriptor.js";

export const GEOPACKAGE: FormatDescriptor<"geopackage"> = {
  name: "geopackage",
  title: "GeoPackage",
  kind: "features",
  extensions: ["gpkg"],
  signatures: ["SQLite format 3"],
  readOptions: ["layer"],
  writeOptions: ["layer", "index"],
  media: { pipe: "spooled", gzip: false },
  holds: { layers: "several", nulls: true, m: true, curves: false, textPrecision: false },
};
