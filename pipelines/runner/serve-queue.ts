// Takes input groups off the queue and runs them, until the signal fires.
import { once } from "node:events";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { omit } from "../../src/options/option.js";
import { VERSION } from "../../src/version.js";
import { checkConfig } from "../config/check.js";
import { CHUNK_BYTES } from "../input/input.js";
import { outputsOf, type InputGroup } from "../job/model.js";
import type { Output } from "../output/model.js";
import type { RunContext } from "./context.js";
import { discardSharedRejects, publishSharedRejects } from "./publish.js";
import { runGroup } from "./run-group.js";
import type { InputReport } from "../report/model.js";
import { Workers } from "../threads/workers.js";
import { failedOutcome, type Outcome } from "../job/outcome.js";
import { admitter, pathsOf, refuseModules } from "../queue/confine.js";
import {
  connect,
  QUEUE_NAME,
  reportOutages,
  within,
  type QueuedOutcome,
  type QueuedGroup,
} from "../queue/connection.js";
import { LOCK_MS, startLockKeeper } from "../queue/lock-keeper.js";
import { databaseOf, shownPlace } from "../files/paths.js";

/** How long a worker that is told to stop waits for Redis to take its jobs back. */
const CLOSING_MS = 10_000;
const MOST_LOST_WORKERS = 3;
/** Failures that another try, or another machine, may not have. */
const TRANSIENT_CODES = ["aborted", "output-busy", "worker-crashed"];

export interface ServeOptions {
  readonly root?: string;
  readonly allowModules?: boolean;
  readonly allowDatabases?: boolean;
  readonly workers?: number;
  readonly concurrency?: number;
  readonly signal: AbortSignal;
  readonly onReady: () => void;
  readonly onStart: (paths: readonly string[]) => void;
  readonly onInput: (report: InputReport) => void;
  readonly onNotice: (message: string) => void;
  readonly onError: (error: Error) => void;
}

async function checkJob({ version, group, settings }: QueuedGroup): Promise<void> {
  if (version !== VERSION) {
    const reason = `The job comes from datumflow ${version}, and the worker is ${VERSION}.`;
    throw new DatumflowError({ code: "version-mismatch", reason, remedy: "Install one version on all machines." });
  }
  const { checkpoints, maxRejects, expect, chunkSize, gridDirs } = settings;
  const stages = [...settings.stages, ...group.specs.flatMap((spec) => spec.stages ?? [])];
  const keys = { stages, checkpoints, maxRejects, expect, chunkSize, gridDir: gridDirs.length ? gridDirs : undefined };
  const output = outputsOf(group).map((one) => omit(one, "overwrite", "neighbours", "isAlone"));
  await checkConfig({ input: group.specs.map(({ input }) => input), output, ...keys });
}

/** An earlier worker may have published before it was lost, so a repeat may replace files that hold the same bytes. */
function repeated({ specs, merged }: InputGroup): InputGroup {
  const free = (outputs: readonly Output[]): Output[] =>
    outputs.map((output) => ({ ...output, overwrite: output.overwrite || "identical" }));
  return { specs: specs.map((spec) => ({ ...spec, outputs: free(spec.outputs) })), merged: free(merged) };
}

/** An earlier worker may have committed before it was lost, and the rows would then be there twice. */
function refuseAppending(group: InputGroup): void {
  const appended = outputsOf(group).find(({ path, mode }) => mode === "append" && databaseOf(path));
  if (!appended) return;
  const reason = "The job is being repeated, and its first try may have appended the rows already.";
  const remedy = "Look at the table, and run again if they are missing. An upsert is safe to repeat.";
  throw new DatumflowError({ code: "commit-unknown", file: shownPlace(appended), reason, remedy });
}

async function runQueuedGroup(
  data: QueuedGroup,
  isRepeat: boolean,
  workers: Workers,
  options: ServeOptions,
): Promise<Outcome> {
  const { settings } = data;
  const admit = options.root === undefined ? undefined : admitter(options.root, options.allowDatabases);
  const group = isRepeat || data.resubmitted ? repeated(data.group) : data.group;
  const context: RunContext = { settings, workers, admit, signal: options.signal, sharedRejects: new Map() };
  try {
    await checkJob(data);
    if (!options.allowModules) refuseModules(data);
    if (isRepeat || data.resubmitted) refuseAppending(group);
    if (admit) pathsOf(data).forEach(admit);
    options.onStart(group.specs.map(({ input }) => input.path));
    const outcome = await runGroup(group, context);
    await publishSharedRejects([group], [outcome], context);
    return outcome;
  } catch (error) {
    return failedOutcome(group, error);
  } finally {
    discardSharedRejects(context);
  }
}

export async function serve(url: string, options: ServeOptions): Promise<void> {
  const connection = await connect(url);
  const { bullmq, redis } = connection;
  reportOutages(connection, options.onNotice);
  const keeper = await startLockKeeper(url).catch((error: unknown) => {
    redis.disconnect();
    throw error;
  });
  keeper.on("error", options.onError);
  const workers = new Workers(options.workers, CHUNK_BYTES);
  const worker = new bullmq.Worker<QueuedGroup, QueuedOutcome>(
    QUEUE_NAME,
    async ({ id, data, attemptsStarted }, token) => {
      keeper.postMessage({ id, token });
      const { reports, errors, previews } = await runQueuedGroup(data, attemptsStarted > 1, workers, options);
      reports.forEach(options.onInput);
      const transient = errors.find((error) => error instanceof DatumflowError && TRANSIENT_CODES.includes(error.code));
      if (transient instanceof Error) throw transient;
      return { reports, previews, usage: errors.every((error) => error instanceof UsageError) };
    },
    {
      connection: redis,
      // A job that is waiting already could otherwise keep the worker from saying that it is ready.
      autorun: false,
      concurrency: options.concurrency ?? 1,
      lockDuration: LOCK_MS,
      stalledInterval: LOCK_MS / 2,
      maxStalledCount: MOST_LOST_WORKERS,
    },
  );
  // An outage is reported once, not at each try to connect.
  worker.on("error", (error) => redis.status === "ready" && !("syscall" in error) && options.onError(error));
  await worker.waitUntilReady();
  options.onReady();
  worker.run().catch(options.onError);
  if (!options.signal.aborted) await once(options.signal, "abort");
  await within(CLOSING_MS, worker.close(redis.status !== "ready")).catch(() => undefined);
  await Promise.all([workers.close(), keeper.terminate()]);
  redis.disconnect();
}
