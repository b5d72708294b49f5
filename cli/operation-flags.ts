// The flags that choose an operation, for convert, point and explain.
import type { Command } from "commander";
import { INPUT_OPTIONS } from "../pipelines/config/file-options.js";
import { JOB_OPTIONS } from "../pipelines/config/job-options.js";
import { UsageError } from "../src/features/errors.js";
import { pick, type Options, type Values } from "../src/options/option.js";
import { OPERATION_OPTIONS, TARGET_OPTIONS } from "../transforms/reproject/operation-options.js";
import { addFlags, givenFlags, readFlags } from "./flags.js";

export interface SystemFlags {
  readonly from: string;
  readonly to: string;
  readonly epoch?: string;
  readonly gridDir?: string[];
}

/** For the commands that read no file. */
export function addSystemFlags(command: Command, more = ""): Command {
  command
    .requiredOption("--from <crs>", `the source CRS: a code, WKT, PROJ string or .prj file${more}`)
    .requiredOption("--to <crs>", TARGET_OPTIONS.to.help + more);
  return addFlags(command, pick(INPUT_OPTIONS, "epoch"));
}

/** Adds `--grid-dir` too, which is an option of the job. */
export function addOperationFlags(command: Command, options: Options = OPERATION_OPTIONS): Command {
  return addFlags(command, { ...options, ...pick(JOB_OPTIONS, "gridDir") }, "Choosing the operation:");
}

/** The options of the reproject stage that were given, without `to`. */
export function reprojectOptionsFromFlags(flags: object): Values<typeof OPERATION_OPTIONS> {
  if (givenFlags(pick(OPERATION_OPTIONS, "velocity"), flags).length > 1) {
    const reason = "--plate, --velocity-grid and --velocity each give the velocity.";
    throw new UsageError({ code: "conflicting-options", reason, remedy: "Give only one of them." });
  }
  return readFlags(OPERATION_OPTIONS, flags);
}
