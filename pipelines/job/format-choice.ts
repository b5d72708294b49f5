import { closeSync, openSync, readSync } from "node:fs";
import { basename, extname } from "node:path";
import { UsageError } from "../../src/features/errors.js";
import { FORMAT_NAMES, type FormatName, type ReadOptions } from "../../src/formats/options.js";
import { shownPath } from "../files/paths.js";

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
  ["[", "geojson"],
];

export function isTextFormat(format: FormatName): boolean {
  return format === "csv" || format.includes("json");
}

export function withoutGz(path: string): string {
  return path.replace(/\.gz$/i, "");
}

/** The file's name without folder and extensions: what `{name}` stands for. */
export function datasetName(path: string): string {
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

export function firstBytes(path: string, count: number, from = 0): Buffer {
  const file = openSync(path, "r");
  try {
    const bytes = Buffer.alloc(count);
    return bytes.subarray(0, readSync(file, bytes, 0, count, from));
  } finally {
    closeSync(file);
  }
}

/** The options that only a table has a use for tell its format as well as `format` does. */
export function statedFormat({
  format,
  x,
  wkt,
  delimiter,
}: ReadOptions & { x?: unknown; wkt?: unknown; delimiter?: unknown }): FormatName | undefined {
  return format ?? ((x ?? wkt ?? delimiter) === undefined ? undefined : "csv");
}

/** The format of the file at `path`, which was given as `name`; `name` is null for a pipe. */
export function formatOfInput(path: string, name: string | null, options: ReadOptions): FormatName | undefined {
  const named = options.format ?? (name === null ? undefined : formatOfPath(name));
  if (named && (named !== "csv" || options.format)) return named;
  const bytes = firstBytes(path, 256).toString("latin1");
  const text = /^(\xff\xfe|\xfe\xff)/.test(bytes) ? bytes.slice(2).replaceAll("\0", "") : bytes;
  const start = text.replace(/^(\xef\xbb\xbf)?\s*/, "");
  // Rejects are JSON under any name, and so is many a download that ends in .txt.
  if (named) return /^\{\s*"[^"]*"\s*:/.test(start) ? "geojson" : named;
  // A .shx starts like a .shp.
  if (name !== null && /\.(shx|prj|cpg)$/i.test(name)) {
    throw new UsageError({
      code: "unknown-format",
      reason: "This file only accompanies the data.",
      remedy: "Give the .shp, or the table, of the same name.",
    });
  }
  const isPipedText = name === null && /^[^<\0][^\0]*$/.test(start);
  const signed = SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
  return signed ?? statedFormat(options) ?? (isPipedText ? "csv" : undefined);
}

export function unknownFormat(file: string, side: "input" | "output"): UsageError {
  const extensions = FORMAT_NAMES.map((format) => `.${EXTENSIONS[format][0]}`).join(", ");
  return new UsageError({
    code: "unknown-format",
    file: shownPath(file),
    reason: `The name does not tell the ${side}'s format (known extensions: ${extensions}).`,
    remedy: `Give --${side}-format (in a config, \`format\`): one of ${FORMAT_NAMES.join(", ")}.`,
  });
}
