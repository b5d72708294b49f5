import { propertiesOf, valueOf, type Batch } from "../../src/features/batch.js";
import { UsageError } from "../../src/features/errors.js";
import type { PlanContext } from "../../src/features/stage.js";
import type { Field } from "../../src/features/values.js";
import { FieldCensus } from "../../src/formats/field-census.js";

/** The layer's fields; where features may have others, also those of the sample. */
export async function sampledFields(context: PlanContext): Promise<readonly Field[]> {
  const { fields, openFields } = context.layer;
  if (!openFields) return fields;
  const census = new FieldCensus(fields);
  for (const batch of await context.sample()) {
    for (const feature of batch.rows.keys()) census.countRow(propertiesOf(batch, feature));
  }
  return census.fields().map(({ name, type, declared }) => declared ?? { name, type });
}

/** Fails if no feature has one of `names`: a misspelt field would otherwise match nothing, without a word. */
export async function requireFields(names: readonly string[], context: PlanContext): Promise<void> {
  if (names.length === 0) return;
  const known = (await sampledFields(context)).map(({ name }) => name);
  let missing = names.filter((name) => !known.includes(name));
  if (missing.length > 0 && context.layer.openFields) {
    let isEmpty = true;
    for await (const batch of context.scan()) {
      isEmpty &&= batch.rows.length === 0;
      missing = missing.filter((name) => !hasField(batch, name));
      if (missing.length === 0) break;
    }
    if (isEmpty) return;
  }
  if (missing.length === 0) return;
  const alike = known.find((name) => name.toLowerCase() === missing[0].toLowerCase());
  throw new UsageError({
    code: "unknown-field",
    reason: `There is no field "${missing[0]}".`,
    remedy: alike ? `Did you mean "${alike}"?` : `Name one of the fields: ${known.slice(0, 50).join(", ") || "none"}.`,
  });
}

function hasField(batch: Batch, name: string): boolean {
  return batch.rows.some((_row, feature) => valueOf(batch, feature, name) !== undefined);
}
