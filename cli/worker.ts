import type { Command } from "commander";
import { JOB_OPTIONS } from "../pipelines/config/job-options.js";
import { statOf } from "../pipelines/files/paths.js";
import { serve } from "../pipelines/runner/serve-queue.js";
import type { InputReport } from "../pipelines/report/model.js";
import { UsageError } from "../src/features/errors.js";
import { pick, type Values } from "../src/options/option.js";
import { addFlags } from "./flags.js";
import { logJson, logNotice } from "./job.js";
import { abortOnSignals } from "./signals.js";
import { outcomeText } from "./summary.js";
import { printableLine } from "../src/features/printable.js";
import { faultText, printMessage } from "./terminal.js";

const WORKER_OPTIONS = {
  ...pick(JOB_OPTIONS, "workers", "logFormat"),
  concurrency: { ...JOB_OPTIONS.concurrency, help: "jobs that run side by side (default: 1)" },
  quiet: { ...JOB_OPTIONS.quiet, help: "print only errors" },
};

interface Flags extends Values<typeof WORKER_OPTIONS> {
  readonly queue: string;
  readonly root?: string;
  readonly allowModules?: boolean;
  readonly allowDatabases?: boolean;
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
  const command = program
    .command("worker")
    .summary("do the jobs that `run --queue` puts on a queue")
    .description(
      "Do the jobs that `datumflow run --queue` puts on a queue, until stopped. All machines need the files under the same paths. Whoever can write to the queue can make a worker read and write files: confine it with --root.",
    )
    .requiredOption("--queue <redis-url>", "the Redis server, such as redis://localhost:6379")
    .option("--root <dir>", "refuse any job that names a file outside this folder")
    .option("--allow-databases", "with --root, also take jobs that read or write a database")
    .option("--allow-modules", "run the code that a pipeline's module stages name");
  addFlags(command, WORKER_OPTIONS).action(work);
}
