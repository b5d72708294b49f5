// A term's value for each feature of a batch.
import { emptyColumn, type Batch } from "../../src/features/batch.js";
import { CodedColumn, constantColumn, type Column } from "../../src/features/columns.js";
import { Ledger } from "../../src/features/ledger.js";
import { groupsOf } from "../../src/features/read-columns.js";
import type { Value } from "../../src/features/values.js";
import { problemOf } from "./plan-expression.js";
import type { Scope, Term } from "./term.js";

/** The general path. Null where the feature is rejected. */
function valueIn(scope: Scope, term: Term, what: string): Value {
  try {
    return term.value(scope);
  } catch (error) {
    scope.ledger.reject(scope.batch.rows[scope.feature], problemOf(error, what));
    return null;
  }
}

function nextGap(numbers: Float64Array, first: number): number {
  let feature = first;
  while (feature < numbers.length && !Number.isNaN(numbers[feature])) feature++;
  return feature;
}

/** Evaluates the term once for each value of its only field. Undefined if one has a warning or a fault, which features must count. */
function byGroups(term: Term, field: string, batch: Batch, what: string): Column | undefined {
  const groups = groupsOf(batch, field);
  if (!groups) return undefined;
  const ledger = new Ledger();
  const values = Array.from(groups.firsts, (feature) => valueIn({ batch, ledger, feature }, term, what));
  return ledger.warnings.size + ledger.rejected.size === 0 ? new CodedColumn(values, groups.codes) : undefined;
}

/** `onlyField` is all that the term depends on, if that is one field. `what` names the term in a fault. */
export function columnOfTerm(
  term: Term,
  onlyField: string | undefined,
  batch: Batch,
  ledger: Ledger,
  what: string,
): Column {
  if (term.constant !== undefined) return constantColumn(term.constant, batch.rows.length);
  const scope = { batch, ledger, feature: 0 };
  const numbers = term.isComputed ? term.numbers?.(batch)?.slice() : undefined;
  if (numbers) {
    for (; (scope.feature = nextGap(numbers, scope.feature)) < numbers.length; scope.feature++)
      numbers[scope.feature] = (valueIn(scope, term, what) as number | null) ?? NaN;
    return numbers;
  }
  const coded = onlyField === undefined ? undefined : byGroups(term, onlyField, batch, what);
  if (coded) return coded;
  const column = emptyColumn(batch);
  for (; scope.feature < column.length; scope.feature++) column[scope.feature] = valueIn(scope, term, what);
  return column;
}
