// Puts a job's units on the queue, and waits for them for as long as Redis answers.
import { setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../../src/features/errors.js";
import { abortable, AbortError } from "../abort.js";
import { CustomStage } from "../config/types.js";
import { isStream } from "../files/paths.js";
import { outputsOf, type Job } from "../job/model.js";
import type { Schedule } from "../runner/run-locally.js";
import { connect, QUEUE_NAME, reportOutages, unreachable, within } from "./connection.js";
import type { Connection, QueuedOutcome, QueuedGroup } from "./connection.js";
import { JobTracker } from "./tracker.js";

const POLL_MS = 100;
/** A server that is silent this long is reported, although the connection stands. */
const SILENCE_MS = 5_000;
/** A server that is silent or away this long fails the run. */
const PATIENCE_MS = 30_000;
const WITHDRAWAL_MS = 5_000;

function checkQueueable({ groups, settings }: Job): void {
  const refuse = (reason: string, remedy: string): never => {
    throw new UsageError({ code: "bad-queue", reason, remedy });
  };
  const specs = groups.flatMap((group) => group.specs);
  if ([...specs.map(({ input }) => input), ...groups.flatMap(outputsOf)].some(({ path }) => isStream(path))) {
    refuse("Workers cannot reach this process's standard input or output.", "Use files on storage that all share.");
  }
  if (settings.stages.some((stage) => stage instanceof CustomStage)) {
    refuse("A stage from defineStage cannot be sent to a worker.", "Run this pipeline without a queue.");
  }
  if (groups.length > 1 && specs[0].rejects?.shared) {
    refuse("Several workers cannot write one file of rejects.", "Put {name} in the path of `rejects`.");
  }
}

async function follow(tracker: JobTracker, { redis, host }: Connection, { signal, onNotice }: Schedule): Promise<void> {
  const ask = async (request: Promise<void>): Promise<void> => {
    const silence = setTimeout(() => {
      if (redis.status === "ready") onNotice?.(`Redis at ${host} does not answer. Waiting.`);
    }, SILENCE_MS);
    await abortable(within(PATIENCE_MS, request), signal).finally(() => clearTimeout(silence));
  };
  await ask(tracker.submit());
  while (!tracker.isDone) {
    await sleep(POLL_MS);
    await ask(tracker.poll());
  }
}

export async function runOnQueue(job: Job, url: string, schedule: Schedule): Promise<void> {
  checkQueueable(job);
  const connection = await connect(url);
  const { bullmq, redis, host } = connection;
  reportOutages(connection, (message) => schedule.onNotice?.(message));
  const queue = new bullmq.Queue<QueuedGroup, QueuedOutcome>(QUEUE_NAME, { connection: redis });
  queue.on("error", () => undefined);
  const tracker = new JobTracker(queue, job, schedule);
  try {
    await follow(tracker, connection, schedule);
  } catch (error) {
    const withdrawal = tracker.withdraw(error instanceof AbortError ? error : unreachable(host, error as Error));
    await within(redis.status === "ready" ? WITHDRAWAL_MS : 0, withdrawal).catch(() => undefined);
  } finally {
    // The queue has no connection but this one.
    redis.disconnect();
  }
}
