// roads.shp and roads.csv both take their CRS from roads.prj, so writing one can change what the other means.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { sameCrs } from "../src/crs/compare.js";
import { parseCrsText } from "../src/crs/parse.js";
import { DatumflowError, UsageError } from "../src/features/errors.js";
import type { Layer } from "../src/features/layer.js";
import type { Warn } from "../src/features/ledger.js";
import { TABLE_EXTENSIONS } from "../src/formats/csv/sidecars.js";
import { crsTextOfPrj } from "../src/formats/prj.js";
import { findSidecar } from "../src/formats/sidecar.js";
import { fileIdentity, shownPath } from "./files/paths.js";
import { withoutGz } from "./formats.js";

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

/** The tables beside a Shapefile that would take its .prj for theirs. */
function tablesBeside(shapefile: string): string[] {
  const plain = TABLE_EXTENSIONS.flatMap((extension) => findSidecar(shapefile, extension) ?? []);
  const packed = TABLE_EXTENSIONS.map((extension) => shapefile.replace(/\.shp$/i, `${extension}.gz`));
  const tables = [...plain, ...packed.filter((path) => existsSync(path))];
  return tables.filter((table) => !findSidecar(`${withoutGz(table)}.prj`, "prj"));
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

function sharedWithTables(output: string, inputFiles: readonly string[], layer: Layer, warn: Warn): SharedSidecars {
  const tables = /\.shp$/i.test(output) ? tablesBeside(output) : [];
  const prj = tables.length ? findSidecar(output, "prj") : undefined;
  const kept = prj && suitsShapefile(prj, layer) ? [prj] : [];
  // A .prj that is shared already may never have been the table's, and reading the table warns of that.
  if (prj && existsSync(output)) return { kept, pins: [] };
  const isMovedInput = (table: string): boolean =>
    layer.changed.xy && inputFiles.map(fileIdentity).includes(fileIdentity(table));
  const pins = tables.flatMap((table): Pin[] => {
    // The features have left the system that they were read in, so a .prj that suits them now is not the table's.
    const isOwn = prj && !(kept.length && isMovedInput(table));
    if (!isOwn && !isMovedInput(table)) return [];
    const path = `${withoutGz(table)}.prj`;
    const message = `${shownPath(table)} and ${shownPath(output)} share a name but not a CRS. ${shownPath(path)} keeps datumflow from reading the table in the Shapefile's, but GDAL ignores that file; another name is safer.`;
    if (!isOwn || kept.length === 0) warn("shared-prj", message);
    return [{ path, content: isOwn ? readFileSync(prj) : Buffer.alloc(0) }];
  });
  return { kept, pins };
}

/** What must be done for the files that share an output's `companions`. Fails where it needs an input's file. */
export function sharedSidecars(
  output: string,
  companions: readonly string[],
  inputFiles: readonly string[],
  layer: Layer,
  warn: Warn,
): SharedSidecars {
  const present = companions.filter((path) => existsSync(path));
  const read = present.length ? new Set(inputFiles.map(fileIdentity)) : undefined;
  const ofInputs = present.filter((path) => read?.has(fileIdentity(path)));
  const stillTrue = (path: string): boolean =>
    /\.prj$/i.test(path) && (layer.crsText !== undefined || suitsShapefile(path, layer));
  const needed = ofInputs.find((path) => !stillTrue(path));
  if (needed) {
    const reason = `The output would replace ${shownPath(needed)}, which belongs to the input.`;
    const remedy = "Write to another name or folder: an input is never replaced.";
    throw new UsageError({ code: "output-is-input", file: shownPath(output), reason, remedy });
  }
  const { kept, pins } = sharedWithTables(output, inputFiles, layer, warn);
  return { kept: [...ofInputs, ...kept], pins };
}

/** A table that the same job has written since it was planned has brought its own. */
export function writePins(pins: readonly Pin[]): void {
  for (const { path, content } of pins) if (!existsSync(path)) writeFileSync(path, content);
}
