import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { ROOT } from "./cli.js";

const FOLDERS = ["src", "readers", "transforms", "writers", "pipelines", "analysis", "cli"];

function descendants(node) {
  const all = [];
  const visit = (one) => void (all.push(one), ts.forEachChild(one, visit));
  visit(node);
  return all;
}

/** The texts that `node` may stand for, followed through the constants and calls of its file. */
function textsOf(node, all) {
  if (!node) return [];
  if (ts.isStringLiteral(node)) return [node.text];
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap((one) => textsOf(one, all));
  if (!ts.isIdentifier(node)) return [];
  return all.flatMap((one) => {
    if (one.name?.getText() !== node.text) return [];
    if (ts.isVariableDeclaration(one)) return textsOf(one.initializer, all);
    if (!ts.isParameter(one) || one.parent.pos > node.pos || one.parent.end < node.end) return [];
    const [name, index] = [(one.parent.name ?? one.parent.parent.name)?.getText(), one.parent.parameters.indexOf(one)];
    const calls = all.filter((call) => ts.isCallExpression(call) && call.expression.getText() === name);
    const given = [one.initializer, ...calls.map((call) => call.arguments[index])];
    return given.flatMap((value) => (value?.getText() === node.text ? [] : textsOf(value, all)));
  });
}

/** The `code` of every object in the source that has a `reason` or `remedy`, or is made an error of. */
export function faultCodesInSource() {
  const files = FOLDERS.flatMap((top) =>
    readdirSync(join(ROOT, top), { recursive: true }).map((name) => join(ROOT, top, name)),
  );
  const codes = files.flatMap((file) => {
    const text = file.endsWith(".ts") ? readFileSync(file, "utf8") : "";
    if (!/\bcode[:,]/.test(text)) return [];
    const all = descendants(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
    return all.filter(ts.isObjectLiteralExpression).flatMap(({ properties, parent }) => {
      const member = (key) => properties.find(({ name }) => name?.getText() === key);
      const code = (member("reason") ?? member("remedy") ?? ts.isNewExpression(parent)) && member("code");
      return code ? textsOf(code.initializer ?? code.name, all) : [];
    });
  });
  return [...new Set(codes)].sort();
}
