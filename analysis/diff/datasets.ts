// Finds what is compared with what: the files of two folders, and the layers of two files.
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import type { InputConfig } from "../../pipelines/config/types.js";
import { datasetName, formatOfPath } from "../../pipelines/files/format-choice.js";
import { statOf } from "../../pipelines/files/paths.js";
import { descriptorOf, FORMATS } from "../../pipelines/formats.js";
import { withInput } from "../../pipelines/input/input.js";
import { listLayers } from "../../pipelines/input/list-layers.js";
import { withoutSidecars } from "../../pipelines/job/find-inputs.js";
import { UsageError } from "../../src/features/errors.js";
import { IGNORED_NOTES } from "../../src/features/notes.js";
import type { ComparingOptions, ListedLayer } from "../../src/formats/reader.js";

export type SideConfig = InputConfig & ComparingOptions;

/** One side is absent where the other has no counterpart. */
export interface Match<Thing = SideConfig> {
  readonly name: string;
  readonly a?: Thing;
  readonly b?: Thing;
}

/** Matches by the names themselves, and then by each looser form of them that only one on each side has. */
function matchNames(
  ofA: readonly string[],
  ofB: readonly string[],
  ...forms: ((name: string) => string)[]
): Match<string>[] {
  const [freeA, freeB] = [new Set(ofA), new Set(ofB)];
  const matches: Match<string>[] = [];
  for (const form of [(name: string) => name, ...forms]) {
    const [inA, inB] = [freeA, freeB].map((names) => {
      const byForm = new Map<string, string | undefined>();
      for (const name of names) byForm.set(form(name), byForm.has(form(name)) ? undefined : name);
      return byForm;
    });
    for (const [key, a] of inA) {
      const b = inB.get(key);
      if (a !== undefined && b !== undefined && freeA.delete(a) && freeB.delete(b)) matches.push({ name: a, a, b });
    }
  }
  matches.push(...[...freeA].map((a) => ({ name: a, a })), ...[...freeB].map((b) => ({ name: b, b })));
  return matches.sort((one, other) => Number(one.name > other.name) - Number(one.name < other.name));
}

const lowerCase = (name: string): string => name.toLowerCase();

/** With forward slashes. Hidden files and links to folders are passed over. */
function filesBelow(folder: string, above = ""): string[] {
  return readdirSync(join(folder, above), { withFileTypes: true }).flatMap((entry) => {
    const path = above + entry.name;
    if (entry.name.startsWith(".")) return [];
    if (entry.isDirectory()) return filesBelow(folder, `${path}/`);
    return statOf(join(folder, path))?.isFile() ? path : [];
  });
}

export function isFolder({ path }: InputConfig): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

/** The datasets by their paths, or else by their paths without extension; and the other files. */
export function matchFiles(a: InputConfig, b: InputConfig): { matches: Match[]; others: string[] } {
  const files = [a, b].map(({ path }) => withoutSidecars(filesBelow(path)));
  const [ofA, ofB] = files.map((paths) => paths.filter(formatOfPath));
  if (ofA.length + ofB.length === 0) {
    const reason = "Neither folder holds a dataset in a format that datumflow reads.";
    throw new UsageError({ code: "no-input", reason, remedy: "Check the two paths." });
  }
  const stem = (path: string): string => lowerCase(path.slice(0, -basename(path).length) + datasetName(path));
  const within = (folder: InputConfig, path?: string): InputConfig | undefined =>
    path === undefined ? undefined : { ...folder, path: join(folder.path, path) };
  const matches = matchNames(ofA, ofB, lowerCase, stem).map((one) => ({
    ...one,
    a: within(a, one.a),
    b: within(b, one.b),
  }));
  return { matches, others: [...new Set(files.flat().filter((path) => !formatOfPath(path)))].sort() };
}

/** Each side without the options that are meant for the other's format, such as a CSV's columns. */
export function withOwnOptions(config: InputConfig, other: InputConfig | undefined): InputConfig {
  const [own, others] = [config, other].map((one) => one && (one.format ?? formatOfPath(one.path)));
  const isForeign = (key: string): boolean =>
    !!own &&
    !(key in descriptorOf(own).readOptions) &&
    (own !== others || key !== "layer") &&
    FORMATS.some(({ readOptions }) => key in readOptions);
  return { ...Object.fromEntries(Object.entries(config).filter(([key]) => !isForeign(key))), path: config.path };
}

interface Layers {
  /** With the tables that have no geometry. Empty unless there are several to compare. */
  readonly names: readonly string[];
  /** The one that is read when none is named. */
  readonly main?: string;
}

