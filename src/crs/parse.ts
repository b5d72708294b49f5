// Turns any spelling of a coordinate system into a Crs.
import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { placed, UsageError } from "../features/errors.js";
import type { Warn } from "../features/ledger.js";
import { decodeShortText } from "../formats/short-text.js";
import { parseEpoch } from "../geodesy/epoch.js";
import { sameCrs } from "./compare.js";
import { crsLabel } from "./label.js";
import { horizontalCrsOf, identify, withEpsgCode } from "./identify.js";
import { claimedSystem } from "./likely.js";
import type { Crs } from "./model.js";
import { Recent } from "./recent.js";
import { crsByCode, rowByCode } from "./registry/registry.js";
import { SYSTEMS } from "./registry/tables.js";
import { invalidCrs, quoted } from "./text/faults.js";
import { namedSystem } from "./text/named-systems.js";
import { projJsonAsWkt } from "./text/projjson.js";
import { isArcInfo, readArcInfo } from "./text/read-arc-info.js";
import { readProjString } from "./text/read-proj-string.js";
import { readWkt } from "./text/read-wkt.js";
import { parseWkt, type WktNode } from "./text/wkt-syntax.js";

export interface ParseOptions {
  /** The folder that the path of a .prj is relative to. */
  readonly baseDir?: string;
  readonly warn?: Warn;
}

/** The longest real definitions have some 6,000 characters. */
const MAX_LENGTH = 100_000;
const FILE_NAME = /\.(prj|qpj|wkt|wkt2|proj|proj4|projjson|json|txt)$/i;

/** Warns where a text's code or name promises another system than its parameters define. */
function checkLabels(stated: Crs, found: Crs, warn: Warn): void {
  const claimed = stated.id === undefined ? undefined : crsByCode(stated.id);
  const reading = `it is read by its parameters, as ${found.id === undefined ? "a custom system" : crsLabel(found)}`;
  const differs = (other: Crs | undefined): boolean =>
    other !== undefined && !sameCrs(horizontalCrsOf(other), horizontalCrsOf(found));
  if (found.projection?.method === "mercator-a" && /pseudo.mercator|web.mercator/i.test(stated.name)) {
    warn(
      "crs-mislabelled",
      `${quoted(stated.name)} has the parameters of the ellipsoidal Mercator; ${reading}. If the data is Web Mercator, it will be up to 43 km off: give EPSG:3857 as its system.`,
    );
  } else if (differs(claimed)) {
    warn("crs-mislabelled", `The definition claims to be ${stated.id}, which it is not; ${reading}.`);
  } else if (found.projection && !found.id && /[ _]/.test(stated.name)) {
    const namesakes = SYSTEMS.containing(`\t${stated.name}\t`).filter((row) => row.kind === "projected");
    if (namesakes.length > 0 && namesakes.every((row) => differs(crsByCode(row.id)))) {
      warn(
        "crs-mislabelled",
        `The definition has the name of ${namesakes[0].id}, ${quoted(stated.name)}, but not its parameters; ${reading}.`,
      );
    }
  }
}

/**
 * arcpy's exportToString() appends the coordinates' domains and tolerances, which say nothing of the system, and puts
 * names in single quotes.
 */
