// Runs one input group. A failure never escapes: it ends up in the reports of the inputs that it concerns.
import { throwIfAborted } from "../abort.js";
import { inputLabel } from "../input/input.js";
import type { InputGroup } from "../job/model.js";
import type { Outcome } from "../job/outcome.js";
import { ingredientsOf } from "../job/state.js";
import { recordPrecision } from "../report/alterations.js";
import type { Preview } from "../report/html/preview.js";
import { emptyReport } from "../report/input-record.js";
import type { RunContext } from "./context.js";
import { recordFailure, rethrowFrom } from "./failure.js";
import { planInput, previewInput } from "./plan-input.js";
import { runInput } from "./run-input.js";
import { runMerge } from "./run-merge.js";
import { compareWithLastRun, maySkip, rememberRun, type GroupResult } from "./skip-unchanged.js";

export async function runGroup(group: InputGroup, context: RunContext): Promise<Outcome> {
  const { fingerprint, ...outcome } = await (group.merged.length ? runMerge : runSingle)(group, context);
  try {
    if (fingerprint) await rememberRun(group, fingerprint, outcome, context);
    return outcome;
  } catch (error) {
    return { ...outcome, errors: [recordFailure(error, outcome.reports, group, context)] };
  }
}

/** A group of one input, which shares no output with another. */
async function runSingle(group: InputGroup, context: RunContext): Promise<GroupResult> {
  const [spec] = group.specs;
  const report = emptyReport(inputLabel(spec.input.path));
  const previews: (Preview | null)[] = [];
  try {
    throwIfAborted(context.signal);
    const planned = await planInput(spec, [], report, context);
    try {
      previews.push(await previewInput(planned, context));
      const ingredients = maySkip(group, context) ? [await ingredientsOf(planned)] : [];
      const { fingerprint, skipped } = await compareWithLastRun(group, ingredients, context);
      if (skipped) return { reports: skipped, errors: [], previews };
      await runInput(spec, planned, [], report, context);
      return { reports: [report], errors: [], previews, fingerprint };
    } catch (error) {
      rethrowFrom(planned.input, error);
    } finally {
      await planned.input.close();
    }
  } catch (error) {
    return { reports: [report], errors: [recordFailure(error, [report], group, context)], previews };
  }
}

/** Completes the reports of a group that has ended, here or on a queue, and tells the job's observers. */
export function announceOutcome(group: InputGroup, { reports }: Outcome, { meter, onInput }: RunContext): void {
  reports.forEach((report, index) => recordPrecision(report, [...group.specs[index].outputs, ...group.merged]));
  for (const spec of group.specs) meter?.complete(spec);
  for (const report of reports) onInput?.(report);
}
