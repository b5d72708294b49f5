// roads.shp and roads.csv both take their CRS from roads.prj, so writing one can change what the other means.
// A "table" here is a file that prefers a .prj of its whole name, roads.csv.prj: giving it one keeps its meaning.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { sameCrs } from "../../src/crs/compare.js";
import { parseCrsText } from "../../src/crs/parse.js";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import type { Layer } from "../../src/features/layer.js";
import type { Warn } from "../../src/features/ledger.js";
import { crsTextOfPrj, isPrj } from "../../src/formats/prj.js";
import { findSidecar, stemOf } from "../../src/formats/sidecar.js";
import { fileIdentity, shownPath } from "../files/paths.js";
import { FORMATS } from "../formats.js";
import { extensionOf, formatOfPath, withoutGz } from "../files/format-choice.js";

/** A .prj to be written under a table's whole name. It is empty where the table had no CRS. */
export interface OwnPrj {
  readonly path: string;
  readonly content: Buffer;
}

export interface SharedSidecars {
  /** Those of the output's sidecars that stay as they are. */
  readonly kept: readonly string[];
  readonly ownPrjs: readonly OwnPrj[];
}

const TABLE_FORMATS = FORMATS.filter(({ sidecars }) => sidecars?.prj === "by-name-first");

function isAmong(paths: readonly string[], path: string): boolean {
  return paths.map(fileIdentity).includes(fileIdentity(path));
}

function ownPrjPath(table: string): string {
  return `${withoutGz(table)}.prj`;
}

/** The tables that would read this output's .prj: roads.csv beside roads.shp. None if its .prj can take another name. */
function tablesBeside(output: string): string[] {
  const format = FORMATS.find(({ extensions }) => extensions[0] === extensionOf(output));
  if (format?.sidecars?.prj !== "by-stem") return [];
  const extensions = TABLE_FORMATS.flatMap((table) => table.extensions);
  const plain = extensions.flatMap((extension) => findSidecar(output, extension) ?? []);
  const gzipped = extensions.map((extension) => `${stemOf(output)}.${extension}.gz`);
  return [...plain, ...gzipped.filter((path) => existsSync(path))];
}

/** The input tables that would take the output's .prj for theirs, although the features have left their CRS. */
function reprojectedTables(sidecars: readonly string[], inputFiles: readonly string[], layer: Layer): string[] {
  if (!layer.changed.xy) return [];
  const prjStems = sidecars.filter(isPrj).map(stemOf);
  // A table may have any extension, so any of its files that is no sidecar counts.
  const isTable = (file: string): boolean =>
    TABLE_FORMATS.some(
      (format) =>
        format.name === formatOfPath(file) ||
        (format.name === layer.native?.format && !format.sidecars?.parts.includes(extensionOf(file))),
    );
  return inputFiles.filter((file) => isTable(file) && isAmong(prjStems, stemOf(withoutGz(file))));
}

/** Whether a .prj states the layer's CRS in WKT 1, which is all that readers of Shapefiles know. */
function statesCrsOf(prj: string, { crs }: Layer): boolean {
  const text = crsTextOfPrj(readFileSync(prj)) ?? "";
  try {
    return !!crs && /^(PROJCS|GEOGCS|COMPD_CS)\b/.test(text) && sameCrs(parseCrsText(text, {}), crs);
  } catch (error) {
    if (error instanceof DatumflowError) return false;
    throw error;
  }
}

/** Keeps each table that would read the output's .prj in the CRS that it has now. */
function protectTables(output: string, reprojected: readonly string[], layer: Layer, warn: Warn): SharedSidecars {
  const lacksOwnPrj = (table: string): boolean => !findSidecar(ownPrjPath(table), "prj");
  const inputs = reprojected.filter(lacksOwnPrj);
  const bystanders = tablesBeside(output).filter((table) => !isAmong(reprojected, table) && lacksOwnPrj(table));
  if (inputs.length + bystanders.length === 0) return { kept: [], ownPrjs: [] };

  const copyFor = (table: string, content: Buffer): OwnPrj => ({ path: ownPrjPath(table), content });
  const copyAndWarn = (table: string, content: Buffer): OwnPrj => {
    const message = `${shownPath(table)} and ${shownPath(output)} share a name but not a CRS. ${shownPath(ownPrjPath(table))} keeps datumflow from reading the table in the output's, but GDAL ignores that file; another name is safer.`;
    warn("shared-prj", message);
    return copyFor(table, content);
  };
  const noCrs = Buffer.alloc(0);
  const prj = findSidecar(withoutGz(output), "prj");
  if (!prj) return { kept: [], ownPrjs: inputs.map((table) => copyAndWarn(table, noCrs)) };

  const kept = statesCrsOf(prj, layer) ? [prj] : [];
  // A .prj that is shared already may never have been the table's, and reading the table warns of that.
  if (existsSync(output)) return { kept, ownPrjs: [] };

  const content = readFileSync(prj);
  // The .prj is about to be replaced, so every table gets a copy of the old one.
  if (kept.length === 0)
    return { kept, ownPrjs: [...inputs, ...bystanders].map((table) => copyAndWarn(table, content)) };

  // The .prj states the target CRS, so it cannot be that of a table that was reprojected to it.
  const ofInputs = inputs.map((table) => copyAndWarn(table, noCrs));
  return { kept, ownPrjs: [...ofInputs, ...bystanders.map((table) => copyFor(table, content))] };
}

function inputHarmed(output: string, reason: string): UsageError {
  const remedy = "Write to another name or folder: an input is never replaced.";
  return new UsageError({ code: "output-is-input", file: shownPath(output), reason, remedy });
}

/** The output's sidecars that are files of the input too. Only a .prj that is true of both may be. */
function sharedWithInput(
  output: string,
  sidecars: readonly string[],
  inputFiles: readonly string[],
  layer: Layer,
): string[] {
  const present = sidecars.filter((path) => existsSync(path));
  if (present.length === 0) return [];
  const read = new Set(inputFiles.map(fileIdentity));
  const shared = present.filter((path) => read.has(fileIdentity(path)));
  const staysTrue = (path: string): boolean => isPrj(path) && (layer.crsText !== undefined || statesCrsOf(path, layer));
  const harmed = shared.find((path) => !staysTrue(path));
  if (harmed) throw inputHarmed(output, `The output would replace ${shownPath(harmed)}, which belongs to the input.`);
  return shared;
}

/** What must be done for the files that share an output's `sidecars`. Fails where an input would be harmed. */
export function planSharedSidecars(
  output: string,
  sidecars: readonly string[],
  inputFiles: readonly string[],
  layer: Layer,
  warn: Warn,
): SharedSidecars {
  const ofInput = sharedWithInput(output, sidecars, inputFiles, layer);
  const reprojected = reprojectedTables(sidecars, inputFiles, layer);
  // a.csv and a.csv.gz have no name for a .prj that only one of them reads.
  const twin = reprojected.find((table) => fileIdentity(withoutGz(table)) === fileIdentity(withoutGz(output)));
  if (twin) throw inputHarmed(output, `The output's .prj would also be taken for that of ${shownPath(twin)}.`);
  const { kept, ownPrjs } = protectTables(output, reprojected, layer, warn);
  return { kept: [...ofInput, ...kept], ownPrjs };
}

/** One that exists by now stays: the same job has since written that table, with its true CRS. */
export function writeOwnPrjs(ownPrjs: readonly OwnPrj[]): void {
  for (const { path, content } of ownPrjs) if (!existsSync(path)) writeFileSync(path, content);
}
