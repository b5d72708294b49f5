import type { AnyStage } from "../../src/features/stage.js";
import { STAGES } from "../../transforms/index.js";
import { CustomStage, type StageConfig } from "../config/types.js";

/** The stage that a checked entry of `stages` names, and its options. */
export async function loadStage(entry: StageConfig): Promise<[AnyStage, object]> {
  if (entry instanceof CustomStage) {
    const { userStage } = await import("../../transforms/module/user-stage.js");
    return [userStage(entry.definition), {}];
  }
  const [name, options] = typeof entry === "string" ? [entry, null] : Object.entries(entry)[0];
  return [(await STAGES[name]()).stage, options ?? {}];
}
