import { closeSync, openSync, readSync } from "node:fs";
import { basename, extname } from "node:path";
import { UsageError } from "../../src/features/errors.js";
import type { FormatDescriptor } from "../../src/formats/descriptor.js";
import type { ReadOptions } from "../../src/formats/options.js";
import { stemOf } from "../../src/formats/sidecar.js";
import { shownPath } from "./paths.js";
import { formatOfUrl, descriptorOf, FORMAT_NAMES, FORMATS, type Format, type FormatName } from "../formats.js";
import { splitUrl } from "../../src/features/passwords.js";

const SNIFFED_BYTES = 256;

export function withoutGz(path: string): string {
  return formatOfUrl(path) ? path : path.replace(/\.gz$/i, "");
}

/** In lower case, without the dot. */
export function extensionOf(path: string): string {
  return extname(path).slice(1).toLowerCase();
}

/** The file's name without folder and extensions: what `{name}` stands for. For a URL, the database's name. */
export function datasetName(path: string): string {
  if (formatOfUrl(path)) return /\/([^/]+)$/.exec(splitUrl(shownPath(path))?.place ?? "")?.[1] ?? "database";
  const name = basename(withoutGz(path));
  const stem = stemOf(name);
  // As in roads.shp.zip.
  const isZipOfFormat = ({ media, extensions }: Format): boolean =>
    media.zip?.[0] === extensionOf(name) && extensions[0] === extensionOf(stem);
  return stem.includes(".") && FORMATS.some(isZipOfFormat) ? stemOf(stem) : stem;
}

/** The format with this name or extension, in any case, and with or without the "ESRI " of GDAL's names. */
export function formatNamed(name: string): FormatName | undefined {
  const wanted = name.toLowerCase().replace(/^esri /, "");
  return FORMATS.find((format) => format.name === wanted || format.extensions.includes(wanted))?.name;
}

export function formatOfPath(path: string): FormatName | undefined {
  return formatOfUrl(path)?.name ?? formatNamed(extensionOf(withoutGz(path)));
}

/** Whether the input may have several layers: its format has, or its name does not rule out a zip archive. */
export function mayHoldLayers(format: FormatName, path: string): boolean {
  const { holds, media, extensions } = descriptorOf(format);
  if (!media.zip) return holds.layers === "several";
  const extension = extensionOf(path);
  return media.zip.includes(extension) || !extensions.includes(extension);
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

type FormatOptions = ReadOptions & { readonly format?: FormatName };

/** The format that the options name, or that they imply. */
export function statedFormat(options: FormatOptions): FormatName | undefined {
  const isGiven = (key: string): boolean => Reflect.get(options, key) !== undefined;
  return options.format ?? FORMATS.find(({ impliedBy }) => impliedBy?.some(isGiven))?.name;
}

/** The start of a file as signatures describe it. */
function startOf(path: string): string {
  const bytes = firstBytes(path, SNIFFED_BYTES).toString("latin1");
  const text = /^(\xff\xfe|\xfe\xff)/.test(bytes) ? bytes.slice(2).replaceAll("\0", "") : bytes;
  return text.replace(/^(\xef\xbb\xbf)?\s*/, "");
}

function matchLength(signature: string | RegExp, start: string): number {
  if (typeof signature === "string") return start.startsWith(signature) ? signature.length : 0;
  return signature.exec(start)?.[0].length ?? 0;
}

/** The format whose signature matches the most of `start`. */
export function formatBySignature<Name extends string>(
  formats: readonly Pick<FormatDescriptor<Name>, "name" | "signatures">[],
  start: string,
): Name | undefined {
  const matches = formats.flatMap(({ name, signatures = [] }) =>
    signatures.map((signature) => ({ name, length: matchLength(signature, start) })),
  );
  return matches.sort((a, b) => b.length - a.length).find(({ length }) => length > 0)?.name;
}

/** The format that the extension names, unless the file starts like one of its lookalikes. */
function namedOrLookalike(named: FormatName, path: string): FormatName | undefined {
  const { lookalikes } = descriptorOf(named);
  if (!lookalikes) return named;
  const start = startOf(path);
  const lookalike = lookalikes.find(({ signature }) => signature.test(start));
  return lookalike ? formatNamed(lookalike.format) : named;
}

function checkNotPart(name: string): void {
  const remedy = FORMATS.find(({ sidecars }) => sidecars?.remedyForPart && sidecars.parts.includes(extensionOf(name)))
    ?.sidecars?.remedyForPart;
  if (remedy) throw new UsageError({ code: "unknown-format", reason: "This file only accompanies the data.", remedy });
}

/** The format of the file at `path`, which was given as `name`; `name` is null for a pipe. */
export function formatOfInput(path: string, name: string | null, options: FormatOptions): FormatName | undefined {
  if (options.format) return options.format;
  const named = name === null ? undefined : formatOfPath(name);
  if (named) return namedOrLookalike(named, path);
  const start = startOf(path);
  if (name !== null) checkNotPart(name);
  const piped = name === null ? FORMATS.find(({ pipeSignature }) => pipeSignature?.test(start)) : undefined;
  return formatBySignature(FORMATS, start) ?? statedFormat(options) ?? piped?.name;
}

/** Formats that users bring, and for which no --input-format would help. */
const BY_GDAL = /^(kml|kmz|gpx|osm|topojson|mif|xtf|itf|e00|dgn|ods)$/;

export function unknownFormat(file: string, side: "input" | "output"): UsageError {
  const extension = extensionOf(file);
  if (BY_GDAL.test(extension)) {
    const [verb, remedy] =
      side === "input"
        ? ["read", "Convert it first with QGIS, or with: ogr2ogr out.gpkg FILE"]
        : ["write", `Write a .gpkg, and convert that with QGIS or ogr2ogr.`];
    const reason = `datumflow does not ${verb} .${extension} files.`;
    return new UsageError({ code: "unknown-format", file: shownPath(file), reason, remedy });
  }
  const extensions = FORMATS.flatMap(({ extensions }) => (extensions.length ? `.${extensions[0]}` : [])).join(", ");
  return new UsageError({
    code: "unknown-format",
    file: shownPath(file),
    reason: `The name does not tell the ${side}'s format (known extensions: ${extensions}).`,
    remedy: `Give --${side}-format (in a config, \`format\`): one of ${FORMAT_NAMES.join(", ")}.`,
  });
}
