// Runs the units of a job on this machine, side by side on one pool of threads.
import type { Session } from "./run-input.js";
import type { InputSpec, Job, InputGroup } from "../job/model.js";
import type { ProgressMeter } from "./progress.js";
import { Rejects } from "../output/rejects.js";
import { Workers } from "../threads/workers.js";
import { runGroup, type Outcome } from "./run-group.js";

/** Enough to keep the workers busy while other inputs are opened or flushed. */
const DEFAULT_CONCURRENCY = 4;

export interface Schedule {
  readonly workers?: number;
  readonly concurrency?: number;
  readonly signal?: AbortSignal;
  readonly meter: ProgressMeter;
  readonly onNotice?: (message: string) => void;
  /** Gets each unit's outcome as soon as it is known. */
  readonly finished: (group: InputGroup, outcome: Outcome) => void;
}

/** Runs the units, then writes the file of rejects that they share. */
export async function runGroups(
  groups: readonly InputGroup[],
  shared: Omit<Session, "sharedRejects">,
  { concurrency = DEFAULT_CONCURRENCY, finished }: Partial<Schedule> = {},
): Promise<Outcome[]> {
  const sharedRejects = new Map<InputSpec, Rejects>();
  const run = async (group: InputGroup): Promise<Outcome> => {
    const outcome = await runGroup(group, { ...shared, sharedRejects });
    finished?.(group, outcome);
    return outcome;
  };
  try {
    const outcomes =
      groups.length === 1
        ? [await run(groups[0])]
        : await (await import("p-limit")).default(concurrency).map(groups, run);
    const specs = groups.flatMap((group) => group.specs);
    const reports = outcomes.flatMap((outcome) => outcome.reports);
    // Where a merge has failed, the old output stands, and so do its rejects.
    const gathered = specs.flatMap((spec, index) => (reports[index].outputs.length && sharedRejects.get(spec)) || []);
    if (specs[0].rejects && gathered.length) await Rejects.publish(specs[0].rejects.path, gathered);
    return outcomes;
  } finally {
    for (const rejects of sharedRejects.values()) rejects.discard();
  }
}

export async function runLocally({ groups, settings }: Job, schedule: Schedule): Promise<void> {
  const { signal, meter } = schedule;
  const workers = new Workers(schedule.workers, settings.chunkSize);
  try {
    if (!settings.dryRun && !settings.skipUnchanged) await workers.expect(meter.totalBytes);
    await runGroups(groups, { settings, workers, signal, advanced: meter.advance.bind(meter) }, schedule);
  } finally {
    await workers.close();
  }
}
