// roads.shp and roads.csv both take their CRS from roads.prj, so writing one can change what the other means.
import { existsSync } from "node:fs";
import { extname } from "node:path";
import { UsageError } from "../src/features/errors.js";
import type { Layer } from "../src/features/layer.js";
import type { Warn } from "../src/features/ledger.js";
import { fileIdentity, shownPath } from "./files/paths.js";
import { withoutGz } from "./formats.js";

const READS_PRJ = [".shp", ".csv", ".tsv", ".txt"];

function withoutExtension(path: string): string {
  return path.slice(0, path.length - extname(path).length);
}

function warnOfNeighbours(output: string, inputFiles: readonly string[], { changed }: Layer, warn: Warn): void {
  const stem = withoutExtension(withoutGz(output));
  const neighbours = READS_PRJ.map((extension) => stem + extension).filter((path) => path !== output);
  const input = neighbours.find((path) => inputFiles.includes(path));
  if (!input || !changed.xy) return;
  const message = `${shownPath(stem)}.prj states the CRS of the output, but will also be taken for that of ${shownPath(input)}. Give the output another name, or always read that input with --from.`;
  warn("shared-prj", message);
}

/** Those of an output's `companions` that must stay as they are. Fails where the output needs an input's file. */
export function keptSidecars(
  output: string,
  companions: readonly string[],
  inputFiles: readonly string[],
  layer: Layer,
  warn: Warn,
): string[] {
  const present = companions.filter((path) => existsSync(path));
  const read = present.length ? new Set(inputFiles.map(fileIdentity)) : undefined;
  const shared = present.filter((path) => read?.has(fileIdentity(path)));
  const stillTrue = (path: string): boolean => /\.prj$/i.test(path) && layer.crsText !== undefined;
  const needed = shared.find((path) => !stillTrue(path));
  if (needed) {
    const reason = `The output would replace ${shownPath(needed)}, which belongs to the input.`;
    const remedy = "Write to another name or folder: an input is never replaced.";
    throw new UsageError({ code: "output-is-input", file: shownPath(output), reason, remedy });
  }
  if (companions.some((path) => path.endsWith(".prj"))) warnOfNeighbours(output, inputFiles, layer, warn);
  return shared;
}
