// Migrates one folder: the holding itself, or an archive in it that has been unpacked.
import { mkdirSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { throwIfAborted } from "../../pipelines/abort.js";
import { outputExists } from "../../pipelines/files/destination.js";
import { formatOfPath } from "../../pipelines/files/format-choice.js";
import { shownPath, statOf } from "../../pipelines/files/paths.js";
import { stampOf } from "../../pipelines/files/stamps.js";
import { stemKey } from "../../pipelines/job/lone-outputs.js";
import type { InputGroup } from "../../pipelines/job/model.js";
import type { Output } from "../../pipelines/output/model.js";
import type { Preview } from "../../pipelines/report/html/preview.js";
import { listed } from "../../pipelines/report/html/text.js";
import type { InputReport } from "../../pipelines/report/model.js";
import { runExpandedJob } from "../../pipelines/runner/run-job.js";
import { MOST_NESTED, namesIn, packed, relabelled, withUnpacked } from "../holding/archive.js";
import { filesOf, itemsOf } from "../holding/items.js";
import { walk } from "../holding/walk.js";
import { targetOf, type Migration } from "./context.js";
import { writeTogether } from "./copy.js";
import { decideAll, failure, type Decision } from "./decide.js";
import { EarlyRecords } from "./early-records.js";
import { addFindings, copiedRecords, readRecords, schemaRecords, transformedRecords } from "./file-records.js";
import { documentsBySchema } from "./gml-schema.js";
import type { FileRecord } from "./model.js";
import { NOT_OPENED } from "./old-systems.js";

export interface Migrated {
  readonly files: FileRecord[];
  readonly inputs: InputReport[];
  /** By the index of `inputs`. */
  readonly previews: (Preview | null)[];
}

const WRITING = ["transformed", "already-in-target", "copied", "unpacked"];
/** Enough to overlap the waits for the disk. */
const SIDE_BY_SIDE = 8;
const ARCHIVE = "Zip archive";

/** Gives each dataset the stages for its datum, and tells its output which files will share its stem. */
function groupsFor(decisions: readonly Decision[], migration: Migration): Map<Decision, InputGroup> {
  const byStem = new Map<string, string[]>();
  for (const { item, action } of decisions.filter(({ action }) => WRITING.includes(action))) {
    const paths = byStem.get(stemKey(item.path)) ?? [];
    byStem.set(stemKey(item.path), paths);
    paths.push(...(action === "transformed" ? [item.path] : filesOf(item)));
  }
  const present = new Map<string, Set<string>>();
  const isTaken = (target: string): boolean => {
    const folder = dirname(target);
    if (!present.has(folder)) {
      const names = statOf(folder)?.isDirectory() ? readdirSync(folder) : [];
      present.set(folder, new Set(names.map((name) => stemKey(join(folder, name)))));
    }
    return !!present.get(folder)?.has(stemKey(target));
  };
  const groups = new Map<Decision, InputGroup>();
  for (const decision of decisions) {
    const { item, group, systems = [] } = decision;
    if (!group) continue;
    const { length } = basename(item.path).replace(/\.[^.]*(\.gz)?$/i, "");
    const stem = item.path.slice(0, dirname(item.path).length + 1 + length).toLowerCase();
    const neighbours = (byStem.get(stemKey(item.path)) ?? [])
      .filter((path) => path !== item.path && path.toLowerCase().startsWith(`${stem}.`))
      .map((path) => targetOf(path, migration));
    const isAlone = neighbours.length === 0 && !isTaken(targetOf(item.path, migration));
    const among = (outputs: readonly Output[]): Output[] =>
      outputs.map((output) => ({ ...output, neighbours, isAlone }));
    const specs = group.specs.map((spec, index) => {
      const { stages, warnings } = migration.routes.from(systems[index]);
      return { ...spec, stages, warnings: [...(spec.warnings ?? []), ...warnings], outputs: among(spec.outputs) };
    });
    groups.set(decision, { specs, merged: among(group.merged) });
  }
  return groups;
}

/** Runs the datasets as one job, and gives their reports in order. Throws where the job as a whole fails. */
async function runDatasets(
  groups: InputGroup[],
  early: EarlyRecords,
  migration: Migration,
): Promise<Omit<Migrated, "files">> {
  if (groups.length === 0) return { inputs: [], previews: [] };
  const { options, settings, archive } = migration;
  const count = groups.reduce((sum, { specs }) => sum + specs.length, 0);
  const previewedInputs = settings.previewedInputs && Math.max(settings.previewedInputs, count);
  const job = { groups, reports: [], settings: { ...settings, previewedInputs } };
  // Other machines cannot reach an unpacked archive.
  const placement = archive ? { ...options, queue: undefined } : options;
  const observers = archive ? { signal: options.signal } : options;
  const onInput = (input: InputReport): void => {
    early.hear(input);
    if (!archive) options.onInput?.(input);
  };
  const { report, error, previews = [] } = await runExpandedJob(job, placement, { ...observers, onInput });
  await early.idle();
  if (report.inputs.length < count || (report.error && !report.inputs.some((input) => input.error))) throw error;
  // The metadata is copied here, and searched for the old CRS.
  for (const input of report.inputs) input.notes = input.notes.filter((note) => !note.endsWith("is not carried over."));
  for (const input of report.inputs) input.warnings = input.warnings.filter(({ code }) => code !== "metadata-removed");
  return { inputs: report.inputs, previews: [...previews] };
}

/** An archive is written only if all that it holds could be migrated. */
async function migrateUnpacked(decision: Decision, inner: Migration, migration: Migration): Promise<Migrated> {
  const { item } = decision;
  const stamps = [stampOf(item.path)];
  const labels = [
    [inner.folder, item.path],
    [inner.newFolder, targetOf(item.path, migration)],
  ].flatMap(([folder, path]) => [folder, shownPath(folder)].map((form) => [form, shownPath(path)] as const));
  const { previews, ...result } = await migrateFolder(inner);
  const { files: entries, inputs } = relabelled(result, labels);
  const having = (action: string): FileRecord[] => entries.filter((one) => one.action === action && !one.partOf);
  const blocked = [...having("failed"), ...having("not-migrated")];
  const problem = blocked.at(0)?.problem;
  if (problem) {
    const reason = `The archive holds ${listed(blocked.map(({ path }) => path))}. ${problem.reason}`;
    const remedy = `${problem.remedy} Unpack the archive to migrate its other files.`;
    const whole = { item, kind: ARCHIVE, action: blocked[0].action, problem: { ...problem, reason, remedy } };
    return { files: await readRecords(whole, whole.action, migration), inputs: [], previews: [] };
  }
  const warnings = entries.flatMap((entry) => entry.warnings ?? []);
  if (inputs.length === 0) {
    const action = having("already-in-target").length ? "already-in-target" : "copied";
    const files = await copiedRecords({ item, action, kind: ARCHIVE, warnings, stamps }, action, migration);
    return { files, inputs, previews };
  }
  const [record] = await readRecords({ ...decision, kind: ARCHIVE }, "transformed", migration);
  if (!migration.settings.dryRun) {
    const { checksums } = await writeTogether([item.path], () => packed(inner.newFolder), stamps, migration);
    record.output = { path: record.path, sha256: checksums[0] };
  }
  return { files: [{ ...record, entries }], inputs, previews };
}

async function migrateArchive(decision: Decision, share: number, migration: Migration): Promise<Migrated> {
  const { item } = decision;
  const { target = targetOf(item.path, migration), depth = 0 } = migration.archive ?? {};
  const unopened = async (): Promise<Migrated> => {
    const files = await copiedRecords({ ...decision, warnings: [NOT_OPENED] }, "copied", migration);
    return { files, inputs: [], previews: [] };
  };
  if (depth >= MOST_NESTED) return unopened();
  const state = { isUnpacked: false };
  try {
    return await withUnpacked(item.path, (folder, newFolder) => {
      state.isUnpacked = true;
      const previewedInputs = migration.settings.previewedInputs && share;
      const settings = { ...migration.settings, skipUnchanged: false, previewedInputs };
      const archive = { target: depth ? `${target}.${basename(item.path)}` : target, depth: depth + 1 };
      const own = { folder, newFolder, settings, archive, isKept: () => false, isExcluded: () => false };
      return migrateUnpacked(decision, { ...migration, ...own }, migration);
    });
  } catch (error) {
    // An archive of letters with a password is no reason to fail.
    const names = state.isUnpacked ? undefined : await namesIn(item.path).catch(() => undefined);
    if (!names || names.some((name) => formatOfPath(name) && !/\.txt$/i.test(name))) throw error;
    return unopened();
  }
}

function checkAbsent(decisions: readonly Decision[], migration: Migration): void {
  if (migration.overwrite || !statOf(migration.newFolder)) return;
  const written = decisions.flatMap(({ item, action }) => (WRITING.includes(action) ? filesOf(item) : []));
  const taken = written.map((path) => targetOf(path, migration)).find(statOf);
  if (taken) throw outputExists(shownPath(taken));
}

export async function migrateFolder(migration: Migration): Promise<Migrated> {
  const { options, settings } = migration;
  const listings = walk(migration.folder);
  const decisions = await decideAll(listings.flatMap(itemsOf), migration);
  checkAbsent(decisions, migration);
  const groups = groupsFor(decisions, migration);
  const early = new EarlyRecords(groups, migration);
  const all: Migrated = { files: [], ...(await runDatasets([...groups.values()], early, migration)) };
  const reports = new Map<Decision, InputReport[]>();
  let next = 0;
  for (const [decision, { specs }] of groups) reports.set(decision, all.inputs.slice(next, (next += specs.length)));

  const archives = decisions.filter(({ action }) => action === "unpacked");
  const documents = documentsBySchema(decisions);
  const carryOut = async (decision: Decision): Promise<FileRecord[]> => {
    const { action } = decision;
    const inputs = reports.get(decision) ?? [];
    // When one part of a document fails, the others report "merge-failed". Prefer the error that gives the cause.
    const errors = inputs.flatMap(({ error }) => error ?? []);
    const problem = errors.find(({ code }) => code !== "merge-failed") ?? errors.at(0);
    if (problem) return readRecords({ ...decision, problem }, "failed", migration);
    if (action === "transformed") {
      const records = early.of(decision) ?? (await transformedRecords(decision, inputs, migration));
      await addFindings(records[0], { ...decision, group: groups.get(decision) }, inputs, migration);
      return records;
    }
    if (action !== "unpacked" && !WRITING.includes(action)) return readRecords(decision, action, migration);
    throwIfAborted(options.signal);
    const document = documents.get(decision);
    if (document && !reports.get(document)?.some(({ error }) => error))
      return schemaRecords(decision, document.item.path, migration);
    if (action !== "unpacked") return copiedRecords(decision, action, migration);
    const { files, inputs: inner, previews } = await migrateArchive(decision, next + archives.length, migration);
    for (const [index, input] of inner.entries()) all.previews[all.inputs.push(input) - 1] = previews[index];
    return files;
  };
  const settle = (decision: Decision): Promise<FileRecord[]> =>
    carryOut(decision).catch((error: unknown) => readRecords(failure(decision.item, error), "failed", migration));
  // Archives are unpacked one at a time, to save temporary space. They go first, since they may reveal more old
  // systems, for which the copied files are then searched.
  for (const archive of archives) all.files.push(...(await settle(archive)));
  const others = decisions.filter(({ action }) => action !== "unpacked");
  for (const records of await (await import("p-limit")).default(SIDE_BY_SIDE).map(others, settle))
    all.files.push(...records);

  const parents = new Set(listings.map(({ folder }) => dirname(folder)));
  for (const { folder, names } of settings.dryRun ? [] : listings) {
    if (names.length === 0 && !parents.has(folder) && !migration.isExcluded(folder))
      mkdirSync(targetOf(folder, migration), { recursive: true });
  }
  all.files.sort((a, b) => (a.path < b.path ? -1 : 1));
  return all;
}
