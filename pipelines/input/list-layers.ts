import { DatumflowError } from "../../src/features/errors.js";
import type { ListedLayer, ReadContext, Reader } from "../../src/formats/reader.js";
import type { InputConfig } from "../config/types.js";
import { isStream } from "../files/paths.js";
import { Scratch } from "../files/scratch.js";
import { explained } from "../files/system-errors.js";
import { asRegularFile } from "../files/unpack.js";
import { loadReader } from "../formats.js";
import { formatOfInput, formatOfPath, mayHoldLayers, withoutGz } from "../files/format-choice.js";

type Listing<Entry> = (reader: Reader, context: ReadContext) => Promise<Entry[]> | undefined;

/** Nothing for a pipe, which can be read only once, and for a file that cannot be read: opening it tells why. */
async function list<Entry>({ path: given, ...options }: InputConfig, listing: Listing<Entry>): Promise<Entry[]> {
  if (isStream(given)) return [];
  const scratch = new Scratch();
  try {
    const path = await asRegularFile(given, scratch);
    const format = formatOfInput(path, given, options);
    if (!format) return [];
    const ignore = (): void => undefined;
    const scratchPath = (): string => scratch.path();
    const context = { path, origin: withoutGz(given), options, warn: ignore, say: ignore, scratchPath };
    return (await listing(await loadReader(format), context)) ?? [];
  } catch (error) {
    if (explained(error, given) instanceof DatumflowError) return [];
    throw error;
  } finally {
    scratch.remove();
  }
}

/** None where the input can have only one. */
export async function listLayers(input: InputConfig): Promise<ListedLayer[]> {
  const named = input.format ?? formatOfPath(input.path);
  if (named && !mayHoldLayers(named, input.path)) return [];
  return list(input, (reader, context) => reader.layers?.(context));
}

/** All layers of an input where its options leave a choice of several, and otherwise none. */
export async function layersToChooseFrom(input: InputConfig): Promise<ListedLayer[]> {
  const layers = await listLayers(input);
  return layers.filter(({ isCandidate }) => isCandidate).length > 1 ? layers : [];
}

/** The parts in which a document is rewritten; none where it is read whole. */
export function documentParts(input: InputConfig): Promise<string[]> {
  return list(input, (reader, context) => reader.parts?.(context));
}
