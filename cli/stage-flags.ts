// The stages that `convert` makes of its flags.
import type { StageConfig } from "../pipelines/config/types.js";
import { UsageError } from "../src/features/errors.js";
import { list, NON_EMPTY_TEXT, nonNegative } from "../src/options/kinds.js";
import { option, type Options } from "../src/options/option.js";
import { OPERATION_OPTIONS, TARGET_OPTIONS } from "../transforms/reproject/operation-options.js";
import { givenFlags, readFlags } from "./flags.js";
import { reprojectOptionsFromFlags } from "./operation-flags.js";

interface FlaggedStage {
  readonly options: Options;
  /** In place of `readFlags`, where flags depend on one another. */
  readonly read?: (flags: object) => object;
}

function reprojectWithTarget(flags: object): object {
  const options = { ...reprojectOptionsFromFlags(flags), ...readFlags(TARGET_OPTIONS, flags) };
  if (options.to !== undefined) return options;
  const reason = `${givenFlags(OPERATION_OPTIONS, flags)[0].long} has no effect without a target CRS.`;
  throw new UsageError({ code: "missing-target", reason, remedy: "Add --to CRS." });
}

const SIMPLIFY_FLAGS = {
  tolerance: option(nonNegative("metres"), "drop vertices within this distance; neighbours keep their shared borders", {
    flag: "simplify",
    argument: "metres",
  }),
};

const SELECT_FLAGS = {
  keep: option(list(NON_EMPTY_TEXT), "the only fields to keep, in this order", {
    flag: "select",
    argument: "field,field",
  }),
};

/** By name, in the order in which they run. A stage runs if any of its flags is given. */
export const FLAGGED_STAGES: Readonly<Record<string, FlaggedStage>> = {
  // Borders are matched before the reprojection bends the edges on which neighbours' vertices lie.
  simplify: {
    options: SIMPLIFY_FLAGS,
    read: (flags) => ({ ...readFlags(SIMPLIFY_FLAGS, flags), sharedBorders: true }),
  },
  reproject: { options: { ...TARGET_OPTIONS, ...OPERATION_OPTIONS }, read: reprojectWithTarget },
  select: { options: SELECT_FLAGS },
};

/** `requiredCrs` is the target where flags choose an operation without `--to`. */
export function stagesFromFlags(given: object, requiredCrs?: string): StageConfig[] {
  const flags = requiredCrs && givenFlags(OPERATION_OPTIONS, given).length > 0 ? { to: requiredCrs, ...given } : given;
  return Object.entries(FLAGGED_STAGES)
    .filter(([, { options }]) => givenFlags(options, flags).length > 0)
    .map(([name, { options, read }]) => ({ [name]: read ? read(flags) : readFlags(options, flags) }));
}
