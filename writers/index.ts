import type { FormatName } from "../src/formats/options.js";
import type { Writer } from "../src/formats/writer.js";

export const WRITERS: Record<FormatName, () => Promise<{ writer: Writer }>> = {
  geojson: () => import("./geojson/writer.js"),
  geojsonseq: () => import("./geojson/writer.js"),
  ndjson: () => import("./geojson/writer.js"),
  shapefile: () => import("./shapefile/writer.js"),
  csv: () => import("./csv/writer.js"),
  geopackage: () => import("./geopackage/writer.js"),
  flatgeobuf: () => import("./flatgeobuf/writer.js"),
};
