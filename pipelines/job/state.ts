// What `skipUnchanged` remembers, in a hidden file beside an input group's first output, or for a table in the base folder.
// Later releases must read version 1.
import { readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { releaseBytes } from "../../src/io/buffers.js";
import { VERSION } from "../../src/version.js";
import { CustomStage } from "../config/types.js";
import { sha256OfFile, sha256OfGrid, sha256OfText } from "../files/checksum.js";
import { databaseOf, shownPath, hiddenBeside, isStream, statOf } from "../files/paths.js";
import { outputsOf, type Settings, type InputGroup } from "./model.js";
import { allStages, type PlannedInput } from "../input/planned-input.js";
import { writeWhole } from "../files/write-whole.js";
import type { InputReport } from "../report/model.js";
import { loadWriter } from "../formats.js";
import { CHUNK_BYTES } from "../input/input.js";
import { tableIdentity } from "./tables.js";

const STATE_VERSION = 1;

interface State {
  readonly version: typeof STATE_VERSION;
  readonly fingerprint: string;
  /** The files that were published, from the state's folder. */
  readonly files: readonly { readonly path: string; readonly size?: number; readonly modified?: number }[];
  /** The stamps of the tables that were loaded. */
  readonly tables?: readonly (string | null)[];
  readonly inputs: readonly InputReport[];
}

/** Undefined where an output is a pipe, which is always written. */
export function statePath(group: InputGroup, baseDir: string): string | undefined {
  const outputs = outputsOf(group);
  if (outputs.some(({ path }) => isStream(path))) return undefined;
  const name = tableIdentity(outputs[0])?.replace(/[^\w.-]/g, (sign) =>
    sign === "," ? "-" : /["[\]]/.test(sign) ? "" : `%${sign.charCodeAt(0)}`,
  );
  return hiddenBeside(name ? join(baseDir, name) : outputs[0].path, ".datumflow.json");
}

/** Null for a table that is not there. */
async function tableStamps(group: InputGroup): Promise<(string | null)[]> {
  const stamps: (string | null)[] = [];
  for (const output of outputsOf(group).filter(({ path }) => databaseOf(path))) {
    stamps.push((await (await loadWriter(output.format)).stamp?.(output.path, output)) ?? null);
  }
  return stamps;
}

/** A database has no file to take the checksum of, so its rows are read. */
async function checksumsOf({ files, opened, layer }: PlannedInput["input"]): Promise<string[]> {
  if (!databaseOf(files[0])) return Promise.all(files.map(sha256OfFile));
  const hash = (await import("node:crypto")).createHash("sha256").update(JSON.stringify(layer.fields));
  for await (const { bytes } of opened.chunks(CHUNK_BYTES)) {
    for (const run of bytes) hash.update(run);
    bytes.forEach(releaseBytes);
  }
  return [hash.digest("hex")];
}

/** The checksums of all that an input's result is made from, and the systems that the config's names stood for. */
export async function ingredientsOf(planned: PlannedInput): Promise<unknown> {
  const { input, layer, branches } = planned;
  const others = allStages(planned).flatMap(({ plan }) => [
    ...(plan.operations ?? []).flatMap(({ grids = [] }) => grids),
    ...(plan.files ?? []),
  ]);
  // A table that a stage has read from a database may have changed unseen, so the run is never skipped.
  const checksumOf = async (path: string): Promise<unknown> => (databaseOf(path) ? Math.random() : sha256OfGrid(path));
  const checksums = [...(await checksumsOf(input)), ...(await Promise.all(others.map(checksumOf)))];
  return [checksums, input.layer.crs, layer.crs, ...branches.map((branch) => branch.layer.crs)];
}

/** Keys in order, and none of those that cannot change an output. */
function canonical(key: string, value: unknown): unknown {
  if (key === "overwrite" || key === "isAlone") return undefined;
  if (key === "path" && typeof value === "string" && databaseOf(value)) return shownPath(value);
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
export async function unchangedSince(
  path: string,
  fingerprint: string,
  group: InputGroup,
): Promise<readonly InputReport[] | undefined> {
  try {
    const state = JSON.parse(readFileSync(path, "utf8")) as State;
    const untouched = state.files.every((file) => {
      const { size, modified } = stamp(dirname(path), file.path);
      return size !== undefined && size === file.size && modified === file.modified;
    });
    if (state.version !== STATE_VERSION || state.fingerprint !== fingerprint || !untouched) return undefined;
    return isDeepStrictEqual(state.tables ?? [], await tableStamps(group)) ? state.inputs : undefined;
  } catch {
    // A missing or damaged state costs one run.
    return undefined;
  }
}

export async function saveState(
  path: string,
  fingerprint: string,
  group: InputGroup,
  inputs: readonly InputReport[],
): Promise<void> {
  const folder = dirname(path);
  const published = inputs.flatMap(({ outputs, rejects }) => [
    ...outputs.flatMap(({ files }) => files),
    ...(rejects ? [rejects.path] : []),
  ]);
  const files = [...new Set(published)].map((file) => stamp(folder, relative(folder, resolve(file))));
  const tables = await tableStamps(group);
  const state: State = { version: STATE_VERSION, fingerprint, files, ...(tables.length > 0 && { tables }), inputs };
  await writeWhole(path, JSON.stringify(state) + "\n", { overwrite: true });
}
