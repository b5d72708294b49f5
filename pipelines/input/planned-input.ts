import type { Batch } from "../../src/features/batch.js";
import type { Layer } from "../../src/features/layer.js";
import type { OutputConfig } from "../config/types.js";
import type { FormatName } from "../formats.js";
import type { PlannedStage } from "../stages/plan-stage.js";
import type { Input } from "./input.js";

export interface PlannedStages {
  readonly stages: readonly PlannedStage[];
  /** The features as they leave the last stage. */
  readonly layer: Layer;
}

/** The stages of one output, which follow those that all outputs share. */
export interface Branch extends PlannedStages {
  readonly output: Pick<OutputConfig, "path" | "layer" | "stages"> & { readonly format: FormatName };
}

/** An open input, and the plans of the stages that it goes through. */
export interface PlannedInput extends PlannedStages {
  readonly input: Input;
  readonly branches: readonly Branch[];
  /** Whether a stage comes from `defineStage`: a function cannot be sent to another thread. */
  readonly hasCustomStage: boolean;
}

/** The shared stages, then those of each branch. */
export function allStages({ stages, branches }: PlannedInput): (PlannedStage & { readonly branch?: number })[] {
  return [...stages, ...branches.flatMap((own, branch) => own.stages.map((stage) => ({ ...stage, branch })))];
}

type WithStages = Pick<OutputConfig, "stages">;

/** Undefined for an output without stages of its own. */
export function branchOf({ branches }: Pick<PlannedInput, "branches">, { stages }: WithStages): number | undefined {
  const index = branches.findIndex(({ output }) => output.stages === stages);
  return index < 0 ? undefined : index;
}

/** A sample of the features as they reach `output`. None after a stage from `defineStage`, which sees each feature once. */
export async function sampleFor(planned: PlannedInput, output: WithStages): Promise<readonly Batch[]> {
  const branch = branchOf(planned, output);
  const stages = [...planned.stages, ...(branch === undefined ? [] : planned.branches[branch].stages)];
  return planned.hasCustomStage ? [] : (stages.at(-1)?.source ?? planned.input).sample();
}

/** The features as they reach `output`. */
export function layerFor(planned: PlannedInput, output: WithStages): Layer {
  const branch = branchOf(planned, output);
  return branch === undefined ? planned.layer : planned.branches[branch].layer;
}
