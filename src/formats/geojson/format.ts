import { pick } from "../../options/option.js";
import type { FormatDescriptor } from "../descriptor.js";
import { READ_OPTIONS, WRITE_OPTIONS } from "../options.js";
import { warnOfCollectionMembers } from "./native.js";

const COMMON = {
  kind: "features",
  readOptions: pick(READ_OPTIONS, "encoding"),
  writeOptions: pick(WRITE_OPTIONS, "precision"),
  media: { pipe: "streamed", gzip: true },
  holds: { layers: "unnamed", curves: false, textPrecision: true },
} as const;

export const GEOJSON = {
  ...COMMON,
  name: "geojson",
  title: "GeoJSON",
  extensions: ["geojson", "json"],
  signatures: ["{", "["],
  isFeatureCollection: true,
  warnOfNativeLoss: warnOfCollectionMembers,
} satisfies FormatDescriptor<"geojson">;

/** RFC 8142: a record separator stands before each feature. */
export const GEOJSONSEQ = {
  ...COMMON,
  name: "geojsonseq",
  title: "GeoJSON sequence",
  extensions: ["geojsons", "geojsonseq"],
  signatures: ["\x1e"],
} satisfies FormatDescriptor<"geojsonseq">;

export const NDJSON = {
  ...COMMON,
  name: "ndjson",
  title: "NDJSON",
  extensions: ["ndjson", "geojsonl", "jsonl", "ndgeojson"],
} satisfies FormatDescriptor<"ndjson">;
