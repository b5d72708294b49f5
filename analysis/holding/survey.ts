// Goes through folders, globs and files, and hands each layer of each dataset to a function.
import { dirname, resolve } from "node:path";
import type { InputConfig } from "../../pipelines/config/types.js";
import { shownPath, statOf } from "../../pipelines/files/paths.js";
import { explained } from "../../pipelines/files/system-errors.js";
import { withInput } from "../../pipelines/input/input.js";
import { layersToChooseFrom } from "../../pipelines/input/list-layers.js";
import { isExclusion, matches, noMatch, without } from "../../pipelines/job/find-inputs.js";
import { DatumflowError, type Fault } from "../../src/features/errors.js";
import { IGNORED_NOTES } from "../../src/features/notes.js";
import { withOwnOptions } from "../diff/datasets.js";
import { MOST_NESTED, relabelled, withUnpacked } from "./archive.js";
import type { Foreign } from "./foreign.js";
import { filesOf, itemsOf, type Item } from "./items.js";
import { isGeodata, natureWithout, type Dataset } from "./probe.js";
import { listFolder, walk } from "./walk.js";

export interface Survey<Result> {
  /** One for each layer. */
  datasets: Result[];
  /** Geodata in formats that datumflow does not read, and links that are not followed. */
  unsupported: { path: string; kind: string; remedy: string; files: string[] }[];
  /** Datasets that could not be read. */
  failed: (Fault & { file: string })[];
  /** What is no geodata. */
  others: string[];
}

type ReadOptions = Omit<InputConfig, "path">;
type Visit<Result> = (layer: InputConfig) => Promise<Result>;

function itemsBelow(folder: string): Item[] {
  return walk(folder).flatMap(itemsOf);
}

/** A file is judged with those beside it, and stands for its whole item. */
async function itemsAt(pattern: string, exclusions: readonly string[]): Promise<Item[]> {
  const remaining = async (items: Item[], root: string): Promise<Item[]> => {
    const paths = items.map(({ path }) => path);
    const kept = new Set(exclusions.length ? await without(paths, exclusions, process.cwd(), root) : paths);
    return items.filter(({ path }) => kept.has(path));
  };
  if (statOf(pattern)?.isDirectory()) return remaining(itemsBelow(resolve(pattern)), resolve(pattern));
  const { root, paths } = await matches(pattern, process.cwd());
  if (!paths.some(statOf)) throw noMatch(pattern, root);
  const wanted = new Set(paths);
  const all = [...new Set(paths.map((path) => dirname(path)))].flatMap((folder) => itemsOf(listFolder(folder)));
  return remaining(
    all.filter((item) => filesOf(item).some((path) => wanted.has(path))),
    root,
  );
}

/** None, where the file turns out to be no geodata. */
async function visitLayers<Result>(input: InputConfig, dataset: Dataset, visit: Visit<Result>): Promise<Result[]> {
  const listed = await layersToChooseFrom(input);
  const wanted = listed.filter(({ isCandidate }) => isCandidate || input.layer === undefined);
  const results: Result[] = [];
  // It may hold nothing but tiles, which opening it tells, and which `visit` might take for damage.
  if (dataset.format === "geopackage" && listed.length === 0)
    await withInput(input, IGNORED_NOTES, async () => undefined);
  for (const layer of wanted.length ? wanted.map(({ name }) => ({ ...input, layer: name })) : [input]) {
    const isWanted =
      !dataset.isDoubtful || (await withInput(layer, IGNORED_NOTES, (one) => isGeodata(one, dataset, layer)));
    if (isWanted) results.push(await visit(layer));
  }
  return results;
}

async function surveyItems<Result>(
  items: readonly Item[],
  options: ReadOptions,
  visit: Visit<Result>,
  depth: number,
): Promise<Survey<Result>> {
  const all: Survey<Result> = { datasets: [], unsupported: [], failed: [], others: [] };
  for (const item of items) {
    const { nature } = item;
    const [path, files] = [shownPath(item.path), filesOf(item).map(shownPath)];
    const note = (what: Foreign | "other"): unknown =>
      what === "other"
        ? all.others.push(...files)
        : all.unsupported.push({ path, kind: what.title, remedy: what.remedy, files });
    try {
      if (nature.kind === "dataset") {
        const input = withOwnOptions({ ...options, path: item.path, format: nature.format }, undefined);
        const results = await visitLayers(input, nature, visit);
        if (results.length) all.datasets.push(...results);
        else note(natureWithout(nature) ?? "other");
      } else if (nature.kind === "archive" && depth < MOST_NESTED) {
        const inner = await withUnpacked(item.path, async (folder) => {
          const labels = [folder, shownPath(folder)].map((form) => [form, path] as const);
          return relabelled(await surveyItems(itemsBelow(folder), options, visit, depth + 1), labels);
        });
        for (const result of inner.datasets) all.datasets.push(result);
        all.unsupported = all.unsupported.concat(inner.unsupported);
        all.failed = all.failed.concat(inner.failed);
        if (inner.datasets.length + inner.unsupported.length + inner.failed.length === 0) note("other");
      } else if (nature.kind === "unreachable") note({ title: nature.problem.reason, remedy: nature.problem.remedy });
      else note(nature.kind === "foreign" ? nature.foreign : "other");
    } catch (thrown) {
      const error = explained(thrown, item.path);
      if (!(error instanceof DatumflowError)) throw error;
      const what = nature.kind === "dataset" ? natureWithout(nature, error) : undefined;
      if (what) note(what);
      else all.failed.push({ ...error.fault, file: path });
    }
  }
  return all;
}

/** A path that starts with "!" excludes. A dataset that cannot be read does not stop the others. */
export async function survey<Result>(
  paths: readonly string[],
  options: ReadOptions,
  visit: Visit<Result>,
): Promise<Survey<Result>> {
  const exclusions = paths.filter((path) => isExclusion(path, "."));
  const items = new Map<string, Item>();
  for (const pattern of paths.filter((path) => !exclusions.includes(path))) {
    for (const item of await itemsAt(pattern, exclusions)) items.set(item.path, item);
  }
  return surveyItems([...items.values()], options, visit, 0);
}
