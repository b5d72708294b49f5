import { closeSync, openSync, readSync } from "node:fs";
import { basename, extname } from "node:path";
import { UsageError } from "../src/features/errors.js";
import { FORMAT_NAMES, type FormatName } from "../src/formats/options.js";

const EXTENSIONS: Record<FormatName, readonly string[]> = {
  geojson: ["geojson", "json"],
  geojsonseq: ["geojsons", "geojsonseq"],
  ndjson: ["ndjson", "geojsonl", "jsonl", "ndgeojson"],
  shapefile: ["shp", "zip", "shz", "dbf"],
  csv: ["csv", "tsv", "txt", "psv", "xyz"],
  geopackage: ["gpkg"],
  flatgeobuf: ["fgb"],
};

const SIGNATURES: readonly (readonly [start: string, format: FormatName])[] = [
  ["SQLite format 3", "geopackage"],
  ["fgb\x03", "flatgeobuf"],
  ["\0\0\x27\n", "shapefile"],
  ["PK\x03\x04", "shapefile"],
  ["\x1e", "geojsonseq"],
  ["{", "geojson"],
];

export function isTextFormat(format: FormatName): boolean {
  return format === "csv" || format.includes("json");
}

export function withoutGz(path: string): string {
  return path.replace(/\.gz$/i, "");
}

/** The file's name without folder and extensions: what `{name}` stands for. */
export function stemOf(path: string): string {
  const name = basename(withoutGz(path)).replace(/\.shp\.zip$/i, ".zip");
  return name.slice(0, name.length - extname(name).length);
}

/** The format with this name or extension, in any case. */
export function formatNamed(name: string): FormatName | undefined {
  const wanted = name.toLowerCase().replace(/^esri /, "");
  return FORMAT_NAMES.find((format) => format === wanted || EXTENSIONS[format].includes(wanted));
}

export function formatOfPath(path: string): FormatName | undefined {
  return formatNamed(extname(withoutGz(path)).slice(1));
}

export function firstBytes(path: string, count: number): Buffer {
  const file = openSync(path, "r");
  try {
    const bytes = Buffer.alloc(count);
    return bytes.subarray(0, readSync(file, bytes, 0, count, 0));
  } finally {
    closeSync(file);
  }
}

export function formatOfContent(path: string): FormatName | undefined {
  const start = firstBytes(path, 256)
    .toString("latin1")
    .replace(/^(\xef\xbb\xbf)?\s*/, "");
  return SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
}

export function unknownFormat(file: string, side: "input" | "output"): UsageError {
  const extensions = FORMAT_NAMES.map((format) => `.${EXTENSIONS[format][0]}`).join(", ");
  return new UsageError({
    code: "unknown-format",
    file,
    reason: `The name does not tell the ${side}'s format (known extensions: ${extensions}).`,
    remedy: `Give --${side}-format (in a config, \`format\`): one of ${FORMAT_NAMES.join(", ")}.`,
  });
}
