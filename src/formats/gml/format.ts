import { choice } from "../../options/kinds.js";
import { option, pick, type Values } from "../../options/option.js";
import type { FormatDescriptor } from "../descriptor.js";
import { READ_OPTIONS, WRITE_OPTIONS } from "../options.js";

const GML_OPTIONS = {
  axisOrder: option(
    choice(["east-north", "north-east"]),
    "the order of coordinates, where srsName implies the wrong one",
    {
      argument: "order",
    },
  ),
};

export type GmlOptions = Values<typeof GML_OPTIONS>;

export const GML = {
  name: "gml",
  title: "GML",
  kind: "document",
  extensions: ["gml", "xml", "citygml", "nas"],
  signatures: [/^<(?=[^]*(?:opengis\.net\/(?:gml|wfs|citygml)|adv-online\.de|FeatureCollection))/],
  pipeSignature: /^<\?xml/,
  readOptions: { ...pick(READ_OPTIONS, "layer", "encoding"), ...GML_OPTIONS },
  writeOptions: pick(WRITE_OPTIONS, "precision"),
  sidecars: { parts: [], derived: ["gfs"] },
  media: { pipe: "streamed", gzip: true },
  holds: { layers: "several", curves: true, textPrecision: true, keepsRejects: true },
} satisfies FormatDescriptor<"gml">;
