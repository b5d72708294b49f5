// What a run does to coordinates that no operation's accuracy includes.
import { counted } from "../../src/features/counted.js";
import { STAGES } from "../../transforms/index.js";
import { descriptorOf } from "../formats.js";
import { shownPath } from "../files/paths.js";
import type { OutputConfig } from "../config/types.js";
import type { InputReport, OutputReport } from "./model.js";

export function recordPrecision(
  { outputs }: InputReport,
  planned: readonly (Pick<OutputConfig, "path" | "precision"> & Pick<OutputReport, "format">)[],
): void {
  for (const { path, format, precision } of planned) {
    if (precision === undefined || !descriptorOf(format).holds.textPrecision) continue;
    for (const output of outputs) if (output.path === shownPath(path)) output.precision = precision;
  }
}

/** Each completes "The coordinates were ...". */
export function alterationsOf({ stages, branches = [], outputs }: InputReport): string[] {
  const byStages = [...stages, ...branches.flatMap((branch) => branch.stages)].flatMap(({ name }) =>
    name === "simplify"
      ? "simplified"
      : Object.hasOwn(STAGES, name) && name !== "module"
        ? []
        : `passed through your stage ${name}`,
  );
  const byOutputs = outputs.flatMap(({ precision }) =>
    precision === undefined ? [] : `rounded to ${counted(precision, "decimal")}`,
  );
  return [...new Set([...byStages, ...byOutputs])];
}
