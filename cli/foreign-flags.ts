// Messages name the flags of `convert`. Under a command that lacks one of them, a hint says what to use instead.
import type { Command } from "commander";
import { INPUT_OPTIONS, OUTPUT_OPTIONS } from "../pipelines/config/file-options.js";
import { JOB_OPTIONS, REJECT_OPTIONS } from "../pipelines/config/job-options.js";
import { pick, type Options } from "../src/options/option.js";
import { flagsOf } from "./flags.js";
import { FLAGGED_STAGES } from "./stage-flags.js";

function configKeys(owner: string, options: Options): [flag: string, key: string][] {
  return flagsOf(options, [owner]).map(({ long, keys, isNegation }) => [
    long,
    keys.join(".") + (isNegation ? ": false" : ""),
  ]);
}

/** For each flag of `convert` that `run` lacks, its key in a pipeline. */
export const CONFIG_KEYS: ReadonlyMap<string, string> = new Map([
  ...configKeys("input", INPUT_OPTIONS),
  ["--exclude", 'a "!PATTERN" in input.path'],
  ...configKeys("output", OUTPUT_OPTIONS),
  ...Object.entries(FLAGGED_STAGES).flatMap(([name, { options }]) => configKeys(name, options)),
]);

/** The job's flags that remedies name under other commands too. */
const JOB_FLAGS = flagsOf({ ...REJECT_OPTIONS, ...pick(JOB_OPTIONS, "gridDir") }).map(({ long }) => long);

/** A sentence on the flags in `text` that `command` lacks, or "" if it has them all. */
export function foreignFlagsHint(text: string, command: Command): string {
  const named = new Set(text.match(/(?<![\w-])--[a-z][a-z-]*/g));
  const foreign = [...named].filter(
    (flag) => (CONFIG_KEYS.has(flag) || JOB_FLAGS.includes(flag)) && !command.options.some(({ long }) => long === flag),
  );
  if (foreign.length === 0) return "";
  if (!["run", "worker"].includes(command.name())) {
    return `For ${foreign.join(", ")}, use \`datumflow convert\`: ${command.name()} lacks ${foreign.length > 1 ? "them" : "it"}.`;
  }
  const keys = foreign.flatMap((flag) => {
    const key = CONFIG_KEYS.get(flag);
    return key === undefined || text.includes(key) ? [] : `${flag} is ${key}`;
  });
  return keys.length ? `In a pipeline, ${keys.join(", ")}.` : "";
}
