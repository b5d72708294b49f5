// The fields that options name, checked while a job is planned.
import { propertiesOf, valueOf, type Batch } from "../features/batch.js";
import { UsageError } from "../features/errors.js";
import { withFields, type Layer } from "../features/layer.js";
import type { PlanContext } from "../features/stage.js";
import type { Field } from "../features/values.js";
import { FieldCensus } from "./field-census.js";

export type FieldSource = Pick<PlanContext, "layer" | "sample" | "scan">;

/** A stage asks several times, and each sample goes through all the stages before it. */
const sampled = new WeakMap<FieldSource, readonly Field[]>();

/** The layer's fields; where features may have others, also those of the sample. */
export async function sampledFields(context: FieldSource): Promise<readonly Field[]> {
  if (!context.layer.openFields) return context.layer.fields;
  const fields = sampled.get(context) ?? (await fieldsOfSample(context));
  sampled.set(context, fields);
  return fields;
}

async function fieldsOfSample(context: FieldSource): Promise<readonly Field[]> {
  const census = new FieldCensus(context.layer.fields);
  for (const batch of await context.sample()) {
    for (const feature of batch.rows.keys()) census.countRow(propertiesOf(batch, feature));
  }
  return census.fields().map(({ name, type, declared }) => declared ?? { name, type });
}

/** Those of `names` that no feature has. Where only the features tell the fields, an empty input lacks none. */
export async function missingFields(names: readonly string[], context: FieldSource): Promise<string[]> {
  if (names.length === 0) return [];
  const known = (await sampledFields(context)).map(({ name }) => name);
  let missing = names.filter((name) => !known.includes(name));
  if (missing.length > 0 && context.layer.openFields) {
    let isEmpty = true;
    for await (const batch of context.scan()) {
      isEmpty &&= batch.rows.length === 0;
      missing = missing.filter((name) => !hasField(batch, name));
      if (missing.length === 0) break;
    }
    if (isEmpty) return [];
  }
  return missing;
}

/** Fails if no feature has one of `names`: a misspelt field would otherwise match nothing, without a word. */
export async function requireFields(names: readonly string[], context: FieldSource): Promise<void> {
  const missing = (await missingFields(names, context)).at(0);
  if (missing === undefined) return;
  const known = (await sampledFields(context)).map(({ name }) => name);
  throw unknownField(missing, known);
}

export function unknownField(name: string, known: readonly string[]): UsageError {
  const alike = known.find((other) => other.toLowerCase() === name.toLowerCase());
  const listed = `Name one of the fields: ${known.slice(0, 50).join(", ") || "none"}.`;
  return new UsageError({
    code: "unknown-field",
    reason: `There is no field "${name}".`,
    remedy: alike ? `Did you mean "${alike}"?` : `${listed} A CSV's coordinate columns are no fields; its third is z.`,
  });
}

/** The layer after a stage that adds `fields`. Declared fields come first in a table, so the input's are declared too. */
export async function withAddedFields(layer: Layer, fields: readonly Field[], context: FieldSource): Promise<Layer> {
  return fields.length === 0 ? layer : withFields({ ...layer, fields: await sampledFields(context) }, fields);
}

function hasField(batch: Batch, name: string): boolean {
  return batch.rows.some((_row, feature) => valueOf(batch, feature, name) !== undefined);
}
