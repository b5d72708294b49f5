// Chooses the action for each item, before anything is written.
import { basename, dirname, extname } from "node:path";
import { setImmediate } from "node:timers/promises";
import { throwIfAborted } from "../../pipelines/abort.js";
import type { InputConfig } from "../../pipelines/config/types.js";
import { formatOfPath, withoutGz } from "../../pipelines/files/format-choice.js";
import { resolvePath, statOf } from "../../pipelines/files/paths.js";
import type { Stamp } from "../../pipelines/files/stamps.js";
import { explained } from "../../pipelines/files/system-errors.js";
import { descriptorOf, isWritten, type FormatName } from "../../pipelines/formats.js";
import { Input, withInput } from "../../pipelines/input/input.js";
import { listLayers } from "../../pipelines/input/list-layers.js";
import { groupsOf } from "../../pipelines/job/documents.js";
import type { InputGroup, InputSpec } from "../../pipelines/job/model.js";
import { filledPath, isPerInput } from "../../pipelines/job/placeholders.js";
import { notesInto } from "../../pipelines/report/input-record.js";
import { SMALL_BYTES } from "../../pipelines/runner/run-small.js";
import { survivors } from "../../pipelines/stages/apply-stage.js";
import { misplacement } from "../../src/crs/checks/footprint.js";
import type { Crs } from "../../src/crs/model.js";
import { DatumflowError, faultOf, type Problem } from "../../src/features/errors.js";
import type { Warning } from "../../src/features/ledger.js";
import { IGNORED_NOTES } from "../../src/features/notes.js";
import { sampledVertices } from "../../transforms/reproject/systems.js";
import type { Foreign } from "../holding/foreign.js";
import type { Item } from "../holding/items.js";
import { isGeodata, natureWithout, type Dataset } from "../holding/probe.js";
import { pathBelow, targetOf, type Migration } from "./context.js";
import { fieldNumbersOf, type FieldNumbers } from "./field-numbers.js";
import type { Action } from "./model.js";
import { placesIn, type OldLayer } from "./old-systems.js";

export interface Decision {
  readonly item: Item;
  /** An archive is "unpacked" at first. Its action is known only once its files have been migrated. */
  readonly action: Action | "unpacked";
  readonly kind?: string;
  readonly note?: string;
  readonly problem?: Problem;
  readonly warnings?: readonly Warning[];
  /** Of a dataset that is transformed: what runs, and the CRS of each of its specs. */
  readonly group?: InputGroup;
  readonly systems?: readonly (Crs | undefined)[];
  /** To be judged once it is known where all the old data lies. */
  readonly fieldNumbers?: readonly FieldNumbers[];
  /** Of its files, as they were when this was decided. */
  readonly stamps?: readonly Stamp[];
}

/** datumflow's hidden files: the state of `skipUnchanged`, and outputs that a killed run left unfinished. */
const OWN_FILES = /(^|\/)\.[^/]+\.datumflow(\.json$|\/)/;
/** The codes by which readers say that a file is something else, rather than damaged. */
const NO_GEODATA = /^(not?|empty)-/;
/** The documents whose rows can be sampled without reading all of the file once more. */
const WITH_TABLES: readonly FormatName[] = ["geopackage", "xlsx"];
const WAVE_SIZE = 16;
const WEB_WARNING = {
  code: "left-wgs84",
  message:
    "It was in WGS 84, as its format implies, and is now in the target CRS, which web maps cannot show. If one uses it, add it to --keep.",
};

export function leftBehind(item: Item, { title, remedy }: Foreign): Decision {
  const problem = { code: "unsupported-format", reason: `${title}: datumflow cannot transform this.`, remedy };
  return { item, action: "not-migrated", kind: title, problem };
}

export function failure(item: Item, error: unknown): Decision {
  const { code, reason, remedy } = faultOf(explained(error, item.path));
  return { item, action: "failed", problem: { code, reason, remedy } };
}

function rejectsOf(input: InputConfig, migration: Migration): InputSpec["rejects"] {
  const { options, archive, folder, settings } = migration;
  if (options.onError !== "skip") return undefined;
  if (archive || options.rejects === undefined) {
    const inner = pathBelow(folder, input.path).replaceAll("/", "_");
    const beside = archive ? `${archive.target}.${inner}` : targetOf(input.path, migration);
    return { path: `${beside}.rejects.ndjson`, shared: false };
  }
  const found = { input, dir: pathBelow(folder, dirname(input.path)) || "." };
  const path = resolvePath(settings.baseDir, filledPath(options.rejects, found));
  return { path, shared: !isPerInput(options.rejects) };
}

