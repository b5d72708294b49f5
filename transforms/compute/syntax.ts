// The syntax of expressions. jsep makes a tree of the text; nothing in it is ever run as code.
import jsep from "jsep";
import { UsageError } from "../../src/features/errors.js";

export const MOST_CHARACTERS = 4000;
const MOST_DEPTH = 100;

/** `at` is the index in the text at which the node starts; an operation has it only in brackets. */
export type Node = jsep.CoreExpression & { at?: number };

/** With the precedences of their symbols in jsep. */
const WORD_OPERATORS = { or: 1, OR: 1, and: 2, AND: 2, "=": 6, "<>": 6, in: 7, IN: 7 };

/** What to write in place of SQL's other operators. */
const FOR_SQL: readonly (readonly [RegExp, string])[] = [
  [/^is\b/i, "Write a is null as isNull(a), and a is not null as not(isNull(a))."],
  [/^not\b/i, "Put not before the whole condition, with brackets: not(a in (1, 2))."],
  [/^i?like\b/i, "Write contains(a, 'text'), startsWith(a, 'text') or endsWith(a, 'text')."],
  [/^between\b/i, "Write a >= 1 and a <= 2."],
];

/** A mistake at one place of an expression. */
export class Mistake extends Error {
  constructor(
    readonly at: number,
    reason: string,
    readonly remedy = "See the page of the compute stage for what an expression may hold.",
  ) {
    super(reason);
  }

  /** `what` names the expression, as in `the field "ha"`. */
  explained(text: string, what: string): UsageError {
    const [before, after] = [text.slice(0, this.at).slice(-30), text.slice(this.at, this.at + 30)];
    const reason = `${this.message} At character ${this.at + 1} of ${what}: ${before}▶${after}`;
    return new UsageError({ code: "bad-expression", reason, remedy: this.remedy });
  }
}

export function startOf(node: Node): number {
  if (node.at !== undefined) return node.at;
  if (node.type === "BinaryExpression") return startOf(node.left as Node);
  return node.type === "ConditionalExpression" ? startOf(node.test as Node) : 0;
}

/** jsep's typings leave out its class. */
const { Jsep } = jsep as unknown as {
  Jsep: new (text: string) => {
    expr: string;
    index: number;
    parse(): Node;
    gobbleSpaces(): void;
    gobbleToken(): Node | false;
  };
};

class PlacingParser extends Jsep {
  private depth = 0;

  override gobbleToken(): Node | false {
    this.gobbleSpaces();
    const at = this.index;
    if (++this.depth > MOST_DEPTH) throw new Mistake(at, `Brackets are nested more than ${MOST_DEPTH} deep.`);
    const node = super.gobbleToken();
    this.depth--;
    return node && Object.assign(node, { at });
  }

  /** As in SQL, a quote is doubled and a backslash is itself. jsep would read 'C:\temp' with a tab. */
  gobbleStringLiteral(): Node {
    const raw = /^(?:'(?:[^']|'')*'(?!')|"(?:[^"]|"")*"(?!"))/.exec(this.expr.slice(this.index))?.[0];
    if (!raw) throw new Mistake(this.index, "This quote is not closed.", "Double a quote within a text: 'O''Neil'.");
    this.index += raw.length;
    return { type: "Literal", value: raw.slice(1, -1).replaceAll(raw[0] + raw[0], raw[0]), raw };
  }
}

/** jsep's operators are global, and the program that uses this library may use jsep too. */
function withWordOperators<T>(parse: () => T): T {
  const added = Object.entries(WORD_OPERATORS).filter(([word]) => !Object.hasOwn(jsep.binary_ops, word));
  for (const [word, precedence] of added) jsep.addBinaryOp(word, precedence);
  try {
    return parse();
  } finally {
    for (const [word] of added) jsep.removeBinaryOp(word);
  }
}

export function parseExpression(text: string): Node {
  if (text.length > MOST_CHARACTERS) throw new Mistake(MOST_CHARACTERS, "The expression is too long.", "Split it.");
  let tree: Node;
  try {
    tree = withWordOperators(() => new PlacingParser(text).parse());
  } catch (error) {
    const { index, description } = error as { index?: number; description?: string };
    if (index === undefined) throw error;
    throw new Mistake(index, `${description}.`);
  }
  if (tree.type !== "Compound") return tree;
  const second = tree.body.at(1) as Node | undefined;
  if (!second) throw new Mistake(0, "The expression is empty.", "For empty text write '', in quotes.");
  const remedy = `Write text as 'text', a name with blanks as field('my name'), 1,5 as 1.5, and not with brackets: not(a > 1).`;
  const forSql = FOR_SQL.find(([word]) => word.test(text.slice(startOf(second))))?.[1];
  throw new Mistake(startOf(second), "An operator is missing.", forSql ?? remedy);
}
