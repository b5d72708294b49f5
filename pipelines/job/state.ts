// What `skipUnchanged` remembers, in a hidden file beside an input group's first output.
// Later releases must read version 1.
import { readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { VERSION } from "../../src/version.js";
import { CustomStage } from "../config/types.js";
import { sha256OfFile, sha256OfGrid, sha256OfText } from "../files/checksum.js";
import { hiddenBeside, isStream, statOf } from "../files/paths.js";
import { outputsOf, type Settings, type InputGroup } from "./model.js";
import { allStages, type PlannedInput } from "../input/planned-input.js";
import { writeWhole } from "../files/write-whole.js";
import type { InputReport } from "../report/model.js";

const STATE_VERSION = 1;

interface State {
  readonly version: typeof STATE_VERSION;
  readonly fingerprint: string;
  /** The files that were published, from the state's folder. */
  readonly files: readonly { readonly path: string; readonly size?: number; readonly modified?: number }[];
  readonly inputs: readonly InputReport[];
}

/** Undefined where an output is a pipe, which is always written. */
export function statePath(group: InputGroup): string | undefined {
  const paths = outputsOf(group).map(({ path }) => path);
  return paths.some(isStream) ? undefined : hiddenBeside(paths[0], ".datumflow.json");
}

/** The checksums of all that an input's result is made from, and the systems that the config's names stood for. */
export async function ingredientsOf(planned: PlannedInput): Promise<unknown> {
  const { input, layer, branches } = planned;
  const others = allStages(planned).flatMap(({ plan }) => [
    ...(plan.operations ?? []).flatMap(({ grids = [] }) => grids),
    ...(plan.files ?? []),
  ]);
  const checksums = await Promise.all([...input.files.map(sha256OfFile), ...others.map(sha256OfGrid)]);
  return [checksums, input.layer.crs, layer.crs, ...branches.map((branch) => branch.layer.crs)];
}

/** Keys in order, and none of those that cannot change an output. */
function canonical(key: string, value: unknown): unknown {
  if (key === "overwrite") return undefined;
  if (value instanceof CustomStage) return value.fingerprint;
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

export function fingerprintOf(group: InputGroup, settings: Settings, ingredients: readonly unknown[]): Promise<string> {
  const { stages, checkpoints, maxRejects, expect } = settings;
  return sha256OfText(
    JSON.stringify(
      [VERSION, group, stages, checkpoints, maxRejects, expect?.minFeatures, expect?.fields, ingredients],
      canonical,
    ),
  );
}

function stamp(folder: string, path: string): State["files"][number] {
  const stats = statOf(resolve(folder, path));
  return { path, size: stats?.size, modified: stats?.mtimeMs };
}

/** The reports of the run that made the outputs, if it had this fingerprint and they are as it left them. */
export function unchangedSince(path: string, fingerprint: string): readonly InputReport[] | undefined {
  try {
    const state = JSON.parse(readFileSync(path, "utf8")) as State;
    const untouched = state.files.every((file) => {
      const { size, modified } = stamp(dirname(path), file.path);
      return size !== undefined && size === file.size && modified === file.modified;
    });
    return state.version === STATE_VERSION && state.fingerprint === fingerprint && untouched ? state.inputs : undefined;
  } catch {
    // A missing or damaged state costs one run.
    return undefined;
  }
}

export async function saveState(path: string, fingerprint: string, inputs: readonly InputReport[]): Promise<void> {
  const folder = dirname(path);
  const published = inputs.flatMap(({ outputs, rejects }) => [
    ...outputs.flatMap(({ files }) => files),
    ...(rejects ? [rejects.path] : []),
  ]);
  const files = [...new Set(published)].map((file) => stamp(folder, relative(folder, resolve(file))));
  const state: State = { version: STATE_VERSION, fingerprint, files, inputs };
  await writeWhole(path, JSON.stringify(state) + "\n", { overwrite: true });
}
