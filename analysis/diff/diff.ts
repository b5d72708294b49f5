// Compares two datasets with all their layers, or two folders.
import { throwIfAborted } from "../../pipelines/abort.js";
import type { InputConfig } from "../../pipelines/config/types.js";
import { sha256OfFile } from "../../pipelines/files/checksum.js";
import { isStream, resolvePath } from "../../pipelines/files/paths.js";
import { explained } from "../../pipelines/files/system-errors.js";
import { writeWhole } from "../../pipelines/files/write-whole.js";
import { descriptorOf } from "../../pipelines/formats.js";
import { formatOfPath } from "../../pipelines/files/format-choice.js";
import { inputLabel, withInput } from "../../pipelines/input/input.js";
import { GENERATOR } from "../../pipelines/report/assemble.js";
import { amount, listed } from "../../pipelines/report/html/text.js";
import { holdsNothingButReport, isHtmlReport } from "../../pipelines/report/write.js";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { IGNORED_NOTES } from "../../src/features/notes.js";
import { compareLayers, type Gathered } from "./compare-layers.js";
import { isFolder, matchFiles, matchLayers, withOwnOptions, type Match } from "./datasets.js";
import { Distances } from "./distances.js";
import type { CheckOptions } from "./kept-rejects.js";
import { UNKNOWN_KEY } from "./keys.js";
import { DEFAULT_TOLERANCE, emptyComparison, MOST_DIFFERENCES, noDiffCounts } from "./model.js";
import type { ComparedSide, Comparison, DiffCounts, DiffOptions, DiffReport } from "./model.js";
import { Spots } from "./spots.js";

/** On the map, shared by all datasets. */
const MOST_SPOTS = 6000;

function refuse(code: string, reason: string, remedy: string): never {
  throw new UsageError({ code, reason, remedy });
}

function checkRequest(a: InputConfig, b: InputConfig, { tolerance = 0, report }: DiffOptions): void {
  if (!(tolerance >= 0)) refuse("bad-tolerance", "The tolerance is negative or no number.", "Give it in metres.");
  if (a.path === b.path && isStream(a.path))
    refuse("bad-input", "A pipe can be read only once.", "Give a file for A or B.");
  if (report === undefined) return;
  if (!isHtmlReport(report) && !/\.json$/i.test(report)) {
    refuse("bad-report", `${report} is no name for a report.`, "Give a file that ends in .html or .json.");
  }
  if (!holdsNothingButReport(report)) {
    refuse("output-exists", `${report} exists, and is not a report.`, "Choose another name, or delete it.");
  }
}

function unopened(config: InputConfig | undefined): ComparedSide | null {
  return config ? { path: inputLabel(config.path), layer: config.layer } : null;
}

function countFeatures(config: InputConfig): Promise<number> {
  return withInput(config, IGNORED_NOTES, async (input) => {
    let count = 0;
    for await (const { rows } of input.lenient().scan()) count += rows.length;
    return count;
  });
}

async function compareMatch(
  { a, b }: Match,
  options: CheckOptions,
  result: Comparison,
  gathered: Gathered,
): Promise<void> {
  if (a && b) return compareLayers([a, b], options, result, gathered);
  if (a) result.counts.a = result.counts.onlyInA = await countFeatures(a);
  if (b) result.counts.b = result.counts.onlyInB = await countFeatures(b);
}

/** Among several, a dataset that cannot be read does not stop the others. It may be no geodata, and copied as it is. */
async function noteFailure(error: unknown, { a, b }: Match, result: Comparison): Promise<void> {
  const known = explained(error);
  if (!(known instanceof DatumflowError)) throw error;
  if (!a || !b) return void result.notes.push(`It cannot be read: ${known.fault.reason}`);
  const format = formatOfPath(a.path);
  const hasParts = !!format && descriptorOf(format).sidecars?.prj === "by-stem" && !/\.zip$/i.test(a.path);
  const isUnreadable = !result.a?.format && !hasParts;
  const sums = isUnreadable ? await Promise.all([a, b].map(({ path }) => sha256OfFile(path).catch(() => path))) : [];
  result.equal = isUnreadable && sums[0] === sums[1];
  if (result.equal) result.notes.push("It cannot be read as geodata, but both files have the same bytes.");
  else result.error = known.fault;
}

