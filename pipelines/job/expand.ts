import { dirname, extname, join } from "node:path";
import { UsageError } from "../../src/features/errors.js";
import { listOf, type OutputConfig, type PipelineConfig, type StageConfig } from "../config/types.js";
import { databaseOf, isStream, resolvePath, statOf } from "../files/paths.js";
import { DEFAULT_PIPE_FORMAT, descriptorOf, FORMATS } from "../formats.js";
import { formatOfPath, statedFormat, datasetName, unknownFormat } from "../files/format-choice.js";
import { CHUNK_BYTES } from "../input/input.js";
import { isHtmlReport } from "../report/write.js";
import { withAllLayers } from "./all-layers.js";
import { isFolder } from "./check-paths.js";
import { groupsOf } from "./documents.js";
import { findInputs, type FoundInput } from "./find-inputs.js";
import { withLayerForEach, withRequiredCrs } from "./format-needs.js";
import type { InputGroup, InputSpec, Job, Settings } from "./model.js";
import type { MergedOutput, Output } from "../output/model.js";
import { withLoneOutputs } from "./lone-outputs.js";
import { filledLayerName, filledPath, isPerInput, renamingWarnings } from "./placeholders.js";
import { resolveTable } from "./tables.js";

/** A pattern merges whatever it matches, so its layer is named after the output even when there is one match. */
function namedAsMerged(output: Output, template: string, { isMatch }: FoundInput): Output {
  const hasLayerName = descriptorOf(output.format).holds.layers !== "unnamed";
  if (!isMatch || !hasLayerName || isPerInput(template)) return output;
  return { ...output, layer: output.layer ?? datasetName(output.path) };
}

function resolveOutput(config: OutputConfig, found: FoundInput, baseDir: string): Output {
  const table = resolveTable(config, found, false);
  if (table) return table;
  const output =
    config.layer && isPerInput(config.layer) ? { ...config, layer: filledLayerName(config.layer, found) } : config;
  const path = resolvePath(baseDir, filledPath(output.path, found));
  const format = output.format ?? formatOfPath(path);
  if (format) return { ...output, path, format };
  if (/[\\/]$/.test(output.path) || statOf(path)?.isDirectory()) throw isFolder(path, "the output");
  const { input } = found;
  const source = input.format ?? formatOfPath(input.path) ?? statedFormat(input);
  // Point lists come with any extension, so an unknown one that repeats the input's means the input's format.
  const isLikeInput = source !== undefined && extname(path) === extname(input.path);
  if (!isStream(path) && !isLikeInput) throw unknownFormat(path, "output");
  const keepsFormat = source && (!isStream(path) || descriptorOf(source).media.pipe === "streamed");
  return { ...output, path, format: keepsFormat ? source : DEFAULT_PIPE_FORMAT };
}

function resolveMerged(config: OutputConfig, found: readonly FoundInput[], baseDir: string): MergedOutput {
  const output = resolveTable(config, found[0], true) ?? resolveOutput(config, found[0], baseDir);
  const { layer } = config;
  if (!layer || !isPerInput(layer)) return output;
  if (descriptorOf(output.format).holds.layers === "several") {
    return { ...output, layerNames: found.map((one) => filledLayerName(layer, one)) };
  }
  const layered = FORMATS.filter(({ holds }) => holds.layers === "several");
  const titles = layered.map(({ title }) => title).join(" or ");
  const extensions = layered.flatMap((format) => format.extensions.slice(0, 1)).join(" or .");
  const reason = `The layer "${layer}" stands for one per input, and only a ${titles} holds several.`;
  const remedy = `Write a .${extensions}, or put the placeholder in the output's path.`;
  throw new UsageError({ code: "bad-output", file: config.path, reason, remedy });
}

/** What tells one input's output from another's: a file's path, or a table's name. */
function templateOf({ path, layer = "" }: OutputConfig): string {
  return databaseOf(path) ? layer : path;
}