function layersOf(config: InputConfig | undefined, layers: readonly ListedLayer[]): Layers {
  const candidates = layers.filter(({ isCandidate }) => isCandidate);
  const names = (config?.layer === undefined ? layers : candidates).map(({ name }) => name);
  return names.length > 1 ? { names, main: candidates.length === 1 ? candidates[0].name : undefined } : { names: [] };
}

/**
 * The parts of layers that one side has split by system, each with the whole that the other has in one system. Where B `keepsRejects`
 * in their old systems, each part of A is spread over B's parts.
 */
function matchParts({ a, b }: Match, listed: readonly (readonly ListedLayer[])[], keepsRejects: boolean): Match[] {
  if (!a || !b) return [];
  return [a, b].flatMap((side, i) =>
    listed[i].flatMap(({ name, partOf, heights, isCandidate }): Match[] => {
      if (!isCandidate || partOf === undefined) return [];
      const [own, others] = [listed[i], listed[1 - i]].map((layers) =>
        layers.filter((one) => one.name === partOf || (one.partOf === partOf && one.heights === heights)),
      );
      // Where both sides are split and the parts match one to one, A's pass has already found this pair.
      const isFound = i === 1 && (own.length === 1 || keepsRejects) && others.at(0)?.partOf !== undefined;
      if ((others.length !== 1 && !keepsRejects) || isFound) return [];
      const part = { ...side, layer: name, withWhole: true };
      return others.map((other) => {
        const whole = { ...[b, a][i], layer: other.name, withWhole: other.partOf !== undefined };
        return i === 0 ? { name, a: part, b: whole } : { name, a: whole, b: part };
      });
    }),
  );
}

export async function matchLayers(match: Match, isOneOfMany: boolean, keepsRejects = false): Promise<Match[]> {
  const { a, b } = match;
  const listed = [a ? await listLayers(a) : [], b ? await listLayers(b) : []];
  const parts = matchParts(match, listed, keepsRejects);
  if (parts.length === 0) return matchWholes(match, [layersOf(a, listed[0]), layersOf(b, listed[1])], isOneOfMany);
  const [restA, restB] = (["a", "b"] as const).map((side, i) =>
    listed[i].map(({ name }) => name).filter((name) => !parts.some((part) => part[side]?.layer === name)),
  );
  const layerOf = (side: SideConfig | undefined, layer: string | undefined): SideConfig | undefined =>
    layer === undefined ? undefined : side && { ...side, layer };
  const rest = (a?.layer ?? b?.layer) === undefined ? matchNames(restA, restB, lowerCase) : [];
  return [...rest.map((one) => ({ name: one.name, a: layerOf(a, one.a), b: layerOf(b, one.b) })), ...parts].map(
    (one) => (isOneOfMany ? { ...one, name: `${match.name}, layer ${one.name}` } : one),
  );
}

/** A file that can hold only one layer is compared with the other's layer of its name, and with no more. */
async function matchWholes(match: Match, listed: readonly Layers[], isOneOfMany: boolean): Promise<Match[]> {
  const { a, b } = match;
  if (listed.every(({ names }) => names.length === 0)) return [match];
  const single = listed[0].names.length === 0 ? a : listed[1].names.length === 0 ? b : undefined;
  const only =
    single && (await withInput(single, IGNORED_NOTES, async ({ layer, format }) => ({ name: layer.name, format })));
  const [ofA, ofB] = [a, b].map((side, i) =>
    only && side === single ? { names: [only.name], main: only.name } : listed[i],
  );
  // The only layers with geometry belong together, whatever their names.
  const asMain = (name: string): string => (name === ofA.main || name === ofB.main ? "" : name);
  let matches = matchNames(ofA.names, ofB.names, lowerCase, asMain);
  if (only && (single?.layer !== undefined || (!isOneOfMany && descriptorOf(only.format).holds.layers !== "several"))) {
    matches = matches.filter((one) => one.a !== undefined && one.b !== undefined);
    // Opening the file says which layers there are to choose from.
    if (matches.length === 0) return [match];
  }
  const layerOf = (side: InputConfig | undefined, layer: string | undefined): InputConfig | undefined =>
    layer === undefined ? undefined : side === single ? side : side && { ...side, layer };
  return matches.map((one) => ({
    name: isOneOfMany ? `${match.name}, layer ${one.name}` : one.name,
    a: layerOf(a, one.a),
    b: layerOf(b, one.b),
  }));
}
