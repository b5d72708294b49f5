import { UsageError } from "../features/errors.js";

interface Wording {
  readonly several: string;
  readonly unknown: string;
  /** Where the user can put {layer}, to have all layers read. */
  readonly placeholderIn?: string;
}

/** For a file in which not exactly one layer fits what was asked for. `choices` are the names to offer. */
export function unclearLayer(
  matches: number,
  choices: readonly string[],
  { several, unknown, placeholderIn = "the output's path or in --output-layer" }: Wording,
): UsageError {
  return new UsageError({
    code: matches ? "several-layers" : "unknown-layer",
    reason: matches ? several : unknown,
    remedy: `Choose one with --layer (config: layer): ${choices.join(", ")}. For all, put {layer} in ${placeholderIn}.`,
    choices,
  });
}
