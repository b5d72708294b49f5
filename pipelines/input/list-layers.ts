import { DatumflowError } from "../../src/features/errors.js";
import type { ListedLayer } from "../../src/formats/reader.js";
import type { InputConfig } from "../config/types.js";
import { isStream } from "../files/paths.js";
import { Scratch } from "../files/scratch.js";
import { explained } from "../files/system-errors.js";
import { asRegularFile } from "../files/unpack.js";
import { loadReader } from "../formats.js";
import { formatOfInput, formatOfPath, mayHoldLayers, withoutGz } from "../files/format-choice.js";

/**
 * All layers of an input where its options leave a choice of several, and otherwise none. That includes a pipe, which
 * can be read only once, and a file that cannot be read: opening it tells why.
 */
export async function layersToChooseFrom({ path: given, ...options }: InputConfig): Promise<ListedLayer[]> {
  const named = options.format ?? formatOfPath(given);
  if (isStream(given) || (named && !mayHoldLayers(named, given))) return [];
  const scratch = new Scratch();
  try {
    const path = await asRegularFile(given, scratch);
    const format = formatOfInput(path, given, options);
    if (!format) return [];
    const reader = await loadReader(format);
    const ignore = (): void => undefined;
    const scratchPath = (): string => scratch.path();
    const context = { path, origin: withoutGz(given), options, warn: ignore, say: ignore, scratchPath };
    const layers = (await reader.layers?.(context)) ?? [];
    return layers.filter(({ isCandidate }) => isCandidate).length > 1 ? layers : [];
  } catch (error) {
    if (explained(error, given) instanceof DatumflowError) return [];
    throw error;
  } finally {
    scratch.remove();
  }
}
