// Joins the ES modules into which esbuild has split a program into one script, in which each is a function.
// V8 compiles a function at its first call, so a run pays only for the modules that it loads, also in kept bytecode.
import { basename } from "node:path";
import ts from "typescript";

export interface Module {
  readonly path: string;
  readonly text: string;
}

/**
 * `$load` takes a module's number or a package's name. A package's exports are its default export too, as in Node.
 * `$loadLater` stands in for import(): a script made from bytecode cannot import, and Node's ES module loader starts slowly.
 */
const LOADER = `
const $loaded = new Map();
function $load(id) {
  if (!$loaded.has(id)) $loaded.set(id, typeof id === "number" ? $modules[id]() : require(id));
  return $loaded.get(id);
}
async function $loadLater(id) {
  await undefined;
  return typeof id === "number" ? $load(id) : { __proto__: $load(id), default: $load(id) };
}
`;

type Edit = readonly [node: ts.Node, text: string];

/** By the name that it is exported under: the name that it has in its module. */
function exportsOf(file: ts.SourceFile): Map<string, string> {
  const clauses = file.statements.filter(ts.isExportDeclaration).map(({ exportClause }) => exportClause);
  const elements = clauses.flatMap((clause) => (clause && ts.isNamedExports(clause) ? clause.elements : []));
  return new Map(elements.map(({ name, propertyName }) => [name.text, (propertyName ?? name).text]));
}

function nodesIn(node: ts.Node, found: ts.Node[] = []): ts.Node[] {
  found.push(node);
  node.forEachChild((child) => void nodesIn(child, found));
  return found;
}

function isDynamicImport(node: ts.Node): node is ts.CallExpression {
  return ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
}

class Linker {
  private readonly files: readonly ts.SourceFile[];

  /** The `entries` are the modules that a dynamic import may load. The others list their exports, which is quicker. */
  constructor(
    modules: readonly Module[],
    private readonly entries: ReadonlySet<string>,
  ) {
    this.files = modules.map(({ path, text }) => ts.createSourceFile(basename(path), text, ts.ScriptTarget.Latest));
  }

  /** The argument for `$load`. */
  idOf(specifier: string): string {
    const file = this.fileOf(specifier);
    return JSON.stringify(file ? this.files.indexOf(file) : specifier);
  }

  functions(): string[] {
    return this.files.map((file) => `function(){${this.bodyOf(file)}}`);
  }

  private fileOf(specifier: string): ts.SourceFile | undefined {
    return this.files.find(({ fileName }) => `./${fileName}` === specifier);
  }

  /** An import is a copy, which is why ESLint allows no `export let`. */
  private constantsFor({ moduleSpecifier, importClause }: ts.ImportDeclaration): string {
    const specifier = (moduleSpecifier as ts.StringLiteral).text;
    const [id, source] = [this.idOf(specifier), this.fileOf(specifier)];
    const listed = source && !this.entries.has(source.fileName) ? [...exportsOf(source).keys()] : undefined;
    const valueOf = (name: string): string =>
      `$load(${id})${listed ? `[${listed.indexOf(name)}]` : name === "default" && !source ? "" : `.${name}`}`;
    const { name, namedBindings } = importClause ?? {};
    const constants = name ? [`${name.text}=${valueOf("default")}`] : [];
    if (namedBindings && ts.isNamespaceImport(namedBindings)) constants.push(`${namedBindings.name.text}=$load(${id})`);
    else {
      for (const { name, propertyName } of namedBindings?.elements ?? []) {
        constants.push(`${name.text}=${valueOf((propertyName ?? name).text)}`);
      }
    }
    return constants.length > 0 ? `const ${constants.join()};` : `$load(${id});`;
  }

  private bodyOf(file: ts.SourceFile): string {
    const imports = file.statements.filter(ts.isImportDeclaration);
    const edits: Edit[] = [...imports, ...file.statements.filter(ts.isExportDeclaration)].map((node) => [node, ""]);
    for (const { expression, arguments: args } of nodesIn(file).filter(isDynamicImport)) {
      edits.push([expression, "$loadLater"]);
      if (ts.isStringLiteral(args[0])) edits.push([args[0], this.idOf(args[0].text)]);
    }
    let { text } = file;
    for (const [node, replacement] of edits.sort(([a], [b]) => b.end - a.end)) {
      text = text.slice(0, node.getStart(file)) + replacement + text.slice(node.end);
    }
    const exported = [...exportsOf(file)];
    const result = this.entries.has(file.fileName)
      ? `{${exported.map(([name, own]) => `${name}:${own}`).join()}}`
      : `[${exported.map(([, own]) => own).join()}]`;
    return `${imports.map((node) => this.constantsFor(node)).join("")}${text};return${result}`;
  }
}

/** A function of `require` and the script's URL, which gives the exports of the module `main`. */
export function linked(modules: readonly Module[], entries: readonly string[], main: string): string {
  const linker = new Linker(modules, new Set(entries.map((path) => basename(path))));
  const list = `const $modules=[\n${linker.functions().join(",\n")}];`;
  return `(function(require,programUrl){"use strict";${list}${LOADER}return $load(${linker.idOf(`./${main}`)})})`;
}
