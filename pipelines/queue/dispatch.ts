// Puts a job's units on the queue, and gathers what the workers report.
import type { Job as QueueJob, QueueEvents } from "bullmq";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { VERSION } from "../../src/version.js";
import { abortable } from "../abort.js";
import { CustomStage } from "../config/types.js";
import { isStream } from "../files/paths.js";
import { outputsOf, type Job, type Unit } from "../job/model.js";
import type { Schedule } from "../local.js";
import { failedOutcome, type Outcome } from "../unit.js";
import { connect, QUEUE_NAME, type QueuedOutcome, type QueuedUnit } from "./connection.js";

const DAY_SECONDS = 86_400;
const JOB_OPTIONS = {
  // Together longer than the lock of a machine that has died stands.
  attempts: 10,
  backoff: { type: "fixed", delay: 10_000 },
  // The run removes its own jobs; this is for those of a run that was killed.
  removeOnComplete: { age: DAY_SECONDS },
  removeOnFail: { age: DAY_SECONDS },
};

function checkQueueable({ units, settings }: Job): void {
  const refuse = (reason: string, remedy: string): never => {
    throw new UsageError({ code: "bad-queue", reason, remedy });
  };
  const items = units.flatMap((unit) => unit.items);
  if ([...items.map(({ input }) => input), ...units.flatMap(outputsOf)].some(({ path }) => isStream(path))) {
    refuse("Workers cannot reach this process's standard input or output.", "Use files on storage that all share.");
  }
  if (settings.stages.some((stage) => stage instanceof CustomStage)) {
    refuse("A stage from defineStage cannot be sent to a worker.", "Run this pipeline without a queue.");
  }
  if (units.length > 1 && items[0].rejects?.shared) {
    refuse("Several workers cannot write one file of rejects.", "Put {name} in the path of `rejects`.");
  }
}

async function outcomeOf(job: QueueJob<QueuedUnit, QueuedOutcome>, events: QueueEvents): Promise<Outcome> {
  try {
    const { reports, sketches, usage } = await job.waitUntilFinished(events);
    const Kind = usage ? UsageError : DatumflowError;
    return { reports, sketches, errors: reports.flatMap(({ error }) => (error ? new Kind(error) : [])) };
  } catch (error) {
    const reason = `The workers gave this input up: ${(error as Error).message}`;
    const remedy = "Look at the workers' logs, then run again.";
    return failedOutcome(job.data.unit, new DatumflowError({ code: "queue-failed", reason, remedy }));
  }
}

export async function runOnQueue(job: Job, url: string, { signal, finished }: Schedule): Promise<void> {
  checkQueueable(job);
  const { bullmq, redis } = await connect(url);
  const queue = new bullmq.Queue<QueuedUnit, QueuedOutcome>(QUEUE_NAME, { connection: redis });
  const events = new bullmq.QueueEvents(QUEUE_NAME, { connection: redis });
  for (const emitter of [queue, events]) emitter.setMaxListeners(0).addListener("error", () => undefined);
  const gather = async (unit: Unit, queued: QueueJob<QueuedUnit, QueuedOutcome>): Promise<void> => {
    const stopped = (error: unknown): Outcome => failedOutcome(unit, error);
    finished(unit, await abortable(outcomeOf(queued, events), signal).catch(stopped));
    // A job that a worker holds cannot be removed: it runs to its end.
    await queued.remove().catch(() => undefined);
  };
  try {
    await events.waitUntilReady();
    const { units, settings } = job;
    const data = units.map((unit) => ({ name: "unit", data: { version: VERSION, unit, settings }, opts: JOB_OPTIONS }));
    const queued = await queue.addBulk(data);
    await Promise.all(units.map((unit, index) => gather(unit, queued[index])));
  } finally {
    await Promise.all([queue.close(), events.close()]);
    redis.disconnect();
  }
}
