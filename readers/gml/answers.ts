// What may come in place of GML: a server's error, other XML, or one page of a longer answer.
import { DatumflowError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import { errorInMarkup, partialAnswerText, serverError } from "../../src/formats/server-answer.js";
import type { Census } from "./census.js";

const WITH_GDAL = "Convert it first, as with: ogr2ogr out.gpkg FILE";
const FROM_ITS_PROGRAM = "Export the data as GML, GeoPackage, Shapefile or DXF from the program that wrote it.";
/** By the root's name. Some of these hold GML, and beside it coordinates that would stay behind. */
const OTHER_XML: readonly (readonly [root: RegExp, title: string, remedy: string])[] = [
  [/^kml$/, "KML", WITH_GDAL],
  [/^gpx$/, "GPX", WITH_GDAL],
  [/^osm$/, "OpenStreetMap XML", WITH_GDAL],
  [/^(rss|feed)$/, "a news feed", WITH_GDAL],
  [/^LandXML$/, "LandXML", FROM_ITS_PROGRAM],
  [/^Identifikation$/, "ISYBAU XML", FROM_ITS_PROGRAM],
  [/^schema$/, "an XML schema", "Give the .gml file that it describes."],
  [/Capabilities$/, "a service's list of capabilities", "Download the data with REQUEST=GetFeature."],
  [/^(metadata|M[DI]_Metadata)$/, "metadata", "Give the data that it describes."],
];

function notGml(what: string, remedy: string): DatumflowError {
  return new DatumflowError({ code: "not-gml", reason: `This is ${what}, not GML.`, remedy });
}

/** Judges by the file's first bytes, before it is read to its end. */
export function checkStart(head: string): void {
  if (head.trim() === "")
    throw new DatumflowError({ code: "empty-input", reason: "It is empty.", remedy: "Check the step that makes it." });
  if (!/^\s*</.test(head)) throw notGml("no XML", "If it is another format, name that with --input-format.");
  const root = /<(?![?!])(?:[^\s:<>]+:)?([^\s<>/]+)/.exec(head.replace(/<!--[^]*?(-->|$)/g, ""))?.[1] ?? "";
  if (/ExceptionReport$|^html$/i.test(root)) {
    const code = /(?:exceptionCode|code)="(\w+)/.exec(head)?.[1] ?? root;
    throw new DatumflowError(errorInMarkup(head, "GML") ?? serverError(code, "GML"));
  }
  const other = OTHER_XML.find(([pattern]) => pattern.test(root));
  if (other) throw notGml(other[1], other[2]);
}

export function checkIsGml({ root, hasGml, types }: Census): void {
  const namespaces = [...(root?.attributes.values() ?? [])].join(" ");
  if (hasGml || /opengis\.net\/(wfs|citygml)|adv-online\.de/.test(namespaces)) return;
  if (namespaces.includes("opengis.net/gml") && (types.size > 0 || /Collection$|^msGMLOutput$/.test(root?.name ?? "")))
    return;
  throw notGml(`XML with the root <${root?.name ?? ""}>`, FROM_ITS_PROGRAM);
}

function signOfMissingFeatures({ root, members, remarks }: Census): string | undefined {
  if (remarks.has("truncatedResponse")) return "it ends in truncatedResponse";
  const attributes = root?.attributes ?? new Map<string, string>();
  // WFS may give the total as "unknown".
  const total = ["numberMatched", "numberOfFeatures"].find((name) => /^\d+$/.test(attributes.get(name) ?? ""));
  if (total) {
    const matched = Number(attributes.get(total));
    // Some servers link to a next page even from the only one.
    if (matched === members) return undefined;
    if (matched > members) return `${total} is ${matched}, but it holds ${members}`;
  }
  const page = ["next", "previous"].find((name) => attributes.get(name));
  return page && `it links to a "${page}" page`;
}

export function warnIfPartial(census: Census, warn: Warn): void {
  const sign = signOfMissingFeatures(census);
  if (sign) warn("partial-answer", partialAnswerText(sign));
}