function totalOf(datasets: readonly Comparison[]): DiffCounts {
  const total = noDiffCounts();
  for (const key of Object.keys(total) as (keyof DiffCounts)[]) {
    total[key] = datasets.reduce((sum, { counts }) => sum + counts[key], 0);
  }
  return total;
}

/**
 * Compares A with B: two datasets in any formats and systems, or two folders. With `stages`, it checks an output B
 * against its input A. It throws if a dataset cannot be read; among several, that one gets an `error`.
 */
export function diff(a: string | InputConfig, b: string | InputConfig, options: DiffOptions = {}): Promise<DiffReport> {
  return check(a, b, options);
}

export async function check(
  a: string | InputConfig,
  b: string | InputConfig,
  given: CheckOptions,
): Promise<DiffReport> {
  const { baseDir = "." } = given;
  const options = { ...given, report: given.report && resolvePath(baseDir, given.report) };
  const [one, other] = [a, b]
    .map((side) => (typeof side === "string" ? { path: side } : side))
    .map((side) => ({ ...side, path: resolvePath(baseDir, side.path) }));
  checkRequest(one, other, options);
  const areFolders = isFolder(one);
  if (areFolders !== isFolder(other)) {
    const [folder, file] = (areFolders ? [one, other] : [other, one]).map(({ path }) => inputLabel(path));
    refuse("bad-input", `${folder} is a folder, and ${file} is not.`, "Give two folders, or two datasets.");
  }
  const files = areFolders
    ? matchFiles(one, other)
    : { matches: [{ name: inputLabel(one.path), a: one, b: other }], others: [] };
  const matches: Match[] = [];
  for (const file of files.matches) {
    const match = { ...file, a: file.a && withOwnOptions(file.a, file.b), b: file.b && withOwnOptions(file.b, file.a) };
    // A file that cannot be opened says why when it is compared.
    matches.push(...(await matchLayers(match, areFolders, !!options.keptRejects).catch(() => [match])));
  }

  const [datasets, maps]: [Comparison[], Spots[]] = [[], []];
  const distances = new Distances();
  const isSeveral = areFolders || matches.length > 1;
  let keyError: DatumflowError | undefined;
  for (const match of matches) {
    const spots = options.report && isHtmlReport(options.report) ? new Spots(MOST_SPOTS / matches.length) : undefined;
    const result = emptyComparison(match.name, unopened(match.a), unopened(match.b));
    try {
      await compareMatch(match, options, result, { distances, spots }).catch((error: unknown) => {
        if (!isSeveral || !(error instanceof DatumflowError && error.code === UNKNOWN_KEY)) throw error;
        keyError ??= error;
        const message = `The field "${options.key}" is not in both, so the features are paired without --key.`;
        result.warnings.push({ code: UNKNOWN_KEY, message });
        return compareMatch(match, { ...options, key: undefined }, result, { distances, spots });
      });
    } catch (error) {
      throwIfAborted(options.signal);
      if (!isSeveral) throw error;
      await noteFailure(error, match, result);
    }
    datasets.push(result);
    if (spots) maps.push(spots);
  }

  if (keyError && !datasets.some(({ pairedBy }) => pairedBy === "key")) throw keyError;

  const differences = datasets.flatMap(({ name, differences }) =>
    differences.map((found) => (isSeveral ? { dataset: name, ...found } : found)),
  );
  const { others } = files;
  const report: DiffReport = {
    generator: GENERATOR,
    equal: datasets.every(({ equal }) => equal),
    a: inputLabel(one.path),
    b: inputLabel(other.path),
    tolerance: options.tolerance ?? DEFAULT_TOLERANCE,
    counts: totalOf(datasets),
    distance: distances.summary(),
    differences: differences.slice(0, MOST_DIFFERENCES),
    datasets,
    notes: others.length
      ? [`Not compared, as no dataset that datumflow reads: ${amount(others.length, "file")} (${listed(others)}).`]
      : [],
  };
  if (options.report) await writeReport(options.report, report, maps);
  return report;
}

async function writeReport(path: string, report: DiffReport, maps: readonly Spots[]): Promise<void> {
  const text = isHtmlReport(path)
    ? await (await import("./page.js")).diffPage(report, maps)
    : `${JSON.stringify(report, null, 2)}\n`;
  await writeWhole(path, text, { overwrite: true });
}
