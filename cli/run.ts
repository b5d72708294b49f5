import { InvalidArgumentError, type Command } from "commander";
import { listOf } from "../pipelines/config/types.js";
import { runJob } from "../pipelines/runner/run-job.js";
import { resolvePath } from "../pipelines/files/paths.js";
import { loadPipeline } from "../pipelines/run.js";
import { repeatedFlag } from "./flags.js";
import { addJobFlags, attend, jobFromFlags, type JobFlags } from "./job.js";

function variableFlag(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const match = /^([A-Za-z_]\w*)=(.*)$/s.exec(text);
  if (!match) throw new InvalidArgumentError("Give NAME=VALUE.");
  return { ...earlier, [match[1]]: match[2] };
}

/** A path in a flag is relative to the working folder, not to the config. */
function fromHere(flags: JobFlags): JobFlags {
  const here = (path: string): string => resolvePath(".", path);
  return {
    ...flags,
    ...(flags.report && { report: listOf(flags.report).map(here) }),
    ...(flags.gridDir && { gridDir: listOf(flags.gridDir).map(here) }),
    ...(flags.rejects && { rejects: here(flags.rejects) }),
  };
}

async function runPipeline(path: string, flags: { var?: Record<string, string> }): Promise<void> {
  const overrides = fromHere(jobFromFlags(flags));
  const loaded = await loadPipeline(path, { vars: flags.var }, overrides);
  if ("failed" in loaded) await attend(overrides, async () => loaded.failed);
  else await attend(loaded.config, (observers) => runJob(loaded.config, loaded.baseDir, observers));
}

export function register(program: Command): void {
  const command = program
    .command("run")
    .summary("run a pipeline from a YAML or JSON config")
    .description("Run a pipeline. Flags override the config's keys of the same name; `datumflow init` writes a config.")
    .argument("<pipeline>", "a YAML or JSON config")
    .option("--var <name=value>", "the value of ${NAME} in the config; may be repeated", variableFlag)
    .option("--grid-dir <dir>", "a further folder in which grids are looked for", repeatedFlag)
    .option("--queue <redis-url>", "leave the work to `datumflow worker`s, one job per input, and wait for them");
  addJobFlags(command).action(runPipeline);
}
