// Turns the conditions in WebAssembly's text format into jumps. For `a && b`, Binaryen and V8 work out 0 or 1 and test
// that, which takes twice the instructions of testing `a` and then `b`; the kernel's loops consist largely of such tests.

/** An S-expression: a word, or an instruction with its immediates and operands. */
type Node = string | Node[];

const COMPARISON = /^[if](32|64)\.(eqz?|ne|[lg][te](_[su])?)$|_true$/;
/** Those that may do more than give a value. */
const EFFECT = /^(local\.(set|tee)|global\.set|call.*|br.*|return|loop|unreachable|memory\..*)$|\.store/;

function parsed(text: string): Node {
  const open: Node[][] = [[]];
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|[()]|[^\s()]+/g)) {
    if (token === "(") open.push([]);
    else {
      const node = token === ")" ? (open.pop() as Node[]) : token;
      open[open.length - 1].push(node);
    }
  }
  return open[0][0];
}

function printed(node: Node): string {
  return typeof node === "string" ? node : `(${node.map(printed).join(" ")})`;
}

function isA(node: Node | undefined, name: string): node is Node[] {
  return Array.isArray(node) && node[0] === name;
}

function contains(node: Node, test: (node: Node[]) => boolean): boolean {
  return Array.isArray(node) && (test(node) || node.some((child) => contains(child, test)));
}

function isPure(node: Node): boolean {
  return !contains(node, ([name]) => EFFECT.test(name as string));
}

function isZeroOrOne([name, a, b]: Node): boolean {
  if (name === "i32.const") return a === "0" || a === "1";
  if (name === "i32.and" || name === "i32.or" || name === "select") return isZeroOrOne(a) && isZeroOrOne(b);
  return COMPARISON.test(name as string);
}

let labelCount = 0;

function newLabel(): string {
  return `$jump${labelCount++}`;
}

/** Where to go if a condition holds, and where if it does not. */
type Targets = readonly [string, string];

/** Statements that end with a condition. */
function jumpsAfter(body: readonly Node[], targets: Targets): Node[] {
  return [...body.slice(0, -1), ...jumps(body[body.length - 1], targets)];
}

function jumpsByChoice(choice: Node, ifTrue: readonly Node[], ifFalse: readonly Node[], targets: Targets): Node[] {
  const [yes, no] = [newLabel(), newLabel()];
  const first = ["block", no, ["block", yes, ...jumps(choice, [yes, no])], ...jumpsAfter(ifTrue, targets)];
  return [first, ...jumpsAfter(ifFalse, targets)];
}

/** Each `br` that gives the block of `label` its value, as an inlined function's `return` does, jumps by that value. */
function withExits(node: Node, label: string, targets: Targets): Node {
  if (typeof node === "string") return node;
  const inner = node.map((child) => withExits(child, label, targets));
  if (inner[0] === "br" && inner[1] === label) return ["block", ...jumps(inner[2], targets), ["unreachable"]];
  const [name, operand] = inner;
  if (name !== "drop" || !isA(operand, "br_if") || operand[1] !== label || !isA(operand[2], "i32.const")) return inner;
  return ["br_if", targets[operand[2][1] === "0" ? 1 : 0], operand[3]];
}

/** Statements that evaluate `condition`, and always go to one of the `targets`. */
function jumps(condition: Node, targets: Targets): Node[] {
  const [name, ...operands] = condition;
  const [a, b, c] = operands;
  const constant = (value: string): Node[] => [["i32.const", value]];
  if (name === "i32.const") return [["br", targets[a === "0" ? 1 : 0]]];
  if (name === "i32.eqz") return jumps(a, [targets[1], targets[0]]);
  if (name === "i32.and" && isZeroOrOne(condition) && isPure(b)) return jumpsByChoice(a, [b], constant("0"), targets);
  if (name === "i32.or" && isZeroOrOne(condition) && isPure(b)) return jumpsByChoice(a, constant("1"), [b], targets);
  if (name === "select" && operands.every(isPure)) return jumpsByChoice(c, [a], [b], targets);
  if (name === "if") return jumpsByChoice(b, [...c].slice(1), [...operands[3]].slice(1), targets);
  if (name === "block") {
    const label = typeof a === "string" ? a : "";
    const body = operands.slice(label ? 2 : 1).map((node) => withExits(node, label, targets));
    if (!contains(body, (node) => node.includes(label))) return jumpsAfter(body, targets);
  }
  return [
    ["br_if", targets[0], condition],
    ["br", targets[1]],
  ];
}

function rewritten(node: Node): Node {
  if (typeof node === "string") return node;
  const [yes, no, end] = [newLabel(), newLabel(), newLabel()];
  if (node[0] === "br_if" && node.length === 3) {
    const statements = jumps(node[2], [node[1] as string, no]);
    // A plain test has become itself and one jump more.
    if (!isA(statements[0], "br_if")) return rewritten(["block", no, ...statements]);
  }
  if (node[0] === "if") {
    const result = isA(node[1], "result") ? [node[1]] : [];
    const [condition, [, ...ifTrue], [, ...ifFalse] = []] = node.slice(1 + result.length);
    const statements = jumps(condition, [yes, no]);
    if (!isA(statements[0], "br_if")) {
      const leave = result.length > 0 ? [["br", end, ["block", ...result, ...ifTrue]]] : [...ifTrue, ["br", end]];
      return rewritten(["block", end, ...result, ["block", no, ["block", yes, ...statements], ...leave], ...ifFalse]);
    }
  }
  return node.map(rewritten);
}

export function withJumps(moduleText: string): string {
  return printed(rewritten(parsed(moduleText)));
}
