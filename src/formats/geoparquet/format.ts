import { TEXT } from "../../options/kinds.js";
import { option, type Values } from "../../options/option.js";
import type { FormatDescriptor } from "../descriptor.js";
import { warnOfOldCoordinates } from "./native.js";

const READ_OPTIONS = {
  geometryColumn: option(TEXT, "the geometry column to read, of several", { argument: "name" }),
};
export type ParquetReadOptions = Values<typeof READ_OPTIONS>;

export const GEOPARQUET = {
  name: "geoparquet",
  title: "GeoParquet",
  kind: "features",
  extensions: ["parquet", "geoparquet"],
  signatures: ["PAR1\x15"],
  readOptions: READ_OPTIONS,
  writeOptions: {},
  media: { pipe: "spooled", gzip: false },
  holds: { layers: "unnamed", curves: false, textPrecision: false, dropsZones: true },
  warnOfNativeLoss: warnOfOldCoordinates,
} satisfies FormatDescriptor<"geoparquet">;
