// Checks an expression's tree against the fields, and makes a function of it.
import { valueOf } from "../../src/features/batch.js";
import type { DecimalMark, FieldType, Value } from "../../src/features/values.js";
import { unknownField } from "../../src/formats/known-fields.js";
import { FUNCTIONS, type Surroundings } from "./functions.js";
import { constantNumbers, fieldNumbers } from "./numbers.js";
import { choice, equality, operation } from "./operators.js";
import { Mistake, parseExpression, startOf, type Node } from "./syntax.js";
import type { Term } from "./term.js";

/** Plain data, so that each thread compiles the same. */
export interface Environment extends Surroundings {
  readonly fields: ReadonlyMap<string, FieldType>;
  readonly decimalMark: DecimalMark;
}

/** The expression names a field that the environment lacks. */
export class UnknownField extends Mistake {
  constructor(
    readonly field: string,
    at: number,
    known: readonly string[],
  ) {
    const { reason, remedy } = unknownField(field, known).fault;
    const asCall = Object.hasOwn(FUNCTIONS, field) ? `For the function, write ${field}(). ` : "";
    super(at, reason, `${asCall}${remedy} Text needs quotes of its own: "'${field}'".`);
  }
}

export function constantTerm(value: string | number | boolean | null, at = 0): Term {
  const number = Number.isInteger(value) ? "integer" : "real";
  const type =
    value === null ? "null" : typeof value === "number" ? number : typeof value === "string" ? "string" : "boolean";
  const numbers = typeof value === "number" ? constantNumbers(value) : undefined;
  return { type, value: () => value, numbers, constant: value, at };
}

function fieldTerm(field: string, at: number, { fields, decimalMark: mark }: Environment): Term {
  const type = fields.get(field);
  if (!type) throw new UnknownField(field, at, [...fields.keys()]);
  const value: Term["value"] = ({ batch, feature }): Value => valueOf(batch, feature, field) ?? null;
  const numbers = ["string", "integer", "real"].includes(type) ? fieldNumbers(field, mark) : undefined;
  return { type: type === "string" ? "loose" : type, value, numbers, at, field, mark };
}

function literalTerm({ value, raw }: Node & { type: "Literal" }, at: number, { fields }: Environment): Term {
  // In SQL and QGIS, double quotes name a field.
  if (typeof value === "string" && raw.startsWith('"') && fields.has(value)) {
    const remedy = `Write field('${value}') for the field, or '${value}' for the text.`;
    throw new Mistake(at, `${raw} could be a field or a text.`, remedy);
  }
  if (typeof value === "number" && !(/[.e]/i.test(raw) ? Number.isFinite(value) : Number.isSafeInteger(value))) {
    throw new Mistake(at, "This number has too many digits.", "Write it in quotes, and compare it with text(...).");
  }
  return constantTerm(value as string | number | boolean | null, at);
}

function callTerm(node: Node & { type: "CallExpression" }, at: number, environment: Environment): Term {
  const callee = node.callee as Node;
  const name = callee.type === "Identifier" ? callee.name : "";
  const given = node.arguments as Node[];
  if (name === "field") {
    const [first] = given;
    if (given.length === 1 && first.type === "Literal" && typeof first.value === "string")
      return fieldTerm(first.value, at, environment);
    throw new Mistake(at, "field takes one name in quotes.", "Write field('my name').");
  }
  const known = Object.keys(FUNCTIONS).find((one) => one.toLowerCase() === name.toLowerCase());
  if (!known) throw new Mistake(at, "There is no such function.", `Use one of: ${Object.keys(FUNCTIONS).join(", ")}.`);
  const [least, most] = FUNCTIONS[known].count;
  if (given.length < least || given.length > most) {
    const wanted = most === least ? least : most === Infinity ? `at least ${least}` : `${least} or ${most}`;
    throw new Mistake(at, `${known} takes ${wanted} argument${most === 1 ? "" : "s"}, and has ${given.length}.`);
  }
  const args = given.map((argument) => termOf(argument, environment));
  const { type, value, numbers, isComputed } = FUNCTIONS[known].make(args, environment);
  return { type, value, numbers, isComputed, at, mark: environment.decimalMark };
}

function membership(left: Term, list: Node, environment: Environment): Term {
  const members =
    list.type === "ArrayExpression" ? list.elements : list.type === "SequenceExpression" ? list.expressions : [list];
  const tests = members.map((member) => {
    if (!member) throw new Mistake(startOf(list), "The list has a gap.");
    return equality(left, termOf(member as Node, environment));
  });
  return { type: "boolean", value: (scope) => tests.some((equals) => equals(scope)), at: left.at };
}

function termOf(node: Node, environment: Environment): Term {
  const at = startOf(node);
  const of = (part: object): Term => termOf(part as Node, environment);
  switch (node.type) {
    case "Literal":
      return literalTerm(node, at, environment);
    case "Identifier":
      return fieldTerm(node.name, at, environment);
    case "CallExpression":
      return callTerm(node, at, environment);
    case "ConditionalExpression":
      return choice(of(node.test), of(node.consequent), of(node.alternate));
    case "BinaryExpression":
      return node.operator.toLowerCase() === "in"
        ? membership(of(node.left), node.right as Node, environment)
        : operation(node.operator.toLowerCase(), of(node.left), of(node.right));
    case "UnaryExpression":
      if (node.operator === "!") return { ...FUNCTIONS.not.make([of(node.argument)], environment), at };
      if (node.operator !== "~") return operation(node.operator, constantTerm(0, at), of(node.argument));
  }
  const remedy = "Write a name with a dot as field('a.b'), a list after in, and 1,5 as 1.5.";
  throw new Mistake(at, "This is no field, value, operation or function.", remedy);
}

/** Throws a `Mistake`. */
export function compileExpression(text: string, environment: Environment): Term {
  return termOf(parseExpression(text), environment);
}

/** The field on which alone the value of a sound expression depends, if there is one. */
export function onlyFieldOf(text: string): string | undefined {
  const [first, ...others] = new Set(sourcesOf(parseExpression(text)));
  return others.length === 0 ? (first ?? undefined) : undefined;
}

/** The fields that a part of a tree reads, and null for what else differs between features. */
function sourcesOf(part: unknown): (string | null)[] {
  if (typeof part !== "object" || part === null) return [];
  const node = part as Node;
  if (node.type === "Identifier") return [node.name];
  if (node.type !== "CallExpression") return Object.values(part).flatMap(sourcesOf);
  const [callee, first] = [node.callee, ...node.arguments] as (Node | undefined)[];
  // The functions that look at the feature itself are those without arguments.
  if (!first) return [null];
  const isField = callee?.type === "Identifier" && callee.name === "field" && first.type === "Literal";
  return isField ? [String(first.value)] : sourcesOf(node.arguments);
}
