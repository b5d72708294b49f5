// Where an output is named by {layer}, a file that has several layers and none chosen gives an input for each.
import { isStream } from "../files/paths.js";
import { descriptorOf, FORMATS } from "../formats.js";
import { layersToChooseFrom } from "../input/list-layers.js";
import { extensionOf, formatOfPath, withoutGz } from "../files/format-choice.js";
import { withInput } from "../input/input.js";
import { IGNORED_NOTES } from "../../src/features/notes.js";
import type { FoundInput } from "./find-inputs.js";
import { fileNamesOf } from "./placeholders.js";

function namesItsLayers({ input: { path, format = formatOfPath(path) } }: FoundInput): boolean {
  const isArchive = FORMATS.some(({ media }) => media.zip?.includes(extensionOf(withoutGz(path))));
  return isArchive || (format !== undefined && descriptorOf(format).holds.layers !== "unnamed");
}

async function layersOf(found: FoundInput): Promise<FoundInput[]> {
  const { path, format, layer } = found.input;
  if (layer !== undefined || !namesItsLayers(found) || isStream(path)) return [found];
  const layers = await layersToChooseFrom({ path, format });
  const names = layers.flatMap(({ name, isCandidate }) => (isCandidate ? name : []));
  if (names.length) {
    return fileNamesOf(names).map((layerFile, i) => ({
      ...found,
      layerFile,
      input: { ...found.input, layer: names[i] },
    }));
  }
  const onlyLayer = withInput({ path, format }, IGNORED_NOTES, async (input) => input.layer.name);
  // A file that cannot be opened stays as it is: its own run tells why.
  return [{ ...found, onlyLayer: await onlyLayer.catch(() => undefined) }];
}

export async function withAllLayers(found: readonly FoundInput[]): Promise<FoundInput[]> {
  const all: FoundInput[] = [];
  for (const one of found) all.push(...(await layersOf(one)));
  return all;
}
