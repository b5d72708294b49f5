// An output that several inputs share, as one layer or as several.
import { datasetName } from "../files/format-choice.js";
import type { MergedOutput, Output } from "./model.js";
import { mergeLayers, type NamedLayer } from "./merge-layers.js";
import { planOutput, warnOfNativeLoss, type PlannedOutput } from "./output.js";
import type { Notes } from "../../src/features/notes.js";

/** A plan for each input. Those that go into one layer have the same; each part of a document has its own. */
export async function planMerged(
  { layerNames, ...output }: MergedOutput,
  inputs: readonly NamedLayer[],
  files: readonly string[],
  notes: Notes,
  together: readonly Output[],
): Promise<PlannedOutput[]> {
  if (inputs[0].layer.document) {
    const byPart: PlannedOutput[] = [];
    for (const { layer } of inputs) byPart.push(await planOutput(output, layer, files, notes, together));
    return byPart;
  }
  const plans = new Map<string | undefined, PlannedOutput>();
  const names = layerNames ?? inputs.map(() => output.layer);
  const byInput: PlannedOutput[] = [];
  for (const name of names) {
    let plan = plans.get(name);
    if (!plan) {
      const members = inputs.filter((_input, index) => names[index] === name);
      const layer = mergeLayers(datasetName(output.path), members);
      if (!layer.native) for (const one of members) warnOfNativeLoss(one.layer, notes.warn);
      plans.set(name, (plan = await planOutput({ ...output, layer: name }, layer, files, notes, together)));
    }
    byInput.push(plan);
  }
  return byInput;
}
