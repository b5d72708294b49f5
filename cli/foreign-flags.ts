// Messages name the flags of `convert`. Under a command that lacks one, the user is told what stands for it.
import type { Command } from "commander";

function camelCase(flag: string): string {
  return flag.replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

/** "skip-lines" is `skipLines`, and "no-header" is `header: false`. */
function keysOf(owner: string, flags: string): [flag: string, key: string][] {
  return flags.split(" ").map((flag) => {
    const key = camelCase(flag.replace(/^(no|input|output)-/, ""));
    return [`--${flag}`, `${owner}.${key}${flag.startsWith("no-") ? ": false" : ""}`];
  });
}

/** For each flag of `convert` that `run` lacks, its key in a pipeline. */
export const CONFIG_KEYS: ReadonlyMap<string, string> = new Map([
  ["--from", "input.crs"],
  ...keysOf("input", "input-format layer encoding epoch epoch-field x y z m wkt lat-lon lon-lat"),
  ...keysOf("input", "delimiter decimal header no-header skip-lines types infer-types"),
  ...keysOf("output", "output-format output-layer output-encoding output-delimiter output-decimal precision"),
  ...keysOf("output", "geometry angles no-escape-formulas truncate-text split-by-geometry no-index"),
  ...keysOf(
    "reproject",
    "to operation grid grid-inverse geoid accuracy allow-ballpark no-area-check to-epoch velocity",
  ),
  ["--plate", "reproject.velocity.plate"],
  ["--velocity-grid", "reproject.velocity.grid"],
]);

/** Flags of `convert` and `run` that messages offer. */
const JOB_FLAGS = ["--on-error", "--rejects", "--max-rejects", "--grid-dir"];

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
