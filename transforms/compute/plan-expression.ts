// Checks expressions while a stage is planned.
import type { Problem } from "../../src/features/errors.js";
import type { Field, FieldType } from "../../src/features/values.js";
import { missingFields, sampledFields, type FieldSource } from "../../src/formats/known-fields.js";
import { compileExpression, UnknownField, type Environment } from "./compile.js";
import { Mistake } from "./syntax.js";
import { BadValue, type Term } from "./term.js";

export type GrowingEnvironment = Environment & { readonly fields: Map<string, FieldType> };

export async function environmentOf(source: FieldSource): Promise<GrowingEnvironment> {
  const { name, inputName = name, crs, decimalMark = "." } = source.layer;
  const fields = new Map((await sampledFields(source)).map(({ name, type }: Field) => [name, type]));
  const period = crs?.kind === "geographic" ? (2 * Math.PI) / crs.unit.factor : null;
  return { fields, inputName, layerName: name, period, decimalMark };
}

/**
 * Checks the expression that `what` names, and hands it to `use`, which may find more mistakes. A field that only
 * features outside the sample have is added to the environment.
 */
export async function checkExpression<Result>(
  text: string,
  what: string,
  environment: GrowingEnvironment,
  source: FieldSource,
  use: (term: Term) => Result,
): Promise<Result> {
  for (;;) {
    try {
      return use(compileExpression(text, environment));
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      if (!(error instanceof UnknownField) || (await missingFields([error.field], source)).length > 0)
        throw error.explained(text, what);
      environment.fields.set(error.field, "string");
    }
  }
}

/** Why the feature is rejected, for an error that an expression has thrown. */
export function problemOf(error: unknown, what: string): Problem {
  if (!(error instanceof BadValue)) throw error;
  const remedy = "Mend the value, or let the expression pass it over, as in nullIf(height, 'n/a').";
  return { code: "bad-value", reason: `In ${what}: ${error.message}`, remedy };
}
