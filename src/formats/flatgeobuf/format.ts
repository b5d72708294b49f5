import { pick } from "../../options/option.js";
import type { FormatDescriptor } from "../descriptor.js";
import { WRITE_OPTIONS } from "../options.js";

export const FLATGEOBUF = {
  name: "flatgeobuf",
  title: "FlatGeobuf",
  kind: "features",
  extensions: ["fgb"],
  signatures: ["fgb\x03"],
  readOptions: {},
  writeOptions: pick(WRITE_OPTIONS, "layer", "index"),
  media: { pipe: "spooled", gzip: false },
  holds: { layers: "named", curves: true, textPrecision: false },
} satisfies FormatDescriptor<"flatgeobuf">;
