// Conditions on attributes, as data: nothing that a user writes is ever run.
import type { z } from "zod";
import { valueOf, type Batch } from "../../src/features/batch.js";
import { castValue } from "../../src/features/cast.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Zod } from "../../src/features/stage.js";
import { valueNumber, valueText, type DecimalMark, type Value } from "../../src/features/values.js";

// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types -- the type is derived from the schema
export function conditionsSchema(zod: Zod) {
  const scalar = zod.union([zod.string(), zod.number(), zod.boolean(), zod.null()]);
  const bound = zod.union([zod.string(), zod.number()]);
  const operators = zod.strictObject({
    eq: scalar.describe("Equal to."),
    ne: scalar.describe("Not equal to."),
    lt: bound.describe("Less than."),
    lte: bound.describe("At most."),
    gt: bound.describe("Greater than."),
    gte: bound.describe("At least."),
    in: zod.array(scalar).describe("Equal to one of these."),
    notIn: zod.array(scalar).describe("Equal to none of these."),
    contains: zod.string().describe("The text holds this."),
    startsWith: zod.string().describe("The text starts with this."),
    endsWith: zod.string().describe("The text ends with this."),
    empty: zod.boolean().describe("The value is null, missing or empty text."),
  });
  const some = operators.partial().refine((given) => Object.keys(given).length > 0, "needs an operator, such as eq");
  return zod.record(zod.string(), zod.union([scalar, zod.array(scalar), some]));
}

/** By field: a value that it equals, a list that it is in, or operators. All must hold. */
export type Conditions = z.infer<ReturnType<typeof conditionsSchema>>;
export type FeatureTest = (batch: Batch, feature: number, ledger: Ledger) => boolean;

type Scalar = string | number | boolean | null;
type Operators = Exclude<Conditions[string], Scalar | Scalar[]>;
/** Undefined where a value cannot be compared. */
type ValueTest = (value: Value) => boolean | undefined;

export function compileConditions(conditions: Conditions, mark: DecimalMark): FeatureTest {
  const tests = Object.entries(conditions).flatMap(([field, wanted]) => {
    const operators = Array.isArray(wanted)
      ? { in: wanted }
      : wanted && typeof wanted === "object"
        ? wanted
        : { eq: wanted };
    return valueTests(operators, mark).map((test) => ({ field, test }));
  });
  return (batch, feature, ledger) =>
    tests.every(({ field, test }) => {
      const result = test(valueOf(batch, feature, field) ?? null);
      if (result === undefined) {
        ledger.warn(
          "not-comparable",
          `Values of "${field}" that could not be compared as numbers or dates did not meet the condition.`,
        );
      }
      return result === true;
    });
}

function valueTests(operators: Operators, mark: DecimalMark): ValueTest[] {
  const { eq, ne, lt, lte, gt, gte, notIn, contains, startsWith, endsWith, empty } = operators;
  const not =
    (test: ValueTest): ValueTest =>
    (value) =>
      !test(value);
  const tests: (ValueTest | false)[] = [
    eq !== undefined && oneOf([eq], mark),
    ne !== undefined && not(oneOf([ne], mark)),
    operators.in !== undefined && oneOf(operators.in, mark),
    notIn !== undefined && not(oneOf(notIn, mark)),
    lt !== undefined && ordered(lt, mark, (order) => order < 0),
    lte !== undefined && ordered(lte, mark, (order) => order <= 0),
    gt !== undefined && ordered(gt, mark, (order) => order > 0),
    gte !== undefined && ordered(gte, mark, (order) => order >= 0),
    contains !== undefined && ((value) => valueText(value).includes(contains)),
    startsWith !== undefined && ((value) => valueText(value).startsWith(startsWith)),
    endsWith !== undefined && ((value) => valueText(value).endsWith(endsWith)),
    empty !== undefined && ((value) => (valueText(value) === "") === empty),
  ];
  return tests.filter((test) => test !== false);
}

function numberIn(value: Value, mark: DecimalMark): number {
  return typeof value === "number" ? value : valueNumber(castValue(value, "real", mark));
}

/** The type of each wanted value says how it is compared: 7 equals the text "007", but "7" does not. */
function oneOf(wanted: readonly Scalar[], mark: DecimalMark): ValueTest {
  const set = new Set<unknown>(wanted);
  const has = (type: string): boolean => wanted.some((value) => typeof value === type);
  const [hasNumbers, hasBooleans] = [has("number"), has("boolean")];
  return (value) => {
    const text = valueText(value);
    if (set.has(text) || (text === "" && set.has(null))) return true;
    if (text === "") return false;
    return (hasNumbers && set.has(numberIn(value, mark))) || (hasBooleans && set.has(castValue(value, "boolean")));
  };
}

/** A bound that is a number, also as text, compares numbers; an ISO date compares dates; any other, characters. */
function ordered(bound: string | number, mark: DecimalMark, holds: (order: number) => boolean): ValueTest {
  const limit = valueNumber(bound);
  const isDate = /^\d{4}-\d\d-\d\d$/.test(String(bound));
  return (value) => {
    const text = valueText(value);
    if (text === "") return false;
    if (Number.isNaN(limit)) {
      const key = isDate ? valueText(castValue(text, "datetime")).slice(0, 10) : text;
      return key === "" ? undefined : holds(key < bound ? -1 : key > bound ? 1 : 0);
    }
    const order = numberIn(value, mark) - limit;
    return Number.isNaN(order) ? undefined : holds(order);
  };
}
