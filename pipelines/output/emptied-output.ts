// A filter that matches nothing, or an empty delivery, would otherwise wipe out yesterday's result unnoticed.
import { DatumflowError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import { realPath, shownPath } from "../files/paths.js";
import { withInput, type InputConfig } from "../input/input.js";
import { descriptorOf } from "../formats.js";
import { layersToChooseFrom } from "../input/list-layers.js";
import { extensionOf } from "../files/format-choice.js";
import type { OpenOutput } from "./output.js";
import { IGNORED_NOTES } from "../../src/features/notes.js";

async function holdsFeatures(config: InputConfig): Promise<boolean> {
  try {
    return await withInput(config, IGNORED_NOTES, async (input) => {
      for await (const { batch } of input.decoded()) if (batch.rows.length) return true;
      return false;
    });
  } catch (error) {
    if (!(error instanceof DatumflowError)) throw error;
    return false;
  }
}

async function anyLayerHoldsFeatures(config: InputConfig): Promise<boolean> {
  const layers = await layersToChooseFrom(config);
  for (const { name } of layers) if (await holdsFeatures({ ...config, layer: name })) return true;
  return layers.length === 0 && holdsFeatures(config);
}

/** For an output without features that is finished, and not yet published. */
export async function warnIfEmptied(open: OpenOutput, warn: Warn): Promise<void> {
  const { path: target, format } = open.output;
  // An output that was split, such as by geometry type, has several.
  const [extension] = descriptorOf(format).extensions;
  const mainFiles = open.replacedPaths().filter((path) => path === realPath(target) || extensionOf(path) === extension);
  for (const path of mainFiles) {
    if (!(await anyLayerHoldsFeatures({ path, format }))) continue;
    const message = `${shownPath(target)} held features, and is replaced by an output of none. Check the input and any filter.`;
    return warn("output-emptied", message);
  }
}
