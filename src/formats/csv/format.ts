import type { FormatDescriptor } from "../descriptor.js";
import { CSV_READ_OPTIONS, CSV_WRITE_OPTIONS } from "./options.js";

export const CSV = {
  name: "csv",
  title: "CSV",
  kind: "features",
  extensions: ["csv", "tsv", "txt", "psv", "xyz"],
  // Any text but XML.
  pipeSignature: /^[^<\0][^\0]*$/,
  // Rejects are JSON under any name, and so is many a download that ends in .txt.
  lookalikes: [{ format: "geojson", signature: /^\{\s*"[^"]*"\s*:/ }],
  readOptions: CSV_READ_OPTIONS,
  writeOptions: CSV_WRITE_OPTIONS,
  impliedBy: ["x", "wkt", "gridReference", "delimiter"],
  sidecars: { parts: ["prj", "csvt"], prj: "by-name-first" },
  media: { pipe: "streamed", gzip: true },
  holds: { layers: "unnamed", curves: true, textPrecision: true },
} satisfies FormatDescriptor<"csv">;
