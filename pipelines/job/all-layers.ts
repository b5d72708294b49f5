// Where an output is named by {layer}, a file that has several layers and none chosen gives an input for each.
import { UsageError } from "../../src/features/errors.js";
import { STYLES_TABLE } from "../../src/formats/geopackage/schema.js";
import type { InputConfig } from "../config/types.js";
import { isStream } from "../files/paths.js";
import { withInput } from "../input.js";
import type { FoundInput } from "./find-inputs.js";

const UNHEARD = { warn: () => undefined, say: () => undefined };

/** None where the file has only one, or cannot be opened: its own run tells why. */
async function layersOf({ path, format, layer }: InputConfig): Promise<readonly string[]> {
  const isContainer = format === "geopackage" || /\.(gpkg|zip|shz)$/i.test(path);
  if (layer !== undefined || !isContainer || isStream(path)) return [];
  return withInput({ path, format }, UNHEARD, async () => []).catch((error: unknown) => {
    const choices = error instanceof UsageError && error.code === "several-layers" ? error.fault.choices : undefined;
    return choices?.filter((name) => name !== STYLES_TABLE) ?? [];
  });
}

export async function withAllLayers(found: readonly FoundInput[]): Promise<FoundInput[]> {
  const all: FoundInput[] = [];
  for (const one of found) {
    const layers = await layersOf(one.input);
    all.push(...(layers.length ? layers.map((layer) => ({ ...one, input: { ...one.input, layer } })) : [one]));
  }
  return all;
}
