import { UsageError } from "../features/errors.js";
import type { Crs } from "./model.js";
import { crsByCode } from "./registry.js";

export interface ParseOptions {
  /** The folder that the path of a .prj is relative to. */
  readonly baseDir?: string;
  readonly warn?: (message: string) => void;
}

export function parseCrs(text: string, _options: ParseOptions = {}): Crs {
  const crs = crsByCode(text);
  if (crs) return crs;
  throw new UsageError({ code: "unknown-crs", reason: `Unknown system "${text}".`, remedy: "Give an EPSG code." });
}