export function inputOf(path: string, { format }: Dataset, { options }: Migration): InputConfig {
  return { path, format, assumeCrs: options.assume, epoch: options.epoch };
}

function inGzip(title: string): Foreign {
  return { title: `${title} in gzip`, remedy: "Unpack it first." };
}

/** What stands in the way of writing a dataset under its own name. */
function unwritable(path: string, { format }: Dataset): Foreign | undefined {
  const { title, media, sidecars, extensions } = descriptorOf(format);
  if (!isWritten(format)) return { title, remedy: "Write it in another format with `datumflow convert`." };
  if (path !== withoutGz(path) && !media.gzip) return inGzip(title);
  if (sidecars?.prj !== "by-stem" || formatOfPath(path) === format) return undefined;
  const remedy = `Name it .${extensions[0]}; if it is a backup, leave it out with --exclude.`;
  return { title: `${title} named ${extname(path) || basename(path)}`, remedy };
}

/** Old coordinates under a new .prj must not pass. */
async function misplacementIn(crs: Crs, input: Input): Promise<Problem | undefined> {
  const problem = await misplacement(crs, await sampledVertices(input));
  if (!problem) return undefined;
  const reason = `It is said to be in the target CRS already, but its coordinates are not. ${problem.reason}`;
  return { code: problem.code, reason, remedy: problem.remedy };
}

/** A sample misses the few features that someone has added in the old system. They are among the outermost. */
async function straysIn(crs: Crs, input: Input): Promise<Warning[]> {
  const outermost: ([number, number] | undefined)[] = [];
  for await (const { batch, ledger } of input.decoded()) {
    const { xy } = survivors(batch, ledger).geometries;
    for (let i = 0; i < xy.length; i += 2) {
      // Rows without a position often hold zeros.
      if (!xy[i] && !xy[i + 1]) continue;
      for (let axis = 0; axis < 2; axis++) {
        if (xy[i + axis] < (outermost[axis]?.[axis] ?? Infinity)) outermost[axis] = [xy[i], xy[i + 1]];
        if (xy[i + axis] > (outermost[2 + axis]?.[axis] ?? -Infinity)) outermost[2 + axis] = [xy[i], xy[i + 1]];
      }
    }
  }
  for (const vertex of outermost) {
    const problem = vertex && (await misplacement(crs, Float64Array.of(...vertex, 0, NaN)));
    if (!problem) continue;
    const message = `It is copied as being in the target CRS, but not all its coordinates are. ${problem.reason} Move those features in a GIS.`;
    return [{ code: "strays", message }];
  }
  return [];
}

/** A document is rewritten without a look at its fields, and may have tables that are no part of the run. */
async function numbersOfLayers(input: InputConfig): Promise<FieldNumbers[]> {
  const names = (await listLayers(input)).map(({ name }) => name);
  const all: FieldNumbers[] = [];
  for (const layer of names.length > 1 ? names : [undefined]) {
    try {
      all.push(
        await withInput({ ...input, layer }, IGNORED_NOTES, async (one) => fieldNumbersOf(await one.sample(), layer)),
      );
    } catch (error) {
      // Such as a view that cannot be run, which is migrated all the same.
      if (!(error instanceof DatumflowError)) throw error;
    }
  }
  return all;
}

