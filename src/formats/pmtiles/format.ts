import { pick } from "../../options/option.js";
import type { FormatDescriptor } from "../descriptor.js";
import { WRITE_OPTIONS } from "../options.js";
import { TILE_OPTIONS } from "./options.js";

export const PMTILES = {
  name: "pmtiles",
  title: "PMTiles",
  kind: "features",
  extensions: ["pmtiles"],
  signatures: ["PMTiles\x03"],
  readOptions: {},
  writeOptions: { ...pick(WRITE_OPTIONS, "layer"), ...TILE_OPTIONS },
  media: { pipe: "spooled", gzip: false },
  holds: { layers: "several", curves: false, textPrecision: false, onlyCrs: "EPSG:3857" },
  takesAllLayers: true,
} satisfies FormatDescriptor<"pmtiles">;
