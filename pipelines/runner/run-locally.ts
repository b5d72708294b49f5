// Runs the input groups of a job on this machine, side by side on one pool of threads.
import { CustomStage, type StageConfig } from "../config/types.js";
import { databaseOf, isStream, statOf } from "../files/paths.js";
import { explained } from "../files/system-errors.js";
import { outputsOf, stagesOf, type InputGroup, type Settings } from "../job/model.js";
import type { JobOutcome, Outcome } from "../job/outcome.js";
import type { RunContext } from "./context.js";
import { discardSharedRejects, publishSharedRejects } from "./publish.js";
import { announceOutcome, runGroup } from "./run-group.js";

/** Enough to keep the workers busy while other inputs are opened or flushed. */
const DEFAULT_CONCURRENCY = 4;
/** For each thread. A small input waits for the disk most of its time; macOS allows a process 256 open files. */
const SMALL_CONCURRENCY = 6;
const SMALL_BYTES = 1 << 18;
/** Starting a thread and compiling its code takes about as long as this many small inputs. */
const GROUPS_WORTH_A_THREAD = 150;

/** Whether another thread can run it as a whole, and is done with it soon. */
function isSmall(group: InputGroup, settings: Settings): boolean {
  const [{ input, rejects }, ...others] = group.specs;
  const stats = others.length || rejects?.shared ? undefined : statOf(input.path);
  const isOwnCode = (stage: StageConfig): boolean =>
    stage instanceof CustomStage || Object.hasOwn(Object(stage) as object, "module");
  return (
    !!stats?.isFile() &&
    stats.size < SMALL_BYTES &&
    outputsOf(group).every(({ path }) => !databaseOf(path) && !isStream(path)) &&
    !stagesOf(group, settings).some(isOwnCode)
  );
}

/** Runs the groups that `waiting` gives, `count` at a time, for as long as `isOpen`. */
async function drain(
  waiting: Iterator<InputGroup>,
  count: number,
  run: (group: InputGroup) => Promise<void>,
  isOpen = (): boolean => true,
): Promise<void> {
  const lane = async (): Promise<void> => {
    for (let next; isOpen() && !(next = waiting.next()).done;) await run(next.value);
  };
  await Promise.all(Array.from({ length: count }, lane));
}

export async function runLocally(
  groups: readonly InputGroup[],
  concurrency: number | undefined,
  context: RunContext,
): Promise<JobOutcome> {
  const { settings, workers, meter, signal } = context;
  const outcomes = new Map<InputGroup, Outcome>();
  const record = (group: InputGroup, outcome: Outcome): void => {
    outcomes.set(group, outcome);
    announceOutcome(group, outcome, context);
  };
  const runHere = async (group: InputGroup): Promise<void> => record(group, await runGroup(group, context));
  const runSmall = async (small: readonly InputGroup[]): Promise<void> => {
    const { GroupThread } = await import("./group-threads.js");
    const length = Math.min(workers.count - 1, Math.floor(small.length / GROUPS_WORTH_A_THREAD));
    const threads = Array.from({ length }, () => new GroupThread(context));
    const waiting = small.values();
    const elsewhere = threads.map((thread) => {
      const run = async (group: InputGroup): Promise<void> => record(group, await thread.run(group));
      return drain(waiting, SMALL_CONCURRENCY, run, () => !thread.stopped && !signal?.aborted);
    });
    await Promise.all([drain(waiting, SMALL_CONCURRENCY, runHere), ...elsewhere]).finally(() =>
      Promise.all(threads.map((thread) => thread.close())),
    );
  };
  try {
    const mayShare = concurrency === undefined && workers.count > 1 && groups.length >= GROUPS_WORTH_A_THREAD;
    const small = mayShare ? groups.filter((group) => isSmall(group, settings)) : [];
    if (small.length >= GROUPS_WORTH_A_THREAD) await runSmall(small);
    else if (meter && !settings.dryRun && !settings.skipUnchanged) await workers.prepareFor(meter.totalBytes);
    const rest = groups.filter((group) => !outcomes.has(group));
    await drain(rest.values(), Math.min(rest.length, concurrency ?? DEFAULT_CONCURRENCY), runHere);
    const inOrder = groups.flatMap((group) => outcomes.get(group) ?? []);
    await publishSharedRejects(groups, inOrder, context);
    return { outcomes };
  } catch (error) {
    return { outcomes, error: explained(error) };
  } finally {
    discardSharedRejects(context);
  }
}
