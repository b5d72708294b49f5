// What the operators between two terms mean.
import { computedNumbers } from "./numbers.js";
import { Mistake } from "./syntax.js";
import {
  alike,
  asCondition,
  asDate,
  asDateTime,
  asNumber,
  asText,
  BadValue,
  describe,
  finite,
  isDated,
  isEmpty,
  isNumeric,
  type Evaluate,
  type Term,
} from "./term.js";

const ARITHMETIC = new Map<string, (a: number, b: number) => number>([
  ["+", (a, b) => a + b],
  ["-", (a, b) => a - b],
  ["*", (a, b) => a * b],
  ["/", (a, b) => a / b],
  ["%", (a, b) => a % b],
]);

type Key = number | string | boolean;

const ORDERS = new Map<string, (a: Key, b: Key) => boolean>([
  ["<", (a, b) => a < b],
  ["<=", (a, b) => a <= b],
  [">", (a, b) => a > b],
  [">=", (a, b) => a >= b],
]);

const EQUAL = ["=", "==", "==="];
const UNEQUAL = ["<>", "!=", "!=="];

function areBothLoose(left: Term, right: Term): boolean {
  return left.type === "loose" && right.type === "loose";
}

function arithmetic(operator: string, left: Term, right: Term): Term {
  const compute = ARITHMETIC.get(operator) as (a: number, b: number) => number;
  const [first, second] = [asNumber(left), asNumber(right)];
  const isWhole = operator !== "/" && left.type === "integer" && right.type === "integer";
  const value: Evaluate = (scope) => {
    const [a, b] = [first(scope), second(scope)];
    const result = a === null || b === null ? null : finite(compute(a, b), scope);
    if (isWhole && Math.abs(result ?? 0) > Number.MAX_SAFE_INTEGER) {
      throw new BadValue(`${a} ${operator} ${b} has too many digits to be exact.`);
    }
    return result;
  };
  const numbers = computedNumbers(compute, left.numbers, right.numbers, isWhole ? Number.MAX_SAFE_INTEGER : undefined);
  return { type: isWhole ? "integer" : "real", value, numbers, isComputed: true, at: left.at };
}

function sum(left: Term, right: Term): Term {
  if (areBothLoose(left, right)) {
    const remedy = "Write number(a) + number(b) to add them, or concat(a, b) to join them.";
    throw new Mistake(left.at, "Both fields are text, so + could add or join them.", remedy);
  }
  if (left.type !== "string" && right.type !== "string") return arithmetic("+", left, right);
  const [first, second] = [asText(left), asText(right)];
  const value: Evaluate = (scope) => {
    const [a, b] = [first(scope), second(scope)];
    return a === null || b === null ? null : a + b;
  };
  return { type: "string", value, at: left.at };
}

/** A time without a zone is taken as UTC, so that the result does not depend on the machine. */
function asInstant(term: Term): Evaluate<number | null> {
  const dateTime = asDateTime(term);
  return (scope) => {
    const text = dateTime(scope);
    return text === null ? null : Date.parse(/(Z|[+-]\d\d:\d\d)$/.test(text) ? text : `${text}Z`);
  };
}

function isDay({ type, constant }: Term): boolean {
  return type === "date" || (typeof constant === "string" && /^\d{4}-\d\d-\d\d$/.test(constant));
}

/** The typed side says how the two are compared: 7 equals the text "007", but '7' does not. */
function keyOf(left: Term, right: Term, isOrdered: boolean): (term: Term) => Evaluate<Key | null> {
  const sides = [left, right];
  if (sides.some(isNumeric)) return asNumber;
  if (sides.some(isDated) || (isOrdered && sides.some(isDay))) return sides.some(isDay) ? asDate : asInstant;
  if (sides.some(({ type }) => type === "boolean")) {
    if (isOrdered) throw new Mistake(right.at, "A condition has no order.", "Write a < b < c as a < b and b < c.");
    return (term) => {
      const holds = asCondition(term);
      return (scope) => (isEmpty(term.value(scope)) ? null : holds(scope));
    };
  }
  if (isOrdered && areBothLoose(left, right)) {
    const remedy = "Put number(...), date(...) or text(...) around one of them.";
    throw new Mistake(left.at, "Both fields are text, which may hold numbers or dates.", remedy);
  }
  return (term) => {
    const text = asText(term);
    return (scope) => text(scope) || null;
  };
}

export function equality(left: Term, right: Term): Evaluate<boolean> {
  if (right.type === "null" || right.constant === "") return (scope) => isEmpty(left.value(scope));
  const key = keyOf(left, right, false);
  const [first, second] = [key(left), key(right)];
  return (scope) => first(scope) === second(scope);
}

function condition(operator: string, left: Term, right: Term): Evaluate<boolean> {
  if (EQUAL.includes(operator)) return equality(left, right);
  if (UNEQUAL.includes(operator)) {
    const equals = equality(left, right);
    return (scope) => !equals(scope);
  }
  const holds = ORDERS.get(operator);
  if (holds) {
    const key = keyOf(left, right, true);
    const [first, second] = [key(left), key(right)];
    return (scope) => {
      const [a, b] = [first(scope), second(scope)];
      return a !== null && b !== null && holds(a, b);
    };
  }
  const isBoth = operator === "and" || operator === "&&";
  if (!isBoth && operator !== "or" && operator !== "||") {
    const remedy = "Use + - * / %, a comparison, and, or. For a power write pow(a, b).";
    throw new Mistake(right.at, `The operator ${operator} before this is not known.`, remedy);
  }
  if (operator === "||" && [left, right].some((term) => describe(term) === "text")) {
    throw new Mistake(right.at, "|| means or.", "Join text with concat(a, b), and give a default with coalesce(a, b).");
  }
  const [first, second] = [asCondition(left), asCondition(right)];
  return isBoth ? (scope) => first(scope) && second(scope) : (scope) => first(scope) || second(scope);
}

/** The first of the terms that is neither null nor empty text. */
export function coalesce(terms: readonly Term[]): Term {
  const { type, values } = alike(terms);
  const value: Evaluate = (scope) => {
    let result = values[0](scope);
    for (let next = 1; next < values.length && isEmpty(result); next++) result = values[next](scope);
    return result;
  };
  return { type, value, at: terms[0].at, mark: terms[0].mark };
}

export function choice(test: Term, ...branches: [Term, Term]): Term {
  const holds = asCondition(test);
  const { type, values } = alike(branches);
  return { type, value: (scope) => values[holds(scope) ? 0 : 1](scope), at: test.at, mark: branches[0].mark };
}

export function operation(operator: string, left: Term, right: Term): Term {
  if (operator === "+") return sum(left, right);
  if (operator === "??") return coalesce([left, right]);
  if (ARITHMETIC.has(operator)) return arithmetic(operator, left, right);
  return { type: "boolean", value: condition(operator, left, right), at: left.at };
}