function fromArcpySpelling(written: string): string {
  const text = written.includes('"') ? written : written.replaceAll("'", '"');
  const end = text.lastIndexOf("]") + 1;
  const tail = text.slice(end).trim();
  const isTail = tail.startsWith(";") && /^[-+\d\s.,;e#]*$/i.test(tail.replace(/Is(High|Low)Precision|NaN/gi, ""));
  return isTail ? text.slice(0, end) : text;
}

function fromNodes(nodes: readonly WktNode[], warn: Warn): Crs {
  const stated = readWkt(nodes, warn);
  const found = identify(stated);
  checkLabels(stated, found, warn);
  return found;
}

function fromWkt(text: string, warn: Warn): Crs {
  try {
    return fromNodes(parseWkt(text), warn);
  } catch (error) {
    const claimed = error instanceof UsageError ? claimedSystem(text) : undefined;
    if (!(error instanceof UsageError) || !claimed) throw error;
    const reason = `${error.fault.reason} By its name or code, it may be ${crsLabel(withEpsgCode(claimed))}.`;
    throw new UsageError({ ...error.fault, reason });
  }
}

function fromDefinition(text: string, warn: Warn): Crs | undefined {
  if (text.startsWith("{")) return fromNodes(projJsonAsWkt(text), warn);
  if (/^[A-Z_]+\s*(\[|\(\s*")/i.test(text)) return fromWkt(fromArcpySpelling(text), warn);
  if (isArcInfo(text)) return identify(readArcInfo(text, warn));
  return /(^|\s)\+?(proj|init)\s*=/.test(text) ? identify(readProjString(text, warn)) : undefined;
}

/** "EPSG:25832" from a URN or an OGC address, with a plus between the parts of a compound. */
function withoutWrapping(text: string): string {
  const compound = /^(?:urn:ogc:def:crs,|https?:\/\/(?:www\.)?opengis\.net\/def\/crs-compound\?)(.*)$/i.exec(text);
  const parts = compound?.[1]
    .split(/[,&]/)
    .map((part) => part.replace(/^crs:/i, "urn:ogc:def:crs:").replace(/^\d=/, ""));
  const bare = (part: string): string =>
    part
      .replace(/^urn:(?:x-)?ogc:def:crs:(\w+):(?:[\d.]*:)?(\w+)$/i, "$1:$2")
      .replace(/^https?:\/\/(?:www\.)?opengis\.net\/def\/crs\/(\w+)\/[\d.]+\/(\w+)\/?$/i, "$1:$2")
      .replace(/^https?:\/\/(?:www\.)?opengis\.net\/gml\/srs\/epsg\.xml#/i, "EPSG:")
      .replace(/^(urn:adv:crs|adv|ogc):/i, "");
  return (parts ?? [text]).map(bare).join("+");
}

function unknownCrs(text: string, code: string): UsageError {
  const parts = code.split("+").map(rowByCode);
  const search = 'Search for the code with "datumflow crs WORDS".';
  const fault = (reason: string, remedy: string): UsageError => new UsageError({ code: "unknown-crs", reason, remedy });
  if (parts.length === 1 && parts[0]) {
    const { id, name } = parts[0];
    return fault(
      `${id} (${name}) is a system of heights alone.`,
      `Put a horizontal system first: EPSG:4258+${id.slice(5)}.`,
    );
  }
  if (parts.every(Boolean)) return fault(`${quoted(text)} is not a 2D system followed by a vertical one.`, search);
  if (/^(EPSG|ESRI)?:*[\d+]+$/i.test(code)) return fault(`The registry has no system ${quoted(text)}.`, search);
  if (/^(mgrs|utm-band|national-grid)$/i.test(text.trim())) {
    return fault(
      `${quoted(text)} is a kind of grid reference, not a coordinate system.`,
      "In a table, --grid-reference names the column to read, and the stage grid-reference writes one. `datumflow point` takes this name.",
    );
  }
  return fault(
    `${quoted(text)} is not a known coordinate system.`,
    `Give a code such as EPSG:25832, WKT, PROJJSON, a PROJ string or the path of a .prj file. ${search}`,
  );
}

function fromFile(path: string, warn: Warn): Crs {
  let text: string;
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > 2 * MAX_LENGTH) throw new Error("it is not a small text file");
    text = decodeShortText(readFileSync(path));
  } catch (error) {
    const cause =
      (error as NodeJS.ErrnoException).code === "ENOENT" ? "there is no such file" : (error as Error).message;
    const fault = { code: "unknown-crs", file: path, reason: `The coordinate system cannot be read: ${cause}.` };
    throw new UsageError({ ...fault, remedy: "Check the path, or give a code such as EPSG:25832." });
  }
  try {
    return fromText(text, warn);
  } catch (error) {
    throw placed(error, () => ({ file: path }));
  }
}

function fromText(whole: string, warn: Warn, baseDir?: string): Crs {
  if (whole.length > MAX_LENGTH) throw invalidCrs(`The definition is longer than ${MAX_LENGTH} characters.`);
  const trimmed = whole
    .replaceAll("\0", " ")
    .trim()
    .replace(/^ESRI::(?!\d+$)/i, "");
  const dated = /^(.*[^=,])@ ?(\d{4}[\d.T:Z-]*)$/s.exec(trimmed);
  const text = dated ? dated[1].trim() : trimmed;
  const code = /^(urn|https?|adv|ogc):/i.test(text) ? withoutWrapping(text) : text;
  const crs =
    crsByCode(code) ??
    fromDefinition(text, warn) ??
    (baseDir !== undefined && FILE_NAME.test(text) ? fromFile(resolve(baseDir, text), warn) : namedSystem(code, warn));
  if (!crs) throw unknownCrs(text, code);
  const epoch = dated ? parseEpoch(dated[2]) : crs.epoch;
  if (epoch === undefined) return crs;
  if (Number.isNaN(parseEpoch(epoch))) {
    throw invalidCrs(`The epoch of ${quoted(trimmed)} is not a time.`, "Give a decimal year, as in EPSG:9000@2021.5.");
  }
  return { ...crs, epoch };
}

const recentTexts = new Recent<{ readonly crs: Crs; readonly warnings: readonly Parameters<Warn>[] }>();

/** A system that a data file states. Unlike `parseCrs`, it never takes the text for the path of another file. */
export function parseCrsText(text: string, { warn = () => undefined }: Pick<ParseOptions, "warn"> = {}): Crs {
  const { crs, warnings } = recentTexts.get(text, () => {
    const said: Parameters<Warn>[] = [];
    return { crs: fromText(text, (...warning) => said.push(warning)), warnings: said };
  });
  for (const warning of warnings) warn(...warning);
  return crs;
}

/**
 * Reads a code, URN, name, WKT, PROJJSON or PROJ string, or a .prj file that holds one, each with an optional "@epoch".
 * The result has an `id` if its parameters are those of a system in the registry. Throws UsageError.
 */
export function parseCrs(text: string, { baseDir = ".", warn = () => undefined }: ParseOptions = {}): Crs {
  return fromText(text, warn, baseDir);
}
