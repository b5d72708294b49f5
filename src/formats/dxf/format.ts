import { choice } from "../../options/kinds.js";
import { option, pick, type Values } from "../../options/option.js";
import type { FormatDescriptor } from "../descriptor.js";
import { READ_OPTIONS } from "../options.js";

const DXF_READ_OPTIONS = {
  ...pick(READ_OPTIONS, "encoding"),
  drawingUnits: option(
    choice(["crs", "mm", "cm", "dm", "m", "km", "in", "ft", "us-ft", "yd"]),
    "what one unit of a DXF drawing is, whatever its header says; crs is the unit of its CRS",
    { argument: "unit" },
  ),
};

export type DxfReadOptions = Values<typeof DXF_READ_OPTIONS>;

export const DXF = {
  name: "dxf",
  title: "DXF",
  kind: "document",
  extensions: ["dxf"],
  // The last is DWG, so that the reader can say what to do with it.
  signatures: ["AutoCAD Binary DXF", /^(999 *\r?\n.*\r?\n *)*0 *\r?\nSECTION\s/, /^AC10\d\d\0/],
  readOptions: DXF_READ_OPTIONS,
  writeOptions: {},
  sidecars: { parts: ["prj"], prj: "by-name-first" },
  media: { pipe: "streamed", gzip: true },
  holds: { layers: "unnamed", curves: true, textPrecision: false, keepsRejects: true },
  warnOfNativeLoss(_layer, warn) {
    const message =
      "A drawing's block references and texts become points, and its styles, extended data and paper space are left out. DXF to DXF keeps them.";
    warn("drawing-as-features", message);
  },
} satisfies FormatDescriptor<"dxf">;
