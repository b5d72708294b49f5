import { pick } from "../../options/option.js";
import type { FormatDescriptor } from "../descriptor.js";
import { READ_OPTIONS } from "../options.js";
import { SHAPEFILE_WRITE_OPTIONS } from "./options.js";

const OTHER_FORMAT_ZIPPED = /\.(geojson|json|csv|gpkg|fgb)\.zip$/i;

export const SHAPEFILE = {
  name: "shapefile",
  title: "Shapefile",
  kind: "features",
  extensions: ["shp", "zip", "shz", "dbf"],
  // The file code 9994, and any zip archive.
  signatures: ["\0\0\x27\n", "PK\x03\x04"],
  readOptions: pick(READ_OPTIONS, "layer", "encoding"),
  writeOptions: SHAPEFILE_WRITE_OPTIONS,
  sidecars: {
    parts: ["shx", "dbf", "prj", "cpg"],
    // Second statements of the encoding and the CRS, then indexes.
    derived: ["cst", "qpj", "qix", "sbn", "sbx", "fbn", "fbx", "ain", "aih", "ixs", "mxs", "*.atx"],
    annotations: ["shp.xml", "qmd", "qml"],
    metadataSuffix: ".xml",
    prj: "by-stem",
    // A .shx starts like a .shp, and would otherwise be read as one.
    remedyForPart: "Give the .shp, or the table, of the same name.",
  },
  media: { pipe: "never", gzip: false, zip: ["zip", "shz"] },
  holds: { layers: "unnamed", curves: false, textPrecision: false, fieldNameBytes: 10, padsText: true },
  refuseOutputPath(path) {
    if (!OTHER_FORMAT_ZIPPED.test(path)) return undefined;
    return {
      reason: "A zip archive is written only of a Shapefile, and this name promises another format.",
      remedy: 'Leave out ".zip"; text formats can end in ".gz".',
    };
  },
} satisfies FormatDescriptor<"shapefile">;
