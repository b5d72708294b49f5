// Puts a job's input groups on the queue, and waits for them for as long as Redis answers.
import { setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../../src/features/errors.js";
import { abortable, AbortError } from "../abort.js";
import { CustomStage, stageEntries } from "../config/types.js";
import { isStream } from "../files/paths.js";
import { outputsOf, type InputGroup, type Job } from "../job/model.js";
import { connect, QUEUE_NAME, reportOutages, unreachable, within } from "../queue/connection.js";
import type { Connection, QueuedOutcome, QueuedGroup } from "../queue/connection.js";
import { JobTracker } from "../queue/tracker.js";
import { explained } from "../files/system-errors.js";
import type { JobOutcome, Outcome } from "../job/outcome.js";
import type { RunContext } from "./context.js";
import { announceOutcome } from "./run-group.js";

const POLL_MS = 100;
/** A server that is silent this long is reported, although the connection stands. */
const SILENCE_MS = 5_000;
/** A server that is silent or away this long fails the run. */
const PATIENCE_MS = 30_000;
const WITHDRAWAL_MS = 5_000;

export async function runOnQueue(job: Job, url: string, context: RunContext): Promise<JobOutcome> {
  checkQueueable(job);
  const connection = await connect(url);
  const { bullmq, redis } = connection;
  reportOutages(connection, (message) => context.onNotice?.(message));
  const queue = new bullmq.Queue<QueuedGroup, QueuedOutcome>(QUEUE_NAME, { connection: redis });
  queue.on("error", () => undefined);
  const tracker = new JobTracker(queue, job, context.onNotice);
  const outcomes = new Map<InputGroup, Outcome>();
  try {
    for await (const [group, outcome] of follow(tracker, connection, context)) {
      outcomes.set(group, outcome);
      announceOutcome(group, outcome, context);
    }
    return { outcomes };
  } catch (error) {
    return { outcomes, error: explained(error) };
  } finally {
    // The queue has no connection but this one.
    redis.disconnect();
  }
}

/** Submits the groups, and yields each as it ends. If the run is stopped or Redis is lost, the rest end as failed. */
async function* follow(
  tracker: JobTracker,
  { redis, host }: Connection,
  { signal, onNotice }: RunContext,
): AsyncGenerator<[InputGroup, Outcome]> {
  const ask = async (request: Promise<void>): Promise<void> => {
    const silence = setTimeout(() => {
      if (redis.status === "ready") onNotice?.(`Redis at ${host} does not answer. Waiting.`);
    }, SILENCE_MS);
    await abortable(within(PATIENCE_MS, request), signal).finally(() => clearTimeout(silence));
  };
  let failure: unknown = new Error("The run has ended.");
  try {
    await ask(tracker.submit());
    while (!tracker.isDone) {
      await sleep(POLL_MS);
      await ask(tracker.poll());
      yield* tracker.takeEnded();
    }
  } catch (error) {
    failure = error instanceof AbortError ? error : unreachable(host, error as Error);
  } finally {
    // Also where the caller has stopped listening, no job may stay on the queue.
    if (!tracker.isDone) {
      await within(redis.status === "ready" ? WITHDRAWAL_MS : 0, tracker.withdraw(failure)).catch(() => undefined);
    }
  }
  yield* tracker.takeEnded();
}

function checkQueueable({ groups, settings }: Job): void {
  const refuse = (reason: string, remedy: string): never => {
    throw new UsageError({ code: "bad-queue", reason, remedy });
  };
  const specs = groups.flatMap((group) => group.specs);
  if ([...specs.map(({ input }) => input), ...groups.flatMap(outputsOf)].some(({ path }) => isStream(path))) {
    refuse("Workers cannot reach this process's standard input or output.", "Use files on storage that all share.");
  }
  if (stageEntries(settings.stages, groups.flatMap(outputsOf)).some((stage) => stage instanceof CustomStage)) {
    refuse("A stage from defineStage cannot be sent to a worker.", "Run this pipeline without a queue.");
  }
  const sharedRejects = groups.flatMap(({ specs: [{ rejects }] }) => (rejects?.shared ? rejects.path : []));
  if (new Set(sharedRejects).size < sharedRejects.length) {
    refuse("Several workers cannot write one file of rejects.", "Put {name} in the path of `rejects`.");
  }
}
