import type { Problem } from "../../src/features/errors.js";
import type { JsonError } from "../../src/formats/geojson/cursor.js";
import { MAX_RECORD_BYTES } from "../../src/formats/limits.js";

export const TRUNCATED: Problem = {
  code: "truncated",
  reason: "The file ends in the middle of its JSON, so it is truncated.",
  remedy: "Download, copy or export it again.",
};

export const TOO_LARGE: Problem = {
  code: "too-large",
  reason: `One feature or member is larger than the limit of ${MAX_RECORD_BYTES >> 20} MB.`,
  remedy: "Split it into smaller features, or check the file for a brace that is never closed.",
};

export const NOT_UTF8: Problem = {
  code: "bad-encoding",
  reason: "The text is not valid UTF-8.",
  remedy: "Name the file's encoding with --encoding (input.encoding), such as windows-1252.",
};

export function jsonProblem({ code, message }: JsonError): Problem {
  const remedy = code === "too-deep" ? "Flatten that value." : "Mend the text there, or export the file again.";
  return { code, reason: message, remedy };
}

export function notGeoJson(reason: string): Problem {
  const remedy = "Export it as GeoJSON, or name its real format with --input-format (input.format).";
  return { code: "not-geojson", reason, remedy };
}

export function unreadJsonFg(what: string): Problem {
  return {
    code: "json-fg",
    reason: `This is JSON-FG with ${what}, which datumflow does not read.`,
    remedy: "Ask the server for GeoJSON (f=json), or export the data as GeoPackage.",
  };
}

/** Valid JSON that is not a valid feature. It costs only that feature. */
export class BadFeature extends Error {
  readonly problem: Problem;

  constructor(code: string, reason: string, remedy = "Mend the feature, or set it aside with --on-error skip.") {
    super(reason);
    this.problem = { code, reason, remedy };
  }
}
