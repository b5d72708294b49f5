import type { Layer } from "../../src/features/layer.js";
import type { PlannedStage } from "../stages/plan-stage.js";
import type { Input } from "./input.js";

/** An open input, and the plans of the stages that it goes through. */
export interface PlannedInput {
  readonly input: Input;
  readonly stages: readonly PlannedStage[];
  /** The features as they leave the last stage. */
  readonly layer: Layer;
}
