// `skipUnchanged`: a group is not run again while its inputs, settings and outputs are as its last run left them.
import { throwIfAborted } from "../abort.js";
import { checkNotThere } from "../job/check-paths.js";
import { outputsOf, type InputGroup } from "../job/model.js";
import type { Outcome } from "../job/outcome.js";
import { fingerprintOf, saveState, statePath, unchangedSince } from "../job/state.js";
import { noCounts, type InputReport } from "../report/model.js";
import type { RunContext } from "./context.js";

export interface GroupResult extends Outcome {
  /** Of all that the outputs were made from, where a later run may skip the group. */
  readonly fingerprint?: string;
}

function statePathOf(group: InputGroup, { settings }: RunContext): string | undefined {
  return settings.skipUnchanged ? statePath(group, settings.baseDir) : undefined;
}

export function maySkip(group: InputGroup, context: RunContext): boolean {
  return statePathOf(group, context) !== undefined;
}

/** Gives the reports of the group if it can be skipped. If not, throws where an output may not be replaced. */
export async function compareWithLastRun(
  group: InputGroup,
  ingredients: readonly unknown[],
  context: RunContext,
): Promise<{ fingerprint?: string; skipped?: InputReport[] }> {
  const path = statePathOf(group, context);
  if (!path) return {};
  const fingerprint = await fingerprintOf(group, context.settings, ingredients);
  const earlier = await unchangedSince(path, fingerprint, group);
  if (earlier) return { skipped: earlier.map(asSkipped) };
  checkNotThere(outputsOf(group));
  return { fingerprint };
}

function asSkipped(earlier: InputReport): InputReport {
  return { ...earlier, status: "skipped", counts: noCounts(), earlierCounts: earlier.counts };
}

/** Saves the state of a group that has succeeded. */
export async function rememberRun(
  group: InputGroup,
  fingerprint: string,
  { reports, errors }: Outcome,
  context: RunContext,
): Promise<void> {
  const path = statePathOf(group, context);
  const isDone = errors.length === 0 && reports.every(({ status }) => status.startsWith("done"));
  // A shared file of rejects is written anew in each run, so an input that has rejects must be read again.
  const sharesRejects = group.specs[0].rejects?.shared && reports.some(({ rejects }) => rejects);
  if (!path || !isDone || sharesRejects) return;
  throwIfAborted(context.signal);
  await saveState(path, fingerprint, group, reports);
}
