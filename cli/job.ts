// What `convert` and `run` share: their log and their exit code.
import { AbortError } from "../pipelines/abort.js";
import type { PipelineConfig } from "../pipelines/config/types.js";
import type { JobResult, Observers } from "../pipelines/runner/run-job.js";
import type { InputReport, Report } from "../pipelines/report/model.js";
import { UsageError } from "../src/features/errors.js";
import { ProgressBar } from "./progress-bar.js";
import { abortOnSignals } from "./signals.js";
import { summaryLines, troubleLines } from "./summary.js";
import { printMessage, printResult, printStackIfDebugging, terminalNotes } from "./terminal.js";

export type LogOptions = Pick<PipelineConfig, "quiet" | "logFormat">;

export function logJson(level: "info" | "warning" | "error", event: string, details: object): void {
  printMessage(JSON.stringify({ time: new Date().toISOString(), level, event, ...details }) + "\n");
}

export function logNotice(message: string, { logFormat }: LogOptions): void {
  if (logFormat === "json") logJson("warning", "queue", { message });
  else terminalNotes.warn("queue", message);
}

function logInput(report: InputReport, { quiet }: LogOptions): void {
  if (report.error) logJson("error", "input", report);
  else if (!quiet) logJson("info", "input", report);
}

function logEnd(report: Report, { quiet, logFormat }: LogOptions): void {
  if (logFormat === "json") {
    const { status, counts, seconds, error, warnings } = report;
    for (const warning of warnings) logJson("warning", "warning", warning);
    if (error || !quiet) logJson(error ? "error" : "info", "end", { status, counts, seconds, error });
    return;
  }
  const text = (lines: readonly string[]): string => lines.map((line) => `${line}\n`).join("");
  // The plan is a dry run's result, so it goes to stdout.
  if (report.status === "planned") printResult(text(summaryLines(report)));
  else if (!quiet) printMessage(text(summaryLines(report)));
  printMessage(text(troubleLines(report)));
}

function exitCodeOf({ report, error }: JobResult): number {
  if (error instanceof AbortError) return Number(error.cause);
  if (report.status === "failed") return error instanceof UsageError ? 2 : 1;
  return report.status === "done-with-rejects" ? 3 : 0;
}

/** Runs `job`, stops it on a signal, and prints its progress. */
export async function observed<T>(log: LogOptions, job: (observers: Observers) => Promise<T>): Promise<T> {
  const isJson = log.logFormat === "json";
  const bar = process.stderr.isTTY && !log.quiet && !isJson ? new ProgressBar(process.stderr) : undefined;
  return job({
    signal: abortOnSignals(),
    onProgress: bar?.update.bind(bar),
    onNotice: (message) => {
      bar?.clear();
      logNotice(message, log);
    },
    onInput: isJson ? (report) => logInput(report, log) : undefined,
  }).finally(() => bar?.clear());
}

/** Runs `job` under observation, prints its outcome, and sets the exit code. */
export async function superviseJob(log: LogOptions, job: (observers: Observers) => Promise<JobResult>): Promise<void> {
  const result = await observed(log, job);
  logEnd(result.report, log);
  if (result.error) printStackIfDebugging(result.error);
  process.exitCode = exitCodeOf(result);
}
