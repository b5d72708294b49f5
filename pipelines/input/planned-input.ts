import type { Layer } from "../../src/features/layer.js";
import type { PlannedStage } from "../stages/plan-stage.js";
import type { Input } from "./input.js";

/** An open input, and the plans of the stages that it goes through. */
export interface PlannedInput {
  readonly input: Input;
  readonly stages: readonly PlannedStage[];
  /** Whether one of them is a function of the user's, which runs only in the calling thread, once for each feature. */
  readonly hasCustomStage: boolean;
  /** The features as they leave the last stage. */
  readonly layer: Layer;
}
