// What an output's format adds to a job without being asked: a reprojection, and all the layers of an input.
import { stageEntries, type OutputConfig, type StageConfig } from "../config/types.js";
import { formatOfPath } from "../files/format-choice.js";
import { descriptorOf, type Format } from "../formats.js";
import { layersToChooseFrom } from "../input/list-layers.js";
import type { FoundInput } from "./find-inputs.js";
import { isPerInput } from "./placeholders.js";

function formatOf({ path, format = formatOfPath(path) }: OutputConfig): Format | undefined {
  return format && descriptorOf(format);
}

/** The CRS that the output must have, if its format knows only one. */
export function requiredCrs(output: OutputConfig): string | undefined {
  return formatOf(output)?.holds.onlyCrs;
}

function targetOf(stage: StageConfig): unknown {
  return (stage as { reproject?: { to?: unknown } }).reproject?.to;
}

/** The reprojection is a stage like any other, so its operation is chosen, checked and reported as always. */
export function withRequiredCrs(output: OutputConfig, shared: readonly StageConfig[]): OutputConfig {
  const to = requiredCrs(output);
  if (!to || stageEntries(shared, [output]).map(targetOf).findLast(Boolean) === to) return output;
  return { ...output, stages: [...(output.stages ?? []), { reproject: { to } }] };
}

/** Where every output takes all layers and names none, a file of several is read as with `layer: "{layer}"`. */
export async function withLayerForEach(outputs: OutputConfig[], files: readonly FoundInput[]): Promise<OutputConfig[]> {
  if (!outputs.every((one) => formatOf(one)?.takesAllLayers && !one.layer && !isPerInput(one.path))) return outputs;
  for (const { input } of files) {
    if ((await layersToChooseFrom(input)).length > 0) return outputs.map((one) => ({ ...one, layer: "{layer}" }));
  }
  return outputs;
}
