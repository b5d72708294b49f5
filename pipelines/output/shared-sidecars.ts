// roads.shp and roads.csv both take their CRS from roads.prj, so writing one can change what the other means.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { sameCrs } from "../../src/crs/compare.js";
import { parseCrsText } from "../../src/crs/parse.js";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import type { Layer } from "../../src/features/layer.js";
import type { Warn } from "../../src/features/ledger.js";
import { TABLE_EXTENSIONS } from "../../src/formats/csv/sidecars.js";
import { crsTextOfPrj } from "../../src/formats/prj.js";
import { findSidecar, stemOf } from "../../src/formats/sidecar.js";
import { fileIdentity, shownPath } from "../files/paths.js";
import { formatOfPath, withoutGz } from "../job/format-choice.js";

/** A table's own .prj, which keeps its meaning when a Shapefile of its name arrives. Empty where it had no CRS. */
export interface Pin {
  readonly path: string;
  readonly content: Buffer;
}

export interface SharedSidecars {
  /** Those of the output's companions that stay as they are. */
  readonly kept: readonly string[];
  readonly pins: readonly Pin[];
}

/** The tables beside a Shapefile that have its name. */
function tablesBeside(shapefile: string): string[] {
  const plain = TABLE_EXTENSIONS.flatMap((extension) => findSidecar(shapefile, extension) ?? []);
  const packed = TABLE_EXTENSIONS.map((extension) => shapefile.replace(/\.shp$/i, `${extension}.gz`));
  return [...plain, ...packed.filter((path) => existsSync(path))];
}

/** Whether a .prj states the layer's CRS in the older WKT, which is all that readers of Shapefiles know. */
function suitsShapefile(prj: string, { crs }: Layer): boolean {
  const text = crsTextOfPrj(readFileSync(prj)) ?? "";
  try {
    return !!crs && /^(PROJCS|GEOGCS|COMPD_CS)\b/.test(text) && sameCrs(parseCrsText(text, {}), crs);
  } catch (error) {
    if (error instanceof DatumflowError) return false;
    throw error;
  }
}

/** The tables among the inputs, under any extension, that have moved and would take the output's .prj for theirs. */
function movedTables(sidecars: readonly string[], inputFiles: readonly string[], layer: Layer): string[] {
  if (!layer.changed.xy) return [];
  const prjs = sidecars.filter((path) => /\.prj$/i.test(path)).map(stemOf);
  const isTable = (file: string): boolean =>
    formatOfPath(file) === "csv" || (layer.native?.format === "csv" && !/\.(prj|csvt)$/i.test(file));
  return inputFiles.filter(
    (file) => isTable(file) && prjs.map(fileIdentity).includes(fileIdentity(stemOf(withoutGz(file)))),
  );
}

function sharedWithTables(output: string, moved: readonly string[], layer: Layer, warn: Warn): SharedSidecars {
  const isMoved = (table: string): boolean => moved.map(fileIdentity).includes(fileIdentity(table));
  const others = /\.shp$/i.test(output) ? tablesBeside(output).filter((table) => !isMoved(table)) : [];
  const tables = [...moved, ...others].filter((table) => !findSidecar(`${withoutGz(table)}.prj`, "prj"));
  const prj = tables.length ? findSidecar(withoutGz(output), "prj") : undefined;
  const kept = prj && suitsShapefile(prj, layer) ? [prj] : [];
  // A .prj that is shared already may never have been the table's, and reading the table warns of that.
  if (prj && existsSync(output)) return { kept, pins: [] };
  const pins = tables.flatMap((table): Pin[] => {
    // The features have left the system that they were read in, so a .prj that suits them now is not the table's.
    const isOwn = prj && !(kept.length && isMoved(table));
    if (!isOwn && !isMoved(table)) return [];
    const path = `${withoutGz(table)}.prj`;
    const message = `${shownPath(table)} and ${shownPath(output)} share a name but not a CRS. ${shownPath(path)} keeps datumflow from reading the table in the output's, but GDAL ignores that file; another name is safer.`;
    if (!isOwn || kept.length === 0) warn("shared-prj", message);
    return [{ path, content: isOwn ? readFileSync(prj) : Buffer.alloc(0) }];
  });
  return { kept, pins };
}

function inputHarmed(output: string, reason: string): UsageError {
  const remedy = "Write to another name or folder: an input is never replaced.";
  return new UsageError({ code: "output-is-input", file: shownPath(output), reason, remedy });
}

/** What must be done for the files that share an output's `companions`. Fails where it needs an input's file. */
export function sharedSidecars(
  output: string,
  sidecars: readonly string[],
  inputFiles: readonly string[],
  layer: Layer,
  warn: Warn,
): SharedSidecars {
  const present = sidecars.filter((path) => existsSync(path));
  const read = present.length ? new Set(inputFiles.map(fileIdentity)) : undefined;
  const ofInputs = present.filter((path) => read?.has(fileIdentity(path)));
  const stillTrue = (path: string): boolean =>
    /\.prj$/i.test(path) && (layer.crsText !== undefined || suitsShapefile(path, layer));
  const needed = ofInputs.find((path) => !stillTrue(path));
  if (needed) throw inputHarmed(output, `The output would replace ${shownPath(needed)}, which belongs to the input.`);
  const moved = movedTables(sidecars, inputFiles, layer);
  // a.csv and a.csv.gz have no name for a .prj that only one of them reads.
  const twin = moved.find((table) => fileIdentity(withoutGz(table)) === fileIdentity(withoutGz(output)));
  if (twin) throw inputHarmed(output, `The output's .prj would also be taken for that of ${shownPath(twin)}.`);
  const { kept, pins } = sharedWithTables(output, moved, layer, warn);
  return { kept: [...ofInputs, ...kept], pins };
}

/** A table that the same job has written since it was planned has brought its own. */
export function writePins(pins: readonly Pin[]): void {
  for (const { path, content } of pins) if (!existsSync(path)) writeFileSync(path, content);
}
