// Outputs that are tables of a database. The option `layer` names them, as a path names a file.
import { UsageError } from "../../src/features/errors.js";
import type { OutputConfig } from "../config/types.js";
import { formatOfPath } from "../files/format-choice.js";
import { databaseOf, shownPath } from "../files/paths.js";
import type { Output } from "../output/model.js";
import type { FoundInput } from "./find-inputs.js";
import { filledLayerName } from "./placeholders.js";

/** Equal for two spellings of one table; undefined for a file or a query. */
export function tableIdentity({ path, layer }: Pick<OutputConfig, "path" | "layer">): string | undefined {
  return layer === undefined ? undefined : databaseOf(path)?.identity(path, layer);
}

/** The output with its table named: by default after its one input. Undefined for an output that is a file. */
export function resolveTable(config: OutputConfig, found: FoundInput, isMerged: boolean): Output | undefined {
  const tables = databaseOf(config.path);
  const format = config.format ?? formatOfPath(config.path);
  if (!tables || !format) return undefined;
  if (config.layer === undefined && (isMerged || found.isMatch)) {
    const reason = "Several inputs may go into this database, and no table is named.";
    const remedy = 'Give --output-layer TABLE for one table of all, or --output-layer "{name}" for one of each.';
    throw new UsageError({ code: "bad-output", file: shownPath(config.path), reason, remedy });
  }
  const template = config.layer ?? (databaseOf(found.input.path) ? "{name}" : "{layer}");
  return { ...config, format, layer: filledLayerName(template, found, tables.spell) };
}