/** The start of the rejects' path. Those of a table have its name, and lie in the base folder. */
function rejectsStem({ path, layer }: OutputConfig): string {
  if (databaseOf(path)) return layer === undefined ? "{name}." : `${layer.replace(/[^\p{L}\p{N}{}._-]/gu, "_")}.`;
  return isStream(path) ? "" : join(dirname(path), `${datasetName(path)}.`);
}

/** Rejects are never dropped: without a name of their own, they go beside the first output. */
function rejectsOf(
  config: PipelineConfig,
  first: OutputConfig,
  found: FoundInput,
  baseDir: string,
): InputSpec["rejects"] {
  const template = config.rejects ?? `${rejectsStem(first)}rejects.ndjson`;
  return { path: resolvePath(baseDir, filledPath(template, found)), shared: !isPerInput(template) };
}

type JobConfig = Omit<PipelineConfig, "input" | "output">;

export function checkRejectOptions({ onError, rejects, maxRejects }: JobConfig): void {
  if (onError === "skip" || maxRejects === undefined) return;
  if (onError === "fail" || rejects !== undefined || maxRejects !== 0) {
    const reason = "A limit on rejects has no effect while the first bad feature fails the input.";
    throw new UsageError({ code: "bad-config", reason, remedy: "Add --on-error skip (in a config, `onError: skip`)." });
  }
}

async function separateGroups(
  specs: readonly InputSpec[],
  stages: readonly StageConfig[],
  isByLayer: boolean,
): Promise<InputGroup[]> {
  const groups: InputGroup[] = [];
  for (const spec of specs) groups.push(...(await groupsOf(spec, stages, isByLayer)));
  return groups;
}

export function settingsOf(config: JobConfig, baseDir: string, inputs: number): Settings {
  return {
    baseDir,
    gridDirs: listOf(config.gridDir).map((dir) => resolvePath(baseDir, dir)),
    stages: config.stages ?? [],
    checkpoints: config.checkpoints ?? [],
    skipsRejects: config.onError === "skip",
    maxRejects: config.maxRejects,
    expect: config.expect,
    skipUnchanged: config.skipUnchanged ?? false,
    chunkSize: config.chunkSize ?? CHUNK_BYTES,
    dryRun: config.dryRun ?? false,
    previewedInputs: !config.dryRun && listOf(config.report).some(isHtmlReport) ? inputs : undefined,
  };
}

export async function expandJob(config: PipelineConfig, baseDir: string): Promise<Job> {
  checkRejectOptions(config);
  const given = listOf(config.output)
    .map((output) => ({ overwrite: config.overwrite, ...(typeof output === "string" ? { path: output } : output) }))
    .map((output) => withRequiredCrs(output, config.stages ?? []));
  const files = await findInputs(config.input, baseDir, config.expect?.allowNoInput);
  const outputs = await withLayerForEach(given, files);
  const isByLayer = outputs.some(({ path, layer }: OutputConfig) => `${path} ${layer}`.includes("{layer}"));
  const found = isByLayer ? await withAllLayers(files) : files;
  const own = outputs.filter((output) => isPerInput(templateOf(output)) || found.length <= 1);
  const merged = outputs.filter((output) => !own.includes(output)).map((one) => resolveMerged(one, found, baseDir));
  const specs = found.map((one): InputSpec => {
    const rejects = config.onError === "skip" ? rejectsOf(config, outputs[0], one, baseDir) : undefined;
    return {
      input: one.input,
      outputs: own.map((output) => namedAsMerged(resolveOutput(output, one, baseDir), templateOf(output), one)),
      warnings: renamingWarnings(
        own.map(({ path }) => path),
        one,
      ),
      rejects: rejects && { path: rejects.path, shared: rejects.shared && found.length > 1 },
    };
  });
  // On a queue, much may happen to a folder before an input has its turn.
  const separate = merged.length || config.queue !== undefined ? specs : withLoneOutputs(specs);
  return {
    groups: merged.length ? [{ specs, merged }] : await separateGroups(separate, config.stages ?? [], isByLayer),
    reports: listOf(config.report).map((path) => resolvePath(baseDir, path)),
    settings: settingsOf(config, baseDir, specs.length),
  };
}
