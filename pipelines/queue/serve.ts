// Takes units off the queue and runs them, until the signal fires.
import { once } from "node:events";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { VERSION } from "../../src/version.js";
import { checkConfig } from "../config/check.js";
import { CHUNK_BYTES } from "../input.js";
import { outputsOf, type Output, type Unit } from "../job/model.js";
import { runUnits } from "../local.js";
import type { InputReport } from "../report/model.js";
import { Workers } from "../threads/workers.js";
import { failedOutcome, type Outcome } from "../unit.js";
import { admitter, pathsOf } from "./confine.js";
import { connect, QUEUE_NAME, type QueuedOutcome, type QueuedUnit } from "./connection.js";

/** A worker that has not renewed its hold on a job for this long is lost, and the job goes to another. */
const HOLD_MS = 10_000;
const MOST_LOST_WORKERS = 3;
/** Failures that another try, or another machine, may not have. */
const PASSING = ["aborted", "output-busy", "worker-crashed"];

export interface ServeOptions {
  readonly root?: string;
  readonly workers?: number;
  readonly concurrency?: number;
  readonly signal: AbortSignal;
  readonly onReady: () => void;
  readonly onStart: (paths: readonly string[]) => void;
  readonly onInput: (report: InputReport) => void;
  readonly onError: (error: Error) => void;
}

async function checkJob({ version, unit, settings }: QueuedUnit): Promise<void> {
  if (version !== VERSION) {
    const reason = `The job comes from datumflow ${version}, and the worker is ${VERSION}.`;
    throw new DatumflowError({ code: "version-mismatch", reason, remedy: "Install one version on all machines." });
  }
  const { stages, checkpoints, maxRejects, chunkSize, gridDirs } = settings;
  const keys = { stages, checkpoints, maxRejects, chunkSize, gridDir: gridDirs.length ? gridDirs : undefined };
  await checkConfig({ input: unit.items.map(({ input }) => input), output: outputsOf(unit), ...keys });
}

/** A worker may have been lost between publishing and saying so. That the outputs were free was checked at the start. */
function overwriting({ items, merged }: Unit): Unit {
  const free = (outputs: readonly Output[]): Output[] => outputs.map((output) => ({ ...output, overwrite: true }));
  return { items: items.map((item) => ({ ...item, outputs: free(item.outputs) })), merged: free(merged) };
}

async function runJob(data: QueuedUnit, isRepeat: boolean, workers: Workers, options: ServeOptions): Promise<Outcome> {
  const { settings } = data;
  const admit = options.root === undefined ? undefined : admitter(options.root);
  const unit = isRepeat && !settings.skipUnchanged ? overwriting(data.unit) : data.unit;
  try {
    await checkJob(data);
    if (admit) pathsOf(data).forEach(admit);
    options.onStart(unit.items.map(({ input }) => input.path));
    const session = { settings, workers, admit, signal: options.signal, advanced: () => undefined };
    return (await runUnits([unit], session))[0];
  } catch (error) {
    return failedOutcome(unit, error);
  }
}

export async function serve(url: string, options: ServeOptions): Promise<void> {
  const { bullmq, redis } = await connect(url);
  const workers = new Workers(options.workers, CHUNK_BYTES);
  const worker = new bullmq.Worker<QueuedUnit, QueuedOutcome>(
    QUEUE_NAME,
    async ({ data, attemptsStarted }) => {
      const { reports, errors, sketches } = await runJob(data, attemptsStarted > 1, workers, options);
      reports.forEach(options.onInput);
      const passing = errors.find((error) => error instanceof DatumflowError && PASSING.includes(error.code));
      if (passing instanceof Error) throw passing;
      return { reports, sketches, usage: errors.every((error) => error instanceof UsageError) };
    },
    {
      connection: redis,
      concurrency: options.concurrency ?? 1,
      lockDuration: HOLD_MS,
      stalledInterval: HOLD_MS / 2,
      maxStalledCount: MOST_LOST_WORKERS,
    },
  );
  worker.on("error", options.onError);
  await worker.waitUntilReady();
  options.onReady();
  if (!options.signal.aborted) await once(options.signal, "abort");
  await worker.close();
  await workers.close();
  redis.disconnect();
}
