import type { z } from "zod";
import { setField } from "../src/features/batch.js";
import { UsageError } from "../src/features/errors.js";
import { builtInStage, type Stage, type Zod } from "../src/features/stage.js";
import type { Field } from "../src/features/values.js";
import { withAddedFields } from "../src/formats/known-fields.js";
import { columnOfTerm } from "./compute/column.js";
import { compileExpression, constantTerm, onlyFieldOf, type Environment } from "./compute/compile.js";
import { checkExpression, environmentOf } from "./compute/plan-expression.js";
import type { Term } from "./compute/term.js";

function options(zod: Zod) {
  const byName = zod.record(zod.string().min(1), zod.union([zod.string(), zod.number(), zod.boolean(), zod.null()]));
  return zod
    .strictObject({
      constants: byName.describe("Fields with one value for all features. Text is taken as it is."),
      fields: byName.describe("Fields by expression, in order. Each may use those before it."),
    })
    .partial();
}

type Options = z.infer<ReturnType<typeof options>>;

/** An expression comes with the fields as they are before its own is set. */
type Assignment = { readonly name: string } & (
  | { readonly constant: string | number | boolean | null }
  | { readonly expression: string; readonly environment: Environment }
);

function fieldOf(name: string, { type }: Term): Field {
  return { name, type: type === "loose" || type === "null" ? "string" : type };
}

// The annotation keeps jsep out of the published types: its own do not compile as an ES module.
export const stage: Stage<Options> = builtInStage<Options, readonly Assignment[]>({
  name: "compute",
  summary: "Set fields from constants, and from expressions over fields and the geometry.",
  curves: "keeps",
  options,

  async plan({ constants = {}, fields = {} }, context) {
    const environment = await environmentOf(context);
    const [assignments, added]: [Assignment[], Field[]] = [[], []];
    const entries = [constants, fields].flatMap((group) =>
      Object.entries(group).map((entry) => [group, ...entry] as const),
    );
    for (const [group, name, value] of entries) {
      let term = constantTerm(value);
      if (group === fields && typeof value === "string") {
        term = await checkExpression(value, `the expression for "${name}"`, environment, context, (checked) => checked);
        assignments.push({ name, expression: value, environment: structuredClone(environment) });
      } else assignments.push({ name, constant: value });
      added.push(fieldOf(name, term));
      environment.fields.set(name, fieldOf(name, term).type);
    }
    if (added.length === 0) {
      const remedy = 'Give `fields` or `constants`, as in `fields: { ha: "flaeche / 10000" }`.';
      throw new UsageError({ code: "bad-expression", reason: "There is nothing to compute.", remedy });
    }
    return { layer: await withAddedFields(context.layer, added, context), params: assignments };
  },

  start(assignments) {
    const steps = assignments.map((one) => ({
      name: one.name,
      term: "constant" in one ? constantTerm(one.constant) : compileExpression(one.expression, one.environment),
      onlyField: "constant" in one ? undefined : onlyFieldOf(one.expression),
    }));
    return (batch, ledger) => {
      for (const { name, term, onlyField } of steps)
        setField(batch, name, columnOfTerm(term, onlyField, batch, ledger, `the expression for "${name}"`));
      return undefined;
    };
  },
});
