import { SWITCH } from "../../options/kinds.js";
import { option, pick, type Values } from "../../options/option.js";
import { WRITE_OPTIONS } from "../options.js";

export const SHAPEFILE_WRITE_OPTIONS = {
  ...pick(WRITE_OPTIONS, "layer", "encoding"),
  truncateText: option(SWITCH, "cut text at 254 bytes instead of failing"),
  splitByGeometry: option(SWITCH, "write one file per geometry type instead of failing"),
};

export type ShapefileWriteOptions = Values<typeof SHAPEFILE_WRITE_OPTIONS>;
