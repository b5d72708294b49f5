// A thread takes as long to start as the command takes to load. So for a large file it is started first, on a guess
// from the arguments; if the job has no use for it, it merely idles.
import { availableParallelism } from "node:os";
import { formatOfPath } from "../pipelines/files/format-choice.js";
import { statOf } from "../pipelines/files/paths.js";
import { descriptorOf } from "../pipelines/formats.js";

const LARGE_BYTES = 16 << 20;
/** With these, a job may well want no thread. */
const DOUBTFUL = /^--(workers|chunk-size|dry-run|skip-unchanged|input-format|output-format)\b/;

function isPlainAndLarge([command, input, output, ...flags]: readonly (string | undefined)[]): boolean {
  if (command !== "convert" || !input || !output || flags.some((flag = "") => DOUBTFUL.test(flag))) return false;
  const mayGoFirst = (path: string): boolean => {
    const format = formatOfPath(path);
    return format !== undefined && !descriptorOf(format).prepare;
  };
  return (statOf(input)?.size ?? 0) > LARGE_BYTES && mayGoFirst(input) && mayGoFirst(output);
}

export async function giveHeadStart(args: readonly string[]): Promise<void> {
  if (!isPlainAndLarge(args) || availableParallelism() < 2) return;
  (await import("../pipelines/threads/thread.js")).startSpareThread();
}
