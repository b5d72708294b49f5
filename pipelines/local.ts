// Runs the units of a job on this machine, side by side on one pool of threads.
import type { Session } from "./item.js";
import type { Item, Job, Unit } from "./job/model.js";
import type { ProgressMeter } from "./progress.js";
import { Rejects } from "./rejects.js";
import { Workers } from "./threads/workers.js";
import { runUnit, type Outcome } from "./unit.js";

/** Enough to keep the workers busy while other inputs are opened or flushed. */
const DEFAULT_CONCURRENCY = 4;

export interface Schedule {
  readonly workers?: number;
  readonly concurrency?: number;
  readonly signal?: AbortSignal;
  readonly meter: ProgressMeter;
  readonly onNotice?: (message: string) => void;
  /** Gets each unit's outcome as soon as it is known. */
  readonly finished: (unit: Unit, outcome: Outcome) => void;
}

/** Runs the units, then writes the file of rejects that they share. */
export async function runUnits(
  units: readonly Unit[],
  shared: Omit<Session, "sharedRejects">,
  { concurrency = DEFAULT_CONCURRENCY, finished }: Partial<Schedule> = {},
): Promise<Outcome[]> {
  const sharedRejects = new Map<Item, Rejects>();
  const run = async (unit: Unit): Promise<Outcome> => {
    const outcome = await runUnit(unit, { ...shared, sharedRejects });
    finished?.(unit, outcome);
    return outcome;
  };
  try {
    const outcomes =
      units.length === 1 ? [await run(units[0])] : await (await import("p-limit")).default(concurrency).map(units, run);
    const items = units.flatMap((unit) => unit.items);
    const reports = outcomes.flatMap((outcome) => outcome.reports);
    // Where a merge has failed, the old output stands, and so do its rejects.
    const gathered = items.flatMap((item, index) => (reports[index].outputs.length && sharedRejects.get(item)) || []);
    if (items[0].rejects && gathered.length) await Rejects.publish(items[0].rejects.path, gathered);
    return outcomes;
  } finally {
    for (const rejects of sharedRejects.values()) rejects.discard();
  }
}

export async function runLocally({ units, settings }: Job, schedule: Schedule): Promise<void> {
  const { signal, meter } = schedule;
  const workers = new Workers(schedule.workers, settings.chunkSize);
  try {
    if (!settings.dryRun && !settings.skipUnchanged) await workers.expect(meter.totalBytes);
    await runUnits(units, { settings, workers, signal, advanced: meter.advance.bind(meter) }, schedule);
  } finally {
    await workers.close();
  }
}
