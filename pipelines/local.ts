// Runs the units of a job on this machine, side by side on one pool of threads.
import type { Session } from "./item.js";
import type { Job, Unit } from "./job/model.js";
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
  /** Gets each unit's outcome as soon as it is known. */
  readonly finished: (unit: Unit, outcome: Outcome) => void;
}

export async function runLocally({ units, settings }: Job, schedule: Schedule): Promise<void> {
  const { signal, meter, concurrency = DEFAULT_CONCURRENCY } = schedule;
  const workers = new Workers(schedule.workers, settings.chunkSize);
  const session: Session = { settings, workers, signal, sharedRejects: new Map(), advanced: meter.advance.bind(meter) };
  const run = async (unit: Unit): Promise<void> => schedule.finished(unit, await runUnit(unit, session));
  try {
    if (!settings.dryRun && !settings.skipUnchanged) workers.expect(meter.totalBytes);
    await (units.length === 1 ? run(units[0]) : (await import("p-limit")).default(concurrency).map(units, run));
    const items = units.flatMap((unit) => unit.items);
    const shared = items.flatMap((item) => session.sharedRejects.get(item) ?? []);
    if (items[0].rejects && shared.length) await Rejects.publish(items[0].rejects.path, shared);
  } finally {
    for (const rejects of session.sharedRejects.values()) rejects.discard();
    await workers.close();
  }
}
