// Runs a checked config from its names to its report.
import { setMaxListeners } from "node:events";
import { faultOf, UsageError } from "../../src/features/errors.js";
import { listOf, type PipelineConfig, type StageConfig } from "../config/types.js";
import { resolvePath } from "../files/paths.js";
import { explained } from "../files/system-errors.js";
import { checkCollisions, checkOutputsAbsent, checkRecordPaths } from "../job/check-paths.js";
import { expandJob } from "../job/expand.js";
import type { Job, InputGroup } from "../job/model.js";
import { runLocally, type Schedule } from "./run-locally.js";
import { ProgressMeter, type Progress } from "./progress.js";
import { recordPrecision } from "../report/alterations.js";
import { assembleReport } from "../report/assemble.js";
import type { InputReport, Report } from "../report/model.js";
import { holdsNothingButReport, writeReport } from "../report/write.js";
import type { Outcome } from "./run-group.js";

export interface Observers {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** Gets the report of each input as soon as it has ended. */
  readonly onInput?: (report: InputReport) => void;
  /** Hears of trouble with the queue as it happens, such as a lost connection. */
  readonly onNotice?: (message: string) => void;
}

export interface JobResult {
  readonly report: Report;
  /** Why the report says "failed": a UsageError only if every failure is one. */
  readonly error?: unknown;
}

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
  return { report, error };
}

/** The end of a run that failed before its paths were checked. */
export function failEarly(error: unknown, reports: readonly string[], started = new Date()): Promise<JobResult> {
  return conclude(started, [], reports.filter(holdsNothingButReport), explained(error));
}

export async function runJob(config: PipelineConfig, baseDir: string, observers: Observers): Promise<JobResult> {
  const started = new Date();
  const reportsOf = (paths: readonly string[]): readonly string[] => (config.dryRun ? [] : paths);
  let job: Job;
  try {
    job = await expandJob(config, baseDir);
    checkCollisions(job);
    checkOutputsAbsent(job);
    checkRecordPaths(job);
  } catch (error) {
    return failEarly(error, reportsOf(listOf(config.report).map((path) => resolvePath(baseDir, path))), started);
  }

  const { signal, onProgress, onInput, onNotice } = observers;
  if (signal) setMaxListeners(0, signal);
  const meter = new ProgressMeter(
    job.groups.flatMap(({ specs }) => specs),
    onProgress,
  );
  const outcomes = new Map<InputGroup, Outcome>();
  const finished: Schedule["finished"] = (group, outcome) => {
    outcomes.set(group, outcome);
    outcome.reports.forEach((report, index) =>
      recordPrecision(report, [...group.specs[index].outputs, ...group.merged]),
    );
    for (const spec of group.specs) meter.complete(spec);
    for (const report of outcome.reports) onInput?.(report);
  };
  const schedule = { workers: config.workers, concurrency: config.concurrency, signal, meter, finished, onNotice };
  let jobError: unknown;
  try {
    if (config.queue === undefined || config.dryRun) await runLocally(job, schedule);
    else await (await import("../queue/dispatch.js")).runOnQueue(job, config.queue, schedule);
  } catch (error) {
    jobError = explained(error);
  }
  const inOrder = job.groups.flatMap((group) => outcomes.get(group) ?? []);
  return conclude(started, inOrder, reportsOf(job.reports), jobError, job.settings.stages);
}
