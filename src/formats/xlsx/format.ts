import { omit, pick } from "../../options/option.js";
import { CSV_READ_OPTIONS } from "../csv/options.js";
import type { FormatDescriptor } from "../descriptor.js";
import { READ_OPTIONS, WRITE_OPTIONS } from "../options.js";

export const XLSX = {
  name: "xlsx",
  title: "XLSX",
  kind: "document",
  extensions: ["xlsx", "xlsm"],
  // A zip archive whose first entry is a part of an Office document. Only the folder xl/ tells a workbook.
  signatures: [/^PK\x03\x04(?=[^]*xl\/(?:workbook|worksheets|_rels))[^]{26}./], // eslint-disable-line no-control-regex
  readOptions: { ...pick(READ_OPTIONS, "layer"), ...omit(CSV_READ_OPTIONS, "encoding", "delimiter", "inferTypes") },
  writeOptions: pick(WRITE_OPTIONS, "layer", "precision"),
  sidecars: { parts: ["prj"], prj: "by-name-first" },
  media: { pipe: "spooled", gzip: false },
  holds: { layers: "several", curves: true, textPrecision: true, keepsRejects: true },
  // A workbook is never rebuilt from its own features, which would lose its styles and formulas.
  writesFeaturesFor: () => false,
} satisfies FormatDescriptor<"xlsx">;
