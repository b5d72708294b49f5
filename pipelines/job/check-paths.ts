// Faults that the names alone show, found before anything is read or written.
import type { Stats } from "node:fs";
import { UsageError } from "../../src/features/errors.js";
import { outputExists } from "../files/destination.js";
import {
  databaseOf,
  shownPlace,
  fileIdentity,
  identifier,
  isStream,
  isStreamWith,
  shownPath,
  STANDARD,
  statOf,
} from "../files/paths.js";
import { inputLabel } from "../input/input.js";
import { FORMATS } from "../formats.js";
import { holdsRejects } from "../output/rejects.js";
import { holdsNothingButReport } from "../report/write.js";
import { outputsOf, type Job } from "./model.js";
import type { Output } from "../output/model.js";
import { tableIdentity } from "./tables.js";

/** No report or rejects file may have the extension of a config, of a binary format, or of any format's part. */
const RESERVED_EXTENSIONS = new Set([
  ...["yml", "yaml"],
  ...FORMATS.flatMap(({ holds, extensions }) => (holds.textPrecision ? [] : extensions)),
  ...FORMATS.flatMap(({ sidecars }) => sidecars?.parts ?? []),
]);

interface Claim {
  readonly path: string;
  readonly layer?: string;
  readonly role: string;
}

function claimsOf({ groups, reports }: Job): Claim[] {
  const specs = groups.flatMap((group) => group.specs);
  const sharedRejects = [...new Set(specs.flatMap(({ rejects }) => (rejects?.shared ? rejects.path : [])))];
  return [
    ...specs.flatMap(({ input, outputs, rejects }) => [
      ...outputs.map(({ path, layer }) => ({ path, layer, role: `the output of ${inputLabel(input.path)}` })),
      ...(rejects?.shared === false ? [{ path: rejects.path, role: `the rejects of ${inputLabel(input.path)}` }] : []),
    ]),
    ...groups.flatMap(({ merged }) => merged.map(({ path, layer }) => ({ path, layer, role: "the merged output" }))),
    ...sharedRejects.map((path) => ({ path, role: "the rejects" })),
    ...reports.map((path) => ({ path, role: "the report" })),
  ];
}

function refusal(code: string, path: string, reason: string, remedy: string): UsageError {
  return new UsageError({ code, file: path === STANDARD ? "standard output" : shownPath(path), reason, remedy });
}

function isInput({ role, ...place }: Claim): UsageError {
  const remedy = "Write to another name or folder: an input is never replaced.";
  return refusal("output-is-input", shownPlace(place), `This is an input, and would also be ${role}.`, remedy);
}

export function isFolder(path: string, role: string): UsageError {
  const remedy = 'Name a file in it, such as "{name}.geojson".';
  return refusal("output-is-folder", path, `This is a folder, and cannot be ${role}.`, remedy);
}

export function checkNotInput(path: string, inputs: readonly string[]): void {
  if (!databaseOf(path) && inputs.map(fileIdentity).includes(fileIdentity(path)))
    throw isInput({ path, role: "the output" });
}

export function checkCollisions(job: Job): void {
  const ofFile = identifier();
  const identityOf = (place: Pick<Claim, "path" | "layer">, stats: Stats | undefined): string =>
    tableIdentity(place) ?? ofFile(place.path, stats);
  const inputs = new Set<string>();
  for (const { input } of job.groups.flatMap(({ specs }) => specs)) {
    const stats = statOf(input.path);
    if (!isStreamWith(input.path, stats)) inputs.add(identityOf(input, stats));
  }
  const claimed = new Map<string, Claim>();
  for (const claim of claimsOf(job)) {
    const { path, role } = claim;
    const stats = statOf(path);
    const identity = isStreamWith(path, stats) ? path : identityOf(claim, stats);
    const earlier = claimed.get(identity);
    if (earlier) {
      const remedy =
        "Give each its own name; {dir} tells inputs of one name apart, and {layer} the layers of one file.";
      const what = databaseOf(path) ? "tables" : "files";
      throw refusal(
        "output-collision",
        shownPlace(claim),
        `Two ${what} collide here: ${earlier.role} and ${role}.`,
        remedy,
      );
    }
    if (inputs.has(identity)) throw isInput(claim);
    if (stats?.isDirectory()) throw isFolder(path, role);
    claimed.set(identity, claim);
  }
}

export function checkNotThere(outputs: readonly Output[]): void {
  const taken = outputs.find(({ path, overwrite }) => !overwrite && statOf(path) && !isStream(path));
  if (taken) throw outputExists(shownPath(taken.path));
}

/** Reports and rejects replace those of an earlier run unasked, but never a file that is something else. */
export function checkRecordPaths({ groups, reports }: Job): void {
  const mayOverwrite = groups.flatMap(outputsOf).some(({ overwrite }) => overwrite);
  const check = (path: string, role: string, isEarlier: (path: string) => boolean): void => {
    if (hasReservedExtension(path)) {
      const remedy = "Give it a name of its own: a report ends in .json or .html, and rejects in .ndjson or .geojson.";
      throw refusal("bad-output", path, `A file of this kind cannot be ${role}.`, remedy);
    }
    const stats = mayOverwrite || isStream(path) ? undefined : statOf(path);
    if (stats?.size && !isEarlier(path)) throw outputExists(shownPath(path));
  };
  for (const path of reports) check(path, "the report", holdsNothingButReport);
  const rejects = groups.flatMap(({ specs }) => specs.flatMap((spec) => spec.rejects?.path ?? []));
  for (const path of new Set(rejects)) check(path, "the rejects", holdsRejects);
}

/** Where outputs may be skipped, each input group checks its own. */
export function checkOutputsAbsent({ groups, settings }: Job): void {
  if (!settings.skipUnchanged) checkNotThere(groups.flatMap(outputsOf));
}

export function hasReservedExtension(path: string): boolean {
  return !!databaseOf(path) || RESERVED_EXTENSIONS.has(path.slice(path.lastIndexOf(".") + 1).toLowerCase());
}
