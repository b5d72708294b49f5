import type { Command } from "commander";
import { statOf } from "../pipelines/files/paths.js";
import { serve } from "../pipelines/runner/serve-queue.js";
import type { InputReport } from "../pipelines/report/model.js";
import { UsageError } from "../src/features/errors.js";
import { integerFlag } from "./flags.js";
import { logFormatOption, logJson, logNotice, workersOption, type LogOptions } from "./job.js";
import { abortOnSignals } from "./signals.js";
import { outcomeText } from "./summary.js";
import { printableLine } from "../src/features/printable.js";
import { faultText, printMessage } from "./terminal.js";

interface Flags extends LogOptions {
  readonly queue: string;
  readonly root?: string;
  readonly workers?: number;
  readonly concurrency?: number;
}

async function work(flags: Flags): Promise<void> {
  const { root, quiet, logFormat } = flags;
  if (root !== undefined && !statOf(root)?.isDirectory()) {
    throw new UsageError({
      code: "not-found",
      file: root,
      reason: "There is no such folder.",
      remedy: "Check --root.",
    });
  }
  const log = (level: "info" | "error", event: string, details: object, text: string): void => {
    if (quiet && level === "info") return;
    if (logFormat === "json") logJson(level, event, details);
    else printMessage(`${level === "error" ? "error: " : ""}${text}\n`);
  };
  const onInput = (report: InputReport): void =>
    log(
      report.error ? "error" : "info",
      "input",
      report,
      report.error ? faultText(report.error) : printableLine(outcomeText(report)),
    );
  await serve(flags.queue, {
    ...flags,
    signal: abortOnSignals(),
    onReady: () => log("info", "ready", { root }, `Waiting for jobs${root === undefined ? "" : ` below "${root}"`}.`),
    onStart: (paths) => log("info", "start", { paths }, `${printableLine(paths.join(", "))}: started`),
    onInput,
    onNotice: (message) => logNotice(message, flags),
    onError: ({ message }) => log("error", "queue", { message }, message),
  });
}

export function register(program: Command): void {
  program
    .command("worker")
    .summary("do the jobs that `run --queue` puts on a queue")
    .description(
      "Do the jobs that `datumflow run --queue` puts on a queue, until stopped. All machines need the files under the same paths. Whoever can write to the queue can make a worker read and write files: confine it with --root.",
    )
    .requiredOption("--queue <redis-url>", "the Redis server, such as redis://localhost:6379")
    .option("--root <dir>", "refuse any job that names a file outside this folder")
    .addOption(workersOption())
    .option("--concurrency <count>", "jobs that run side by side (default: 1)", integerFlag(1))
    .option("-q, --quiet", "print only errors")
    .addOption(logFormatOption())
    .action(work);
}
