// Runs the input groups of a job on this machine, side by side on one pool of threads.
import { explained } from "../files/system-errors.js";
import type { InputGroup } from "../job/model.js";
import type { JobOutcome, Outcome } from "../job/outcome.js";
import type { RunContext } from "./context.js";
import { discardSharedRejects, publishSharedRejects } from "./publish.js";
import { announceOutcome, runGroup } from "./run-group.js";

/** Enough to keep the workers busy while other inputs are opened or flushed. */
const DEFAULT_CONCURRENCY = 4;
/** Starting a thread and compiling its code takes about as long as this many small inputs. */
const GROUPS_WORTH_A_THREAD = 150;

export async function runLocally(
  groups: readonly InputGroup[],
  concurrency: number | undefined,
  context: RunContext,
): Promise<JobOutcome> {
  const { settings, workers, meter } = context;
  const outcomes = new Map<InputGroup, Outcome>();
  const record = (group: InputGroup, outcome: Outcome): void => {
    outcomes.set(group, outcome);
    announceOutcome(group, outcome, context);
  };
  const runSmallOnes = async (): Promise<boolean> => {
    const { isSmall, runSmall, wavesFit } = await import("./run-small.js");
    const small = groups.filter((group) => isSmall(group, settings));
    const threads = Math.min(Math.max(0, workers.count - 1), Math.floor(small.length / GROUPS_WORTH_A_THREAD));
    if (small.length < GROUPS_WORTH_A_THREAD || !wavesFit(small, threads)) return false;
    await runSmall(small, threads, record, context);
    return true;
  };
  try {
    const areMany = concurrency === undefined && groups.length >= GROUPS_WORTH_A_THREAD && (await runSmallOnes());
    if (!areMany && meter && !settings.dryRun && !settings.skipUnchanged) await workers.prepareFor(meter.totalBytes);
    const rest = groups.filter((group) => !outcomes.has(group));
    const waiting = rest.values();
    const lane = async (): Promise<void> => {
      for (let next; !(next = waiting.next()).done;) record(next.value, await runGroup(next.value, context));
    };
    await Promise.all(Array.from({ length: Math.min(rest.length, concurrency ?? DEFAULT_CONCURRENCY) }, lane));
    const inOrder = groups.flatMap((group) => outcomes.get(group) ?? []);
    await publishSharedRejects(groups, inOrder, context);
    return { outcomes };
  } catch (error) {
    return { outcomes, error: explained(error) };
  } finally {
    discardSharedRejects(context);
  }
}
