// `where` as an expression, in the language of the compute stage.
import type { FieldSource } from "../../src/formats/known-fields.js";
import { compileExpression, type Environment } from "../compute/compile.js";
import { checkExpression, environmentOf, problemOf } from "../compute/plan-expression.js";
import { asCondition } from "../compute/term.js";
import type { FeatureTest } from "./conditions.js";

const WHAT = "the filter's expression";

export interface FilterExpression {
  readonly text: string;
  readonly environment: Environment;
}

export async function planFilter(text: string, source: FieldSource): Promise<FilterExpression> {
  const environment = await environmentOf(source);
  await checkExpression(text, WHAT, environment, source, asCondition);
  return { text, environment };
}

export function startFilter({ text, environment }: FilterExpression): FeatureTest {
  const holds = asCondition(compileExpression(text, environment));
  return (batch, feature, ledger) => {
    try {
      return holds({ batch, feature, ledger });
    } catch (error) {
      ledger.reject(batch.rows[feature], problemOf(error, WHAT));
      return false;
    }
  };
}
