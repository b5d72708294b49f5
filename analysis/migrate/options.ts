// The options of `migrate`, which are its flags too.
import { EXCLUDE_OPTIONS, INPUT_OPTIONS } from "../../pipelines/config/file-options.js";
import { JOB_OPTIONS } from "../../pipelines/config/job-options.js";
import { NON_EMPTY_TEXT, oneOrMany, SWITCH } from "../../src/options/kinds.js";
import { omit, option, pick } from "../../src/options/option.js";

export const MIGRATION_OPTIONS = {
  assume: INPUT_OPTIONS.assumeCrs,
  keep: option(oneOrMany(NON_EMPTY_TEXT), "copy the files or folders that match as they are; there may be several", {
    argument: "glob",
  }),
  ...EXCLUDE_OPTIONS,
  verify: option(SWITCH, "read each transformed dataset back, and compare it with its input"),
  ...pick(INPUT_OPTIONS, "epoch"),
};

export const RUN_OPTIONS = omit(JOB_OPTIONS, "expect", "quiet", "logFormat");
