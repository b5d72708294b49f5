// Fills in {name}, {ext}, {dir} and {layer}. A layer's name is untrusted, so it becomes one file name, valid on any system.
import { basename } from "node:path";
import { UsageError } from "../../src/features/errors.js";
import type { Warning } from "../../src/features/ledger.js";
import { databaseOf, STANDARD } from "../files/paths.js";
import { datasetName } from "../files/format-choice.js";
import type { FoundInput } from "./find-inputs.js";

const PLACEHOLDER = /\{(name|ext|dir|layer)\}/g;
/** Microsoft, "Naming Files, Paths, and Namespaces": forbidden characters, and devices, with any extension. */
const FORBIDDEN = /[\\/:*?"<>|\p{Cc}\p{Surrogate}]/gu;
const DEVICE = /^(?=(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]|conin\$|conout\$) *(\.|$))/i;
/** As a whole part of a path these lead elsewhere: upwards, to the root, the home folder or standard output. */
const NO_NAME = /^([. ]*|~|-)$/;

export function isPerInput(template: string): boolean {
  const unknown = /\{\w+\}/.exec(template.replace(PLACEHOLDER, ""));
  if (!unknown) return template.search(PLACEHOLDER) >= 0;
  const reason = `"${template}" holds ${unknown[0]}, which stands for nothing.`;
  const remedy = "Use {name}, {ext}, {dir} or {layer} for the input's, or ${NAME} for a variable.";
  throw new UsageError({ code: "unknown-placeholder", reason, remedy });
}

function underscores(text: string): string {
  return "_".repeat(text.length || 1);
}

function fileNameOf(layer: string): string {
  return layer.replace(FORBIDDEN, "_").replace(DEVICE, "_").replace(NO_NAME, underscores);
}

/** A name for each layer of one file. A name that had to be changed gets a number if it then collides with another. */
export function fileNamesOf(layers: readonly string[]): string[] {
  const taken = new Set(layers.map((layer) => layer.toLowerCase()));
  return layers.map((layer) => {
    const base = fileNameOf(layer);
    if (base === layer) return layer;
    let name = base;
    for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${base}_${number}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

function layerOf({ input, onlyLayer, layerFile }: FoundInput): { name: string; file: string } | undefined {
  const name = input.layer ?? onlyLayer;
  return name === undefined ? undefined : { name, file: layerFile ?? fileNameOf(name) };
}

function nameOf({ input: { path, layer } }: FoundInput): string {
  if (path === STANDARD) return "stdin";
  return (layer === undefined ? undefined : databaseOf(path)?.bareName(layer)) ?? datasetName(path);
}

function filledIn(
  template: string,
  { dir, input: { path } }: FoundInput,
  name: string,
  layer: string | undefined,
  spell = (text: string) => text,
): string {
  const ext = databaseOf(path) ? "" : basename(path).slice(name.length + 1);
  const values: Record<string, string> = { name, ext, dir, layer: layer ?? name };
  return (ext ? template : template.replaceAll(".{ext}", "")).replace(PLACEHOLDER, (_match, key: string) =>
    spell(values[key]),
  );
}

export function filledLayerName(template: string, found: FoundInput, spell?: (name: string) => string): string {
  return filledIn(template, found, nameOf(found), layerOf(found)?.name, spell);
}

export function filledPath(template: string, found: FoundInput): string {
  return template.replace(/[^\\/]+/g, (part) => {
    const name = databaseOf(found.input.path) ? fileNameOf(nameOf(found)) : nameOf(found);
    const filled = filledIn(part, found, name, layerOf(found)?.file);
    // The file "...csv" has the name "..".
    return /\{(name|ext|layer)\}/.test(part) ? filled.replace(NO_NAME, underscores) : filled;
  });
}

/** A warning, if one of the `paths` cannot hold the layer's name as it is. */
export function renamingWarnings(paths: readonly string[], found: FoundInput): Warning[] | undefined {
  const layer = layerOf(found);
  if (!layer || layer.name === layer.file || !paths.some((path) => path.includes("{layer}"))) return undefined;
  const message = `The layer name "${layer.name}" cannot be a file's name on every system; "${layer.file}" is used.`;
  return [{ code: "layer-renamed", message }];
}
