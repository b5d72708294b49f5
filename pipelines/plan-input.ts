import type { Layer } from "../src/features/layer.js";
import type { Stage } from "../src/features/stage.js";
import { STAGES } from "../transforms/index.js";
import { CustomStage, type InputConfig, type StageConfig } from "./config/types.js";
import { Input } from "./input.js";
import type { Settings } from "./job/model.js";
import { notesInto, recordPlan } from "./report/input-record.js";
import type { InputReport } from "./report/model.js";
import { planStage, type PlannedStage } from "./stages.js";

export interface PlannedInput {
  readonly input: Input;
  readonly stages: readonly PlannedStage[];
  /** The features as they leave the last stage. */
  readonly layer: Layer;
}

/** The stage that a checked entry of `stages` names, and its options. */
export async function loadStage(entry: StageConfig): Promise<[Stage, object]> {
  if (entry instanceof CustomStage) return [entry.stage, {}];
  const [name, options] = typeof entry === "string" ? [entry, null] : Object.entries(entry)[0];
  return [(await STAGES[name]()).stage, options ?? {}];
}

/** Opens the input and plans its stages, for as long as `use` takes. What they have to say goes into `report`. */
export async function withPlannedInput<T>(
  config: InputConfig,
  { settings, signal }: { readonly settings: Settings; readonly signal?: AbortSignal },
  report: InputReport,
  use: (planned: PlannedInput) => Promise<T>,
): Promise<T> {
  const notes = notesInto(report);
  const { baseDir, gridDirs } = settings;
  const input = await Input.open(config, notes, baseDir, signal);
  try {
    const stages: PlannedStage[] = [];
    let source = input.lenient();
    for (const entry of settings.stages) {
      const [stage, options] = await loadStage(entry);
      const planned = await planStage(stage, options, source, { ...notes, baseDir, gridDirs });
      stages.push(planned);
      source = planned.source;
    }
    await recordPlan(report, input, stages);
    return await use({ input, stages, layer: source.layer });
  } finally {
    await input.close();
  }
}
