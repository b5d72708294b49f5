import type { FormatDescriptor } from "../descriptor.js";

export const FLATGEOBUF: FormatDescriptor<"flatgeobuf"> = {
  name: "flatgeobuf",
  title: "FlatGeobuf",
  kind: "features",
  extensions: ["fgb"],
  signatures: ["fgb\x03"],
  readOptions: [],
  writeOptions: ["layer", "index"],
  media: { pipe: "spooled", gzip: false },
  holds: { layers: "named", nulls: true, m: true, curves: false, textPrecision: false },
};
