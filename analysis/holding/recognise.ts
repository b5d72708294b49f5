// What one file is, by its name and its start.
import { extensionOf, formatBySignature, formatOfPath, withoutGz } from "../../pipelines/files/format-choice.js";
import { descriptorOf, FORMATS, isRead, type FormatName } from "../../pipelines/formats.js";
import { foreignOf, onlyWritten, placesImage, type Foreign } from "./foreign.js";
import { headOf, rootElementOf } from "./head.js";

export type Recognised =
  | {
      readonly kind: "dataset";
      readonly format: FormatName;
      /** Whether files of this name and start are often no geodata, so that one that cannot be read need not be damaged. */
      readonly isDoubtful: boolean;
      /** Set for text that is mostly positions. It is never taken for a mere table. */
      readonly isPointList?: boolean;
    }
  | { readonly kind: "foreign"; readonly foreign: Foreign; readonly placesImage?: boolean }
  | { readonly kind: "archive" | "other" };

/** Extensions that a format shares with much that is no geodata. */
const GENERAL = ["json", "jsonl", "ndjson", "xml", "txt", "csv", "tsv", "psv", "xlsx", "xlsm", "dbf"];
/** Schemas, styles, projects and metadata. They name GML's namespace, but hold no features. */
const NO_DATA_ROOTS =
  /^(schema|qgis|qlr|StyledLayerDescriptor|M[DI]_Metadata|metadata|\w*Capabilities|GMLFeatureClassList|PAMDataset|html|svg|stylesheet|Dictionary|\w*CodeList)$/;
const SHOWS_GEOMETRY = /"coordinates"\s*:\s*\[|"FeatureCollection"|opengis\.net\/(gml|citygml)|^SQLite[^]{62}GP/;
/** Two numbers in a row that have six to eight digits and decimals, as projected coordinates do; or a row of a terrain grid. */
const POSITION = /(?<![\d.])\d{6,8}[.,]\d+["\s;,|]+\d{6,8}[.,]\d|^\s*\d{6,8}[\s;,]+\d{6,7}[\s;,]+-?[\d.]+\s*$/;
const ZIP = "PK\x03\x04";

const TEXT_FORMAT = FORMATS.find(({ pipeSignature }) => pipeSignature?.test("1 2 3"))?.name;

const POINT_LIST_TEXT: Recognised = TEXT_FORMAT
  ? { kind: "dataset", format: TEXT_FORMAT, isDoubtful: true, isPointList: true }
  : { kind: "other" };

function isPointList(head: string): boolean {
  if (head.includes("\0") || /^\s*[<{[]/.test(head)) return false;
  const lines = head.split(/[\r\n]+/, 200).filter((line) => line.trim());
  return 2 * lines.filter((line) => POSITION.test(line)).length >= Math.max(1, lines.length);
}

function dataset(format: FormatName, isDoubtful: boolean): Recognised {
  if (isRead(format)) return { kind: "dataset", format, isDoubtful };
  return { kind: "foreign", foreign: onlyWritten(descriptorOf(format).title) };
}

export function recognise(path: string): Recognised {
  const extension = extensionOf(withoutGz(path));
  const named = formatOfPath(path);
  const descriptor = named && descriptorOf(named);
  // A Shapefile is known by its extension alone: there may be thousands, and its reader reports a damaged one.
  if (named && descriptor?.sidecars?.prj === "by-stem" && extension === descriptor.extensions[0])
    return dataset(named, false);
  const head = headOf(path);
  const foreign = foreignOf(path, extension, head);
  if (foreign) return { kind: "foreign", foreign, placesImage: placesImage(foreign, extension, head) };
  if (descriptor?.media.zip?.includes(extension) && path === withoutGz(path)) return { kind: "archive" };
  if (NO_DATA_ROOTS.test(rootElementOf(head) ?? "")) return { kind: "other" };
  const showsGeometry = SHOWS_GEOMETRY.test(head);
  if (named) {
    const lookalike = descriptor?.lookalikes?.find(({ signature }) => signature.test(head.trimStart()));
    const format = FORMATS.find(({ name }) => name === lookalike?.format)?.name ?? named;
    // Prose may speak of coordinates.
    if (format === TEXT_FORMAT && isPointList(head)) return POINT_LIST_TEXT;
    return dataset(format, GENERAL.includes(extension) && !(showsGeometry && /^\s*[<{[]/.test(head)));
  }
  // Office documents and QGIS projects are zip archives too.
  const signed = head.startsWith(ZIP) ? undefined : formatBySignature(FORMATS, head.trimStart());
  const isGeneral = /^\s*[<{[]|^SQLite/.test(head);
  if (signed && (showsGeometry || !isGeneral)) return dataset(signed, true);
  return isPointList(head) ? POINT_LIST_TEXT : { kind: "other" };
}
