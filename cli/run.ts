import { InvalidArgumentError, type Command } from "commander";
import { JOB_OPTIONS } from "../pipelines/config/job-options.js";
import { runJob } from "../pipelines/runner/run-job.js";
import { resolvePath } from "../pipelines/files/paths.js";
import { loadPipeline } from "../pipelines/run.js";
import type { Values } from "../src/options/option.js";
import { addFlags, givenFlags, readFlags } from "./flags.js";
import { superviseJob } from "./job.js";

const EXAMPLES = `
Examples:
  datumflow run pipeline.yaml --dry-run
  datumflow run pipeline.yaml --var DAY=2025-03-01 --skip-unchanged --report record.html`;

function variableFlag(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const match = /^([A-Za-z_]\w*)=(.*)$/s.exec(text);
  if (!match) throw new InvalidArgumentError("Give NAME=VALUE.");
  return { ...earlier, [match[1]]: match[2] };
}

/** A path in a flag is relative to the working folder, not to the config. */
function overridesFromFlags(flags: object): Values<typeof JOB_OPTIONS> {
  const resolved = (path: unknown): unknown =>
    Array.isArray(path) ? path.map(resolved) : resolvePath(".", String(path));
  const paths = givenFlags(JOB_OPTIONS, flags).filter(({ option }) => option.isPath);
  const changes = paths.map(({ attribute, value }) => [attribute, resolved(value)] as const);
  return readFlags(JOB_OPTIONS, { ...flags, ...Object.fromEntries(changes) });
}

async function runPipeline(path: string, flags: { var?: Record<string, string> }): Promise<void> {
  const overrides = overridesFromFlags(flags);
  const loaded = await loadPipeline(path, { vars: flags.var }, overrides);
  if ("failed" in loaded) await superviseJob(overrides, async () => loaded.failed);
  else
    await superviseJob(loaded.config, (observers) =>
      runJob(loaded.config, loaded.baseDir, observers, { onlySummarizes: true }),
    );
}

export function register(program: Command): void {
  const command = program
    .command("run")
    .summary("run a pipeline from a YAML or JSON config")
    .description("Run a pipeline. Flags override the config's keys of the same name; `datumflow init` writes a config.")
    .addHelpText("after", EXAMPLES)
    .argument("<pipeline>", "a YAML or JSON config")
    .option("--var <name=value>", "the value of ${NAME} in the config; may be repeated", variableFlag);
  addFlags(command, JOB_OPTIONS, "Running:").action(runPipeline);
}
