// The one record of a migration, with what is left to do by hand.
import { resolve } from "node:path";
import { shownPath } from "../../pipelines/files/paths.js";
import { descriptorOf } from "../../pipelines/formats.js";
import { assembleReport, differingOperations, warningsOf } from "../../pipelines/report/assemble.js";
import { crsReport } from "../../pipelines/report/input-record.js";
import type { Report } from "../../pipelines/report/model.js";
import type { Problem } from "../../src/features/errors.js";
import { pathBelow, type Migration } from "./context.js";
import type { Migrated } from "./migrate-folder.js";
import { ACTIONS, type Action, type FileRecord, type MigrationReport, type Task } from "./model.js";
import { sumOf } from "./verify.js";

const ORDER: readonly Task["kind"][] = ["failed", "differs", "not-migrated", "rejects", "check"];
const FROM_FLAG = /--from( \(input\.crs( in a pipeline)?\))?/;

/** The files, and those in archives under the archive's path. */
export function withEntries(files: readonly FileRecord[], above = ""): FileRecord[] {
  return files.flatMap((file) => [
    above ? { ...file, path: above + file.path, partOf: file.partOf && above + file.partOf } : file,
    ...withEntries(file.entries ?? [], `${above}${file.path}/`),
  ]);
}

/** Remedies are written for `convert`. */
function forMigration(problem: Problem): Problem {
  const { code, reason, remedy } = problem;
  if (code !== "missing-crs" || reason.includes("not understood")) return { code, reason, remedy };
  const own = remedy.replace(FROM_FLAG, "--assume").replace(/ \(input\.assumeCrs[^)]*\)/, "");
  return { code, reason, remedy: `${own} If it is no geodata, --keep copies it.` };
}

function tasksOf(files: readonly FileRecord[], { inputs, warnings }: Report, { folder }: Migration): Task[] {
  const tasks = new Map<string, Task>();
  const add = (kind: Task["kind"], problem: Problem, file?: string): void => {
    const key = JSON.stringify([kind, problem.reason, problem.remedy]);
    const task = tasks.get(key) ?? { kind, ...problem, files: [] };
    tasks.set(key, task);
    if (file !== undefined && task.files.at(-1) !== file) task.files.push(file);
  };
  const below = (path: string): string => pathBelow(folder, resolve(path));
  for (const { path, action, problem, warnings = [], verification } of files) {
    if (problem) add(action === "failed" ? "failed" : "not-migrated", forMigration(problem), path);
    for (const { code, message } of warnings) add("check", { code, reason: message, remedy: "" }, path);
    if (verification?.equal !== false) continue;
    const reason = `Read back, the output is not what its input should give. ${verification.difference}`;
    add("differs", { code: "differs", reason, remedy: "Do not use it; `datumflow diff` shows more." }, path);
  }
  for (const { path, format, rejects, counts, earlierCounts } of inputs) {
    if (!rejects) continue;
    const isKept = format !== undefined && descriptorOf(format).holds.keepsRejects;
    const fate = isKept ? "stay in the output with their old coordinates" : "are missing from the output";
    const reason = `${(earlierCounts ?? counts).rejected} of its features ${fate}. ${rejects.first[0].reason}`;
    add("rejects", { code: "rejected", reason, remedy: `They are in ${rejects.path}.` }, below(path));
  }
  const failed = new Set(inputs.flatMap(({ path, error }) => (error ? path : [])));
  for (const { code, message, files: concerned } of warnings) {
    const problem = { code, reason: message, remedy: "" };
    if (!concerned) add("check", problem);
    for (const path of concerned ?? []) if (!failed.has(path)) add("check", problem, below(path));
  }
  return [...tasks.values()].sort((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind));
}

export function recordOf({ files, inputs }: Migrated, started: Date, migration: Migration): MigrationReport {
  const { version, generator, ...run } = assembleReport(started, inputs);
  // Inputs in different systems need different operations, so only those of one system are compared.
  const bySystem = new Map<string | undefined, typeof inputs>();
  for (const input of inputs)
    bySystem
      .set(input.crs?.name, bySystem.get(input.crs?.name) ?? [])
      .get(input.crs?.name)
      ?.push(input);
  const warnings = [
    ...[...bySystem.values()].flatMap((some) => differingOperations(some)),
    ...run.warnings.filter(({ code }) => code !== "different-operations"),
  ];
  const all = withEntries(files);
  const toDo = tasksOf(all, { version, generator, ...run, warnings }, migration);
  const has = (kind: Task["kind"]): boolean => toDo.some((task) => task.kind === kind);
  const unfailed = has("differs") ? "differs" : has("not-migrated") ? "incomplete" : run.status;
  const count = (action: Action): number => files.filter((file) => file.action === action).length;
  const verified = all.flatMap(({ verification }) => verification ?? []);
  const firstFailed = files.find(({ action, problem }) => action === "failed" && problem);
  const { dryRun } = migration.settings;
  return {
    version,
    generator,
    status: has("failed") ? "failed" : dryRun ? "planned" : unfailed,
    started: run.started,
    seconds: run.seconds,
    folder: shownPath(migration.folder),
    newFolder: shownPath(migration.newFolder),
    targetCrs: crsReport(migration.routes.target),
    toDo,
    actions: Object.fromEntries(ACTIONS.map((action) => [action, count(action)])) as Record<Action, number>,
    ...(migration.options.verify && !dryRun && { verification: { datasets: verified.length, ...sumOf(verified) } }),
    counts: run.counts,
    warnings: [...warnings, ...warningsOfFiles(all, migration)],
    error: firstFailed?.problem && { ...firstFailed.problem, file: firstFailed.path },
    files,
    inputs,
  };
}

/** In the form of the runner's. */
function warningsOfFiles(files: readonly FileRecord[], { folder }: Migration): Report["warnings"] {
  return warningsOf(
    files
      .filter(({ warnings }) => warnings)
      .map(({ path, warnings = [] }) => ({ path: shownPath(resolve(folder, path)), warnings })),
  );
}
