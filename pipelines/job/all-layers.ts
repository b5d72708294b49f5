// Where an output is named by {layer}, a file that has several layers and none chosen gives an input for each.
import { UsageError } from "../../src/features/errors.js";
import { STYLES_TABLE } from "../../src/formats/geopackage/schema.js";
import { isStream } from "../files/paths.js";
import { formatOfPath, withoutGz } from "./format-choice.js";
import { withInput } from "../input/input.js";
import { IGNORED_NOTES } from "../../src/features/notes.js";
import type { FoundInput } from "./find-inputs.js";
import { fileNamesOf } from "./placeholders.js";

function namesItsLayers({ input: { path, format = formatOfPath(path) } }: FoundInput): boolean {
  return format === "geopackage" || format === "flatgeobuf" || /\.(zip|shz)$/i.test(withoutGz(path));
}

/** A file that cannot be opened stays as it is: its own run tells why. */
async function layersOf(found: FoundInput): Promise<FoundInput[]> {
  const { path, format, layer } = found.input;
  if (layer !== undefined || !namesItsLayers(found) || isStream(path)) return [found];
  try {
    return await withInput({ path, format }, IGNORED_NOTES, async (input) => [
      { ...found, onlyLayer: input.layer.name },
    ]);
  } catch (error) {
    const choices = error instanceof UsageError && error.code === "several-layers" ? error.fault.choices : undefined;
    const names = choices?.filter((name) => name !== STYLES_TABLE) ?? [];
    if (names.length === 0) return [found];
    return fileNamesOf(names).map((layerFile, i) => ({
      ...found,
      layerFile,
      input: { ...found.input, layer: names[i] },
    }));
  }
}

export async function withAllLayers(found: readonly FoundInput[]): Promise<FoundInput[]> {
  const all: FoundInput[] = [];
  for (const one of found) all.push(...(await layersOf(one)));
  return all;
}
