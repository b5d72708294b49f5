import type { FormatDescriptor } from "../descriptor.js";
import { warnOfCollectionMembers } from "./native.js";

const COMMON = {
  kind: "features",
  readOptions: ["encoding"],
  writeOptions: ["precision"],
  media: { pipe: "streamed", gzip: true },
  holds: { layers: "unnamed", nulls: true, m: false, curves: false, textPrecision: true },
} as const;

export const GEOJSON: FormatDescriptor<"geojson"> = {
  ...COMMON,
  name: "geojson",
  title: "GeoJSON",
  extensions: ["geojson", "json"],
  signatures: ["{", "["],
  isFeatureCollection: true,
  warnOfNativeLoss: warnOfCollectionMembers,
};

/** RFC 8142: a record separator stands before each feature. */
export const GEOJSONSEQ: FormatDescriptor<"geojsonseq"> = {
  ...COMMON,
  name: "geojsonseq",
  title: "GeoJSON sequence",
  extensions: ["geojsons", "geojsonseq"],
  signatures: ["\x1e"],
};

export const NDJSON: FormatDescriptor<"ndjson"> = {
  ...COMMON,
  name: "ndjson",
  title: "NDJSON",
  extensions: ["ndjson", "geojsonl", "jsonl", "ndgeojson"],
};
