// A checked part of an expression, and how its value is taken as one type or another.
import type { Batch } from "../../src/features/batch.js";
import { castValue, TYPE_EXAMPLES } from "../../src/features/cast.js";
import type { Ledger } from "../../src/features/ledger.js";
import {
  NumberText,
  valueJson,
  valueText,
  type DecimalMark,
  type FieldType,
  type Value,
} from "../../src/features/values.js";
import type { Numbers } from "./numbers.js";
import { Mistake } from "./syntax.js";

/** The feature on which an expression is evaluated. */
export interface Scope {
  readonly batch: Batch;
  readonly ledger: Ledger;
  feature: number;
}

export type Evaluate<Result = Value> = (scope: Scope) => Result;

export interface Term {
  /** "loose" is a field of text, which may hold numbers or dates, as all fields of a CSV do. */
  readonly type: FieldType | "loose" | "null";
  readonly value: Evaluate;
  /** What `asNumber` gives, for all features at once. */
  readonly numbers?: Numbers;
  /** Whether `value` gives those same numbers, and not the text that they were written with. */
  readonly isComputed?: boolean;
  readonly at: number;
  /** The field's name, where the term is nothing more. */
  readonly field?: string;
  /** The value, where the term is written out. */
  readonly constant?: Value;
  /** How numbers are written in its text. */
  readonly mark?: DecimalMark;
}

/** A value with which the expression cannot go on. It rejects the feature. */
export class BadValue extends Error {}

export function isNumeric({ type }: Term): boolean {
  return type === "integer" || type === "real";
}

export function isDated({ type }: Term): boolean {
  return type === "date" || type === "datetime";
}

export function isEmpty(value: Value): boolean {
  return value === null || value === "";
}

/** The term's value as `type`. Empty text is null. */
export function cast({ value, field, mark }: Term, type: FieldType): Evaluate {
  return (scope) => {
    const given = value(scope);
    const result = castValue(given, type, mark);
    if (result !== undefined) return result;
    const place = field === undefined ? "" : ` in the field "${field}"`;
    throw new BadValue(`${valueJson(given).slice(0, 60)}${place} is not ${TYPE_EXAMPLES[type]}.`);
  };
}

function require(term: Term, fits: boolean, wanted: string, conversion: string): void {
  if (fits || term.type === "loose" || term.type === "null") return;
  const remedy = `Convert it with ${conversion}, or check the order of the arguments.`;
  throw new Mistake(term.at, `This is ${describe(term)}, where ${wanted} is needed.`, remedy);
}

export function describe({ type }: Term): string {
  if (type === "string" || type === "loose") return "text";
  return type === "integer" || type === "real" ? "a number" : type === "boolean" ? "a condition" : `a ${type}`;
}

/** Up to 15 digits are exact in a double, and so is their quotient by a power of ten, rounded once. */
const EXACT_DIGITS = 15;

/** The fast path for text such as -12.5, with `mark` for the point; NaN for any other. */
function plainNumber(text: string, mark: number): number {
  const first = text.startsWith("-") ? 1 : 0;
  if (text.length === first || text.length - first > EXACT_DIGITS) return NaN;
  let digits = 0;
  let scale = 0;
  for (let i = first; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x30 && code <= 0x39) {
      digits = 10 * digits + (code - 0x30);
      scale *= 10;
    } else if (code === mark && scale === 0 && i > first && i < text.length - 1) scale = 1;
    else return NaN;
  }
  return digits === 0 ? NaN : (first ? -digits : digits) / (scale || 1);
}

export function asNumber(term: Term): Evaluate<number | null> {
  require(term, isNumeric(term), "a number", "number(...)");
  const { value } = term;
  const mark = (term.mark ?? ".").charCodeAt(0);
  const checked = (scope: Scope, given: Value): number | null => {
    const result = cast({ ...term, value: () => given }, "real")(scope);
    if (result === null) return null;
    const text = valueText(result);
    if (Number.isSafeInteger(Number(text)) || /[.e]/i.test(text)) return Number(text);
    throw new BadValue(`${text.slice(0, 60)} has too many digits to compute with; compare it as text(...).`);
  };
  return (scope) => {
    const given = value(scope);
    if (given === null || typeof given === "number") return given;
    const isReal = given instanceof NumberText && given.text.includes(".");
    const plain = isReal ? Number(given.text) : typeof given === "string" ? plainNumber(given, mark) : NaN;
    return Number.isFinite(plain) ? plain : checked(scope, given);
  };
}

export function asText({ value }: Term): Evaluate<string | null> {
  return (scope) => {
    const given = value(scope);
    return given === null ? null : valueText(given);
  };
}

/** Null is false. */
export function asCondition(term: Term): Evaluate<boolean> {
  require(term, term.type === "boolean", "a condition", "a comparison such as a > 0");
  const { value } = term;
  if (term.field === undefined && term.type === "boolean") return (scope) => value(scope) === true;
  const converted = cast(term, "boolean");
  return (scope) => converted(scope) === true;
}

/** As ISO 8601 text with a time. */
export function asDateTime(term: Term): Evaluate<string | null> {
  require(term, isDated(term) || term.type === "string", "a date", "date(...)");
  if (term.constant !== undefined && castValue(term.constant, "datetime") === undefined) {
    throw new Mistake(term.at, "This is no date.", "Write it as '2024-12-31'.");
  }
  return cast(term, "datetime") as Evaluate<string | null>;
}

/** The day as it is written, whatever the time and its zone. */
export function asDate(term: Term): Evaluate<string | null> {
  const dateTime = asDateTime(term);
  return (scope) => dateTime(scope)?.slice(0, 10) ?? null;
}

/** Null, and a warning, where the result is no number. */
export function finite(result: number, { ledger }: Scope): number | null {
  if (Number.isFinite(result)) return result + 0;
  ledger.warn("no-result", "An expression gave null where its arithmetic has no result, as in a division by zero.");
  return null;
}

/** The terms as one type, for a choice between them. Fields of text take the type of the others. */
export function alike(terms: readonly Term[]): { type: Term["type"]; values: Evaluate[] } {
  const typed = terms.filter(
    (term): term is Term & { type: FieldType } => term.type !== "null" && term.type !== "loose",
  );
  const first = typed.at(0);
  const odd = first && typed.find((term) => describe(term) !== describe(first));
  if (odd) {
    const reason = `This is ${describe(odd)}, and another choice is ${describe(first)}.`;
    throw new Mistake(odd.at, reason, "Give all choices one type, with text(...), number(...) or date(...).");
  }
  const type = typed.some((term) => term.type === "real") ? "real" : first?.type;
  if (!type)
    return {
      type: terms.some((term) => term.type === "loose") ? "loose" : "null",
      values: terms.map(({ value }) => value),
    };
  const loose = terms.some((term) => term.type === "loose");
  const wide = type === "integer" && loose ? "real" : type;
  return { type: wide, values: terms.map((term) => (term.type === "loose" ? cast(term, wide) : term.value)) };
}
