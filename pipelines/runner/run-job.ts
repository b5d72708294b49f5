// Runs a job from its config to its report. The calls go down from here: run-locally, run-group, run-input, run-chunk.
import { setMaxListeners } from "node:events";
import { faultOf, UsageError } from "../../src/features/errors.js";
import { listOf, type PipelineConfig, type StageConfig } from "../config/types.js";
import { resolvePath } from "../files/paths.js";
import { explained } from "../files/system-errors.js";
import { checkCollisions, checkOutputsAbsent, checkRecordPaths, hasReservedExtension } from "../job/check-paths.js";
import { expandJob } from "../job/expand.js";
import { outputsOf, type Job } from "../job/model.js";
import type { JobOutcome, Outcome } from "../job/outcome.js";
import { assembleReport } from "../report/assemble.js";
import type { Report } from "../report/model.js";
import { holdsNothingButReport, writeReport } from "../report/write.js";
import { Workers } from "../threads/workers.js";
import type { Observers, RunContext } from "./context.js";
import { ProgressMeter } from "./progress.js";
import { runLocally } from "./run-locally.js";

export type { Observers };

export interface JobResult {
  readonly report: Report;
  /** Why the report says "failed": a UsageError only if every failure is one. */
  readonly error?: unknown;
  /** For a map, by the index of the report's inputs. */
  readonly previews?: Outcome["previews"];
}

/** Where a job runs, and on how many threads. None of it changes an output. */
type Placement = Pick<PipelineConfig, "workers" | "concurrency" | "queue">;

/** A caller that `onlySummarizes` the report gets checksums in it only if the config has them stored or logged. */
export async function runJob(
  config: PipelineConfig,
  baseDir: string,
  observers: Observers,
  { onlySummarizes = false } = {},
): Promise<JobResult> {
  const started = new Date();
  let job: Job;
  try {
    job = await expandJob(config, baseDir);
  } catch (error) {
    const reports = config.dryRun ? [] : listOf(config.report).map((path) => resolvePath(baseDir, path));
    return failEarly(error, reports, started);
  }
  const isRecorded = job.reports.length > 0 || job.settings.skipUnchanged || config.logFormat === "json";
  if (onlySummarizes && !isRecorded && config.queue === undefined)
    job = { ...job, settings: { ...job.settings, omitsChecksums: true } };
  return runExpandedJob(job, config, observers, started);
}

/** Runs a job whose inputs and outputs are all named, whether it comes from a config or a program has built it. */
export async function runExpandedJob(
  job: Job,
  placement: Placement,
  observers: Observers,
  started = new Date(),
): Promise<JobResult> {
  const reports = job.settings.dryRun ? [] : job.reports;
  try {
    checkCollisions(job);
    checkOutputsAbsent(job);
    checkRecordPaths(job);
  } catch (error) {
    const outputs = new Set(job.groups.flatMap(outputsOf).map(({ path }) => path));
    return failEarly(
      error,
      reports.filter((path) => !outputs.has(path)),
      started,
    );
  }
  const context = contextOf(job, placement, observers);
  const { outcomes, error } = await runGroups(job, placement, context);
  const closed = context.workers.close();
  const inOrder = job.groups.flatMap((group) => outcomes.get(group) ?? []);
  return conclude(started, inOrder, reports, error, job.settings.stages).finally(() => closed);
}

function contextOf({ groups, settings }: Job, placement: Placement, observers: Observers): RunContext {
  const { signal, onProgress, onInput, onNotice } = observers;
  // Every chunk under way listens to it.
  if (signal) setMaxListeners(0, signal);
  const specs = groups.flatMap((group) => group.specs);
  const meter = new ProgressMeter(specs, onProgress);
  const workers = new Workers(placement.workers, settings.chunkSize);
  return { settings, workers, sharedRejects: new Map(), meter, signal, onInput, onNotice };
}

async function runGroups(job: Job, { queue, concurrency }: Placement, context: RunContext): Promise<JobOutcome> {
  try {
    if (queue === undefined || job.settings.dryRun) return await runLocally(job.groups, concurrency, context);
    const { runOnQueue } = await import("./run-on-queue.js");
    return await runOnQueue(job, queue, context);
  } catch (error) {
    return { outcomes: new Map(), error: explained(error) };
  }
}

/** Assembles the report, and writes it to `paths`. */
async function conclude(
  started: Date,
  outcomes: Outcome[],
  paths: readonly string[],
  jobError?: unknown,
  stages: readonly StageConfig[] = [],
): Promise<JobResult> {
  const inputs = outcomes.flatMap(({ reports }) => reports);
  const report = assembleReport(started, inputs, jobError === undefined ? undefined : faultOf(jobError));
  const errors = outcomes.flatMap(({ errors }) => errors);
  const error = jobError ?? errors.find((one) => !(one instanceof UsageError)) ?? errors.at(0);
  const previews = outcomes.flatMap(({ reports, previews }) => reports.map((_, index) => previews?.[index] ?? null));
  try {
    for (const path of paths) await writeReport(path, report, { previews, stages });
  } catch (unwritten) {
    if (error === undefined) return conclude(started, outcomes, [], explained(unwritten));
  }
  return { report, error, previews };
}

/** The end of a run that failed before its paths were checked. */
export function failEarly(error: unknown, reports: readonly string[], started = new Date()): Promise<JobResult> {
  const allowed = reports.filter((path) => !hasReservedExtension(path) && holdsNothingButReport(path));
  return conclude(started, [], allowed, explained(error));
}
