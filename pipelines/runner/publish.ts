// The end of an input or a merge: all its outputs are finished and checked, and only then is any of them published.
import { throwIfAborted } from "../abort.js";
import { databaseOf, shownPath } from "../files/paths.js";
import { checkUnchanged, type Stamp } from "../files/stamps.js";
import type { InputGroup } from "../job/model.js";
import type { Outcome } from "../job/outcome.js";
import { warnIfEmptied } from "../output/existing-output.js";
import type { Output } from "../output/model.js";
import type { OpenOutput } from "../output/output.js";
import { Rejects } from "../output/rejects.js";
import { notesInto } from "../report/input-record.js";
import type { InputReport } from "../report/model.js";
import { tasksFor } from "../threads/tasks.js";
import type { RunContext } from "./context.js";
import { checkChange } from "./expectations.js";

const FEW_FEATURES = 1000;

/** Completes the outputs, and makes the last checks. If it throws, nothing has been replaced. */
export async function finishOutputs(
  outputs: readonly OpenOutput[],
  inputStamps: readonly Stamp[],
  report: InputReport,
  { settings, signal, workers }: RunContext,
): Promise<void> {
  // Finishing may send a file into a pipe, and may take long, so then the inputs are checked before it as well as after.
  if (outputs.some(({ isStaged, features }) => !isStaged || features > FEW_FEATURES)) checkUnchanged(inputStamps);
  for (const output of outputs) await output.finish(tasksFor(output.output.format, workers, signal), signal);
  const { warn } = notesInto(report);
  for (const output of outputs) {
    await checkChange(output, settings.expect, warn);
    if (output.features === 0) await warnIfEmptied(output, warn);
  }
  checkUnchanged(inputStamps);
  throwIfAborted(signal);
}

/**
 * Publishes the outputs, and enters each in the reports at once, so that these are true if a later one fails.
 * The signal is not looked at, so a run that has begun to publish goes on. Files are published without waiting for
 * the event loop, so that no signal handler can run between two of them either. Tables come first, since a commit
 * is far more likely to fail than a rename.
 */
export async function publishOutputs(outputs: readonly OpenOutput[], reports: readonly InputReport[]): Promise<void> {
  const inOrder = outputs.toSorted((a, b) => Number(!a.table) - Number(!b.table));
  for (const open of inOrder) recordOutput(open.output, (await open.publish()).map(shownPath), reports);
}

export function recordDryRun(outputs: readonly Output[], reports: readonly InputReport[]): void {
  for (const output of outputs) recordOutput(output, [], reports);
}

function recordOutput({ path, format, layer }: Output, files: string[], reports: readonly InputReport[]): void {
  const table = databaseOf(path) && { table: layer };
  for (const { outputs } of reports) outputs.push({ path: shownPath(path), ...table, format, files });
}

/** Writes the files of rejects that several inputs share. `outcomes` go with `groups`, by index. */
export async function publishSharedRejects(
  groups: readonly InputGroup[],
  outcomes: readonly Outcome[],
  { sharedRejects }: RunContext,
): Promise<void> {
  const specs = groups.flatMap((group) => group.specs);
  const reports = outcomes.flatMap((outcome) => outcome.reports);
  const byPath = new Map<string, Rejects[]>();
  for (const [index, spec] of specs.entries()) {
    const rejects = sharedRejects.get(spec);
    // Where a merge has failed, the old output stands, and so do its rejects.
    if (!rejects || !spec.rejects || reports[index].outputs.length === 0) continue;
    const gathered = byPath.get(spec.rejects.path) ?? [];
    byPath.set(spec.rejects.path, gathered);
    gathered.push(rejects);
  }
  for (const [path, gathered] of byPath) await Rejects.publish(path, gathered);
}

export function discardSharedRejects({ sharedRejects }: RunContext): void {
  for (const rejects of sharedRejects.values()) rejects.discard();
}
