// A document that goes to its own format is rewritten: only its coordinates and CRS change. It is read in parts that
// have one CRS each, such as tables or sheets. They run as the inputs of one group, and share its outputs.
import { UsageError } from "../../src/features/errors.js";
import { stageEntries, type StageConfig } from "../config/types.js";
import { formatOfInput, formatOfPath, withoutGz } from "../files/format-choice.js";
import { isStream, shownPath, statOf } from "../files/paths.js";
import { descriptorOf, featureExtensions, type FormatName } from "../formats.js";
import { documentParts } from "../input/list-layers.js";
import type { Output } from "../output/model.js";
import { loadStage } from "../stages/load-stage.js";
import type { InputGroup, InputSpec } from "./model.js";

/** The name of the first stage that does more than move or check vertices. */
async function reshapingStage(entries: readonly StageConfig[]): Promise<string | undefined> {
  const loaded = await Promise.all(entries.map(loadStage));
  return loaded.find(([stage, options]) => !stage.suitsDocuments?.(options))?.[0].name;
}

function formatOf({ input }: InputSpec): FormatName | undefined {
  const { path } = input;
  const isReadable = !isStream(path) && path === withoutGz(path) && statOf(path)?.isFile();
  try {
    return isReadable ? formatOfInput(path, path, input) : (input.format ?? formatOfPath(path));
  } catch {
    // Opening the input tells why.
    return undefined;
  }
}

function cannotTake(stage: string, { path, format }: Output): UsageError {
  return new UsageError({
    code: "document-stage",
    file: shownPath(path),
    stage,
    reason: `From ${descriptorOf(format).title} to itself only coordinates change, and this stage changes fields, features or shapes.`,
    remedy: `Leave the stage out, or write another format: ${featureExtensions()}.`,
  });
}

async function rewrittenOutputs(
  spec: InputSpec,
  stages: readonly StageConfig[],
  isByLayer: boolean,
): Promise<Output[]> {
  const documents = spec.outputs.filter(({ format }) => descriptorOf(format).kind === "document");
  const format = documents.length > 0 ? formatOf(spec) : undefined;
  const rewritten: Output[] = [];
  for (const output of documents.filter((one) => one.format === format)) {
    const reshaping = await reshapingStage(stageEntries(stages, [output]));
    const isPlainFile = [spec.input.path, output.path].every((path) => !isStream(path) && path === withoutGz(path));
    const request = { input: spec.input, output, isPlainFile, isByLayer, reshapes: reshaping !== undefined };
    if (descriptorOf(output.format).writesFeaturesFor?.(request)) continue;
    if (reshaping !== undefined) throw cannotTake(reshaping, output);
    rewritten.push(output);
  }
  return rewritten;
}

async function prepareFormats({ input, outputs }: InputSpec): Promise<void> {
  for (const format of new Set([input.format ?? formatOfPath(input.path), ...outputs.map((output) => output.format)])) {
    if (format) await descriptorOf(format).prepare?.(statOf(input.path)?.size ?? 0);
  }
}

/** The groups that run an input with outputs of its own: one for those that are rewritten, and one for the rest. */
export async function groupsOf(
  spec: InputSpec,
  stages: readonly StageConfig[],
  isByLayer = false,
): Promise<InputGroup[]> {
  await prepareFormats(spec);
  const rewritten = await rewrittenOutputs(spec, stages, isByLayer);
  if (rewritten.length === 0) return [{ specs: [spec], merged: [] }];
  const others = spec.outputs.filter((output) => !rewritten.includes(output));
  const parts = await documentParts(spec.input);
  const isReadAgain = parts.length > 1 || others.length > 0;
  const rejects = spec.rejects && { ...spec.rejects, shared: spec.rejects.shared || isReadAgain };
  const partSpec = (layer: string | undefined, outputs: Output[]): InputSpec => {
    return { ...spec, input: { ...spec.input, layer }, asDocument: true, outputs, rejects };
  };
  const document: InputGroup =
    parts.length > 1
      ? { specs: parts.map((part) => partSpec(part, [])), merged: rewritten }
      : { specs: [partSpec(parts.at(0) ?? spec.input.layer, rewritten)], merged: [] };
  return others.length > 0 ? [document, { specs: [{ ...spec, outputs: others, rejects }], merged: [] }] : [document];
}
