import type { FormatName } from "../src/formats/options.js";
import type { Reader } from "../src/formats/reader.js";

export const READERS: Record<FormatName, () => Promise<{ reader: Reader }>> = {
  geojson: () => import("./geojson/reader.js"),
  geojsonseq: () => import("./geojson/reader.js"),
  ndjson: () => import("./geojson/reader.js"),
  shapefile: () => import("./shapefile/reader.js"),
  csv: () => import("./csv/reader.js"),
  geopackage: () => import("./geopackage/reader.js"),
  flatgeobuf: () => import("./flatgeobuf/reader.js"),
};