async function decideDataset(item: Item, dataset: Dataset, old: OldLayer[], migration: Migration): Promise<Decision> {
  const { routes, options, settings, overwrite } = migration;
  const { format } = dataset;
  const { title: kind, writeOptions, holds } = descriptorOf(format);
  const input = inputOf(item.path, dataset, migration);
  const output = { path: targetOf(item.path, migration), format, overwrite };
  const [group] = await groupsOf({ input, outputs: [output], rejects: rejectsOf(input, migration) }, routes.asked);
  const isDocument = group.specs.some(({ asDocument }) => asDocument);
  // From its features, it would lose its other layers and its styles.
  if (!isDocument && item.path !== withoutGz(item.path) && holds.layers === "several")
    return leftBehind(item, inGzip(kind));
  const fieldNumbers = isDocument && WITH_TABLES.includes(format) ? await numbersOfLayers(input) : [];
  const [systems, stamps, specs]: [(Crs | undefined)[], Stamp[], InputSpec[]] = [[], [], []];
  const strays: Warning[] = [];
  const remarks = { notes: [], warnings: [] };
  let [hasGeodata, isInTarget, isAssumed] = [false, true, false];
  for (const spec of group.specs) {
    const config = { ...spec.input, asDocument: spec.asDocument };
    const opened = await Input.open(config, notesInto(remarks), settings.baseDir, options.signal);
    try {
      const { crs } = opened.layer;
      systems.push(crs);
      stamps.push(...opened.stamps);
      const wasForWeb = opened.opened.crsIsDefault && crs?.kind === "geographic" && routes.target.kind !== "geographic";
      // A spatial index that the file did not have would reorder its features.
      const isUnindexed = !spec.asDocument && "index" in writeOptions && !opened.layer.isSortedByPlace;
      const outputs = isUnindexed ? spec.outputs.map((one) => ({ ...one, index: false })) : spec.outputs;
      specs.push({ ...spec, outputs, warnings: wasForWeb ? [WEB_WARNING] : [] });
      const sample = isDocument ? undefined : await opened.sample();
      if (sample) fieldNumbers.push(fieldNumbersOf(sample));
      if (!(await isGeodata(opened, dataset, config))) continue;
      hasGeodata = true;
      isAssumed ||= !!crs && opened.layer.crsText === undefined;
      if (!crs || !routes.isInTarget(crs)) {
        isInTarget = false;
        if (crs) old.push({ crs, crsText: opened.layer.crsText, places: placesIn(sample ?? (await opened.sample())) });
      } else if (options.areaCheck !== false) {
        const problem = await misplacementIn(crs, opened);
        if (problem) return { item, action: "failed", kind, problem };
        strays.push(...(await straysIn(crs, opened)));
      }
    } finally {
      await opened.close();
    }
  }
  if (!hasGeodata) return { ...withoutCoordinates(item, dataset), fieldNumbers };
  const note = isAssumed ? "Its CRS is from --assume." : undefined;
  if (isInTarget) {
    const rest = format === "geopackage" ? await (await import("./package-rest.js")).warningsOfPackage(item.path) : [];
    const warnings = [...remarks.warnings, ...strays, ...rest];
    return { item, action: "already-in-target", kind, note, warnings, stamps, fieldNumbers };
  }
  const obstacle = unwritable(item.path, dataset);
  if (obstacle) return leftBehind(item, obstacle);
  return { item, action: "transformed", kind, note, group: { ...group, specs }, systems, stamps, fieldNumbers };
}

function withoutCoordinates(item: Item, dataset: Dataset, error?: unknown): Decision {
  const nature = natureWithout(dataset, error);
  if (nature === undefined) return { ...failure(item, error), kind: descriptorOf(dataset.format).title };
  if (nature !== "other") return leftBehind(item, nature);
  // Prose breaks a table's rules in many ways.
  const isPlain = !(error instanceof DatumflowError) || NO_GEODATA.test(error.code) || /\.txt$/i.test(item.path);
  if (isPlain) return { item, action: "copied" };
  const message = `It is copied as it is, since it cannot be read. If it holds coordinates, they are the old ones. ${error.fault.reason}`;
  return { item, action: "copied", warnings: [{ code: "not-opened", message }] };
}

/** Adds to `old` the layers that are not in the target CRS. */
async function decide(item: Item, old: OldLayer[], migration: Migration): Promise<Decision> {
  const { path, nature } = item;
  if (migration.isExcluded(path)) return { item, action: "dropped", note: "Left out by --exclude." };
  if (OWN_FILES.test(pathBelow(migration.folder, path)))
    return { item, action: "dropped", note: "A working file of datumflow." };
  if (nature.kind === "unreachable") return { item, action: "not-migrated", problem: nature.problem };
  if (migration.isKept(path)) return { item, action: "copied", note: "Kept as it is by --keep." };
  if (nature.kind === "foreign") return leftBehind(item, nature.foreign);
  if (nature.kind !== "dataset") return { item, action: nature.kind === "archive" ? "unpacked" : "copied" };
  return decideDataset(item, nature, old, migration).catch((error: unknown) => withoutCoordinates(item, nature, error));
}

/** Small files are opened together, for the reason that the runner takes them in waves. */
export async function decideAll(items: readonly Item[], migration: Migration): Promise<Decision[]> {
  const decisions: Decision[] = [];
  const isSmall = ({ path, nature }: Item): boolean =>
    nature.kind !== "dataset" || (statOf(path)?.size ?? 0) < SMALL_BYTES;
  while (decisions.length < items.length) {
    const next = items.slice(decisions.length, decisions.length + WAVE_SIZE);
    const firstLarge = next.findIndex((item) => !isSmall(item));
    const wave = firstLarge < 0 ? next : next.slice(0, Math.max(1, firstLarge));
    const old = wave.map((): OldLayer[] => []);
    decisions.push(...(await Promise.all(wave.map((item, index) => decide(item, old[index], migration)))));
    for (const layer of old.flat()) migration.oldSystems.add(layer);
    // Gives a signal its turn.
    await setImmediate();
    throwIfAborted(migration.options.signal);
  }
  return decisions;
}
