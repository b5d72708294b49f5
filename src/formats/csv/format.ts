import type { FormatDescriptor } from "../descriptor.js";

export const CSV: FormatDescriptor<"csv"> = {
  name: "csv",
  title: "CSV",
  kind: "features",
  extensions: ["csv", "tsv", "txt", "psv", "xyz"],
  // Any text but XML.
  pipeSignature: /^[^<\0][^\0]*$/,
  // Rejects are JSON under any name, and so is many a download that ends in .txt.
  lookalikes: [{ format: "geojson", signature: /^\{\s*"[^"]*"\s*:/ }],
  readOptions: [
    ...(["x", "y", "z", "m", "wkt", "latLon", "lonLat"] as const),
    ...(["encoding", "delimiter", "decimal", "header", "skipLines", "types", "inferTypes"] as const),
  ],
  writeOptions: ["precision", "encoding", "delimiter", "decimal", "geometry", "angles", "escapeFormulas"],
  impliedBy: ["x", "wkt", "delimiter"],
  sidecars: { parts: ["prj", "csvt"], prj: "by-name-first" },
  media: { pipe: "streamed", gzip: true },
  holds: { layers: "unnamed", nulls: false, m: true, curves: false, textPrecision: true },
};
