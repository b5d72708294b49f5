// What `convert` and `run` share: their flags, their log and their exit code.
import { InvalidArgumentError, Option, type Command } from "commander";
import { AbortError } from "../pipelines/abort.js";
import type { PipelineConfig } from "../pipelines/config/types.js";
import type { JobResult, Observers } from "../pipelines/runner/run-job.js";
import type { InputReport, Report } from "../pipelines/report/model.js";
import { UsageError } from "../src/features/errors.js";
import { choiceOption, integerFlag, pickFlags, repeatedFlag } from "./flags.js";
import { ProgressBar } from "./progress-bar.js";
import { abortOnSignals } from "./signals.js";
import { summaryLines, troubleLines } from "./summary.js";
import { printMessage, printResult, printStackIfDebugging, terminalNotes } from "./terminal.js";

export type JobFlags = Partial<PipelineConfig>;
export type LogOptions = Pick<PipelineConfig, "quiet" | "logFormat">;

function limitFlag(text: string): number | string {
  if (/^\d+$/.test(text)) return Number(text);
  if (/^\d+(\.\d+)?\s*%$/.test(text)) return text;
  throw new InvalidArgumentError("Give a count such as 10, or a share such as 0.5%.");
}

export function workersOption(): Option {
  const description = "threads that transform, the main one included (default: one per core, at most 4)";
  return new Option("--workers <count>", description).argParser(integerFlag(0, 256));
}

export function logFormatOption(): Option {
  return choiceOption("--log-format <format>", "of the messages on stderr (default: text)", ["text", "json"]);
}

export function addJobFlags(command: Command): Command {
  return command
    .optionsGroup("Running:")
    .option("--overwrite", "replace outputs that exist")
    .addOption(choiceOption("--on-error <action>", "what a bad feature does (default: fail)", ["fail", "skip"]))
    .option("--rejects <file>", "where --on-error skip puts bad features, as NDJSON (default: beside the output)")
    .option("--max-rejects <limit>", "fail an input with more rejects than this count or percentage", limitFlag)
    .option("--skip-unchanged", "skip inputs whose outputs are up to date")
    .option("--dry-run", "print the plan, and write nothing")
    .option("--report <file>", "write a report, .json or .html; may be repeated", repeatedFlag)
    .addOption(workersOption())
    .option("--concurrency <count>", "inputs that run side by side (default: 4)", integerFlag(1))
    .option("--chunk-size <bytes>", "how much of an input a worker takes at once (default: 1048576)", integerFlag(1))
    .option("-q, --quiet", "print only warnings and errors")
    .addOption(logFormatOption())
    .optionsGroup("Options:");
}

export function jobFromFlags(flags: object): JobFlags {
  const failures = ["onError", "rejects", "maxRejects"];
  const running = ["overwrite", "skipUnchanged", "dryRun", "workers", "concurrency", "chunkSize", "queue"];
  return pickFlags(flags, [...failures, ...running, "gridDir", "report", "quiet", "logFormat"]);
}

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
  // A plan is what a dry run was asked for, so it is data.
  if (report.status === "planned") printResult(text(summaryLines(report)));
  else if (!quiet) printMessage(text(summaryLines(report)));
  printMessage(text(troubleLines(report)));
}

function exitCodeOf({ report, error }: JobResult): number {
  if (error instanceof AbortError) return Number(error.cause);
  if (report.status === "failed") return error instanceof UsageError ? 2 : 1;
  return report.status === "done-with-rejects" ? 3 : 0;
}

/** Runs `job` under the eyes of the user: signals stop it, the log tells of it, and it sets the exit code. */
export async function attend(log: LogOptions, job: (observers: Observers) => Promise<JobResult>): Promise<void> {
  const isJson = log.logFormat === "json";
  const bar = process.stderr.isTTY && !log.quiet && !isJson ? new ProgressBar(process.stderr) : undefined;
  const execution = await job({
    signal: abortOnSignals(),
    onProgress: bar?.update.bind(bar),
    onNotice: (message) => {
      bar?.clear();
      logNotice(message, log);
    },
    onInput: isJson ? (report) => logInput(report, log) : undefined,
  });
  bar?.clear();
  logEnd(execution.report, log);
  if (execution.error) printStackIfDebugging(execution.error);
  process.exitCode = exitCodeOf(execution);
}
