// What an output holds before it is replaced.
import { DatumflowError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import { IGNORED_NOTES } from "../../src/features/notes.js";
import { extensionOf } from "../files/format-choice.js";
import { realPath, shownPlace } from "../files/paths.js";
import { descriptorOf, loadWriter } from "../formats.js";
import { withInput, type InputConfig } from "../input/input.js";
import { layersToChooseFrom } from "../input/list-layers.js";
import type { OpenOutput } from "./output.js";

/** The layers that publishing would replace. An output that was split, such as by geometry type, has several files. */
async function replacedLayers(open: OpenOutput): Promise<InputConfig[]> {
  const { path: target, format } = open.output;
  const [extension] = descriptorOf(format).extensions;
  const mainFiles = open.replacedPaths().filter((path) => path === realPath(target) || extensionOf(path) === extension);
  const replaced: InputConfig[] = [];
  for (const path of mainFiles) {
    const layers = await layersToChooseFrom({ path, format });
    const names = layers.length ? layers.flatMap(({ name, isCandidate }) => (isCandidate ? name : [])) : [undefined];
    replaced.push(...names.map((layer) => ({ path, format, layer })));
  }
  return replaced;
}

/**
 * Counts the features that a finished output would replace, and stops once there are `enough`. "none" if it replaces
 * nothing.
 */
export async function countReplaced(open: OpenOutput, enough = Infinity): Promise<number | "none" | "unreadable"> {
  if (open.table) return open.table.oldRows()?.count ?? "none";
  const { countIn } = await loadWriter(open.output.format);
  if (countIn) {
    const path = open.replacedPaths().at(0);
    return path === undefined ? "none" : (countIn(path) ?? "unreadable");
  }
  let count = 0;
  try {
    const layers = await replacedLayers(open);
    for (const layer of layers) {
      await withInput(layer, IGNORED_NOTES, async (input) => {
        for await (const { batch } of input.decoded()) if ((count += batch.rows.length) >= enough) return;
      });
      if (count >= enough) break;
    }
    return layers.length ? count : "none";
  } catch (error) {
    if (error instanceof DatumflowError) return "unreadable";
    throw error;
  }
}

/** A filter that matches nothing, or an empty delivery, would otherwise wipe out yesterday's result unnoticed. */
export async function warnIfEmptied(open: OpenOutput, warn: Warn): Promise<void> {
  const count = await countReplaced(open, 1);
  if (typeof count !== "number" || count === 0 || open.table?.oldRows()?.areKept) return;
  const message = `${shownPlace(open.output)} held features, and is replaced by an output of none. Check the input and any filter; --min-features 1 makes this an error.`;
  warn("output-emptied", message);
}
