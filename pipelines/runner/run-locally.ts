// Runs the input groups of a job on this machine, side by side on one pool of threads.
import { explained } from "../files/system-errors.js";
import type { InputGroup } from "../job/model.js";
import type { JobOutcome, Outcome } from "../job/outcome.js";
import type { RunContext } from "./context.js";
import { discardSharedRejects, publishSharedRejects } from "./publish.js";
import { announceOutcome, runGroup } from "./run-group.js";

/** Enough to keep the workers busy while other inputs are opened or flushed. */
const DEFAULT_CONCURRENCY = 4;

export async function runLocally(
  groups: readonly InputGroup[],
  concurrency: number | undefined,
  context: RunContext,
): Promise<JobOutcome> {
  const { settings, workers, meter } = context;
  const outcomes = new Map<InputGroup, Outcome>();
  const run = async (group: InputGroup): Promise<Outcome> => {
    const outcome = await runGroup(group, context);
    outcomes.set(group, outcome);
    announceOutcome(group, outcome, context);
    return outcome;
  };
  try {
    if (meter && !settings.dryRun && !settings.skipUnchanged) await workers.prepareFor(meter.totalBytes);
    const inOrder =
      groups.length === 1
        ? [await run(groups[0])]
        : await (await import("p-limit")).default(concurrency ?? DEFAULT_CONCURRENCY).map(groups, run);
    await publishSharedRejects(groups, inOrder, context);
    return { outcomes };
  } catch (error) {
    return { outcomes, error: explained(error) };
  } finally {
    discardSharedRejects(context);
  }
}
