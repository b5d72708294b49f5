// ESLint rules on what a file may import. Both count imports of types, and dynamic ones.
import { readFileSync, statSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import ts from "typescript";

const IMPORTS = "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration, TSImportType";

/** The source file that a relative specifier names; undefined for a package or a module of Node. */
function sourceOf(importer, specifier) {
  return specifier.startsWith(".") ? resolve(dirname(importer), specifier.replace(/\.js$/, ".ts")) : undefined;
}

function shown(context, file) {
  return relative(context.cwd, file).replaceAll(sep, "/");
}

/** Calls `check` with the node of each import in the linted file, and its source file. */
function onImport(context, check) {
  return {
    [IMPORTS]: (node) => {
      if (typeof node.source?.value === "string") check(node, sourceOf(context.filename, node.source.value));
    },
  };
}

/** By file. An editor keeps ESLint running, so an entry holds only while the file is unchanged. */
const importsByFile = new Map();

function importsOf(file) {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile() || !file.endsWith(".ts")) return [];
  if (importsByFile.get(file)?.modified !== stats.mtimeMs) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, "utf8"));
    const imports = importedFiles.flatMap(({ fileName }) => sourceOf(file, fileName) ?? []);
    importsByFile.set(file, { modified: stats.mtimeMs, imports });
  }
  return importsByFile.get(file).imports;
}

/** A chain of imports that leads from `file` to `goal` and avoids the files in `seen`, if there is one. */
function chainTo(goal, file, seen) {
  if (file === goal) return [file];
  if (seen.has(file)) return undefined;
  seen.add(file);
  for (const next of importsOf(file)) {
    const rest = chainTo(goal, next, seen);
    if (rest) return [file, ...rest];
  }
  return undefined;
}

const noCycles = {
  create(context) {
    const seen = new Set();
    return onImport(context, (node, source) => {
      const chain = source && chainTo(context.filename, source, seen);
      if (!chain) return;
      const files = [context.filename, ...chain].map((file) => shown(context, file));
      context.report({ node, message: `Import cycle: ${files.join(" -> ")}.` });
    });
  },
};

/**
 * `order` lists folders and files from the top down: each may import only from itself and from lower entries. Those
 * that share an entry may not import one another. The `sealed` folders import nothing from outside them, not even of Node.
 */
const layers = {
  meta: { schema: [{ type: "object" }] },
  create(context) {
    const [{ order, sealed }] = context.options;
    const holds = (layer, path) => path === layer || path.startsWith(`${layer}/`);
    const layerOf = (path) => order.flat().find((layer) => holds(layer, path));
    const depthOf = (layer) => order.findIndex((entry) => [entry].flat().includes(layer));
    const importer = shown(context, context.filename);
    const [own, seal] = [layerOf(importer), sealed.find((folder) => holds(folder, importer))];
    const check = (node, source) => {
      const target = source && shown(context, source);
      const other = target && layerOf(target);
      if (seal && !(target && sealed.some((folder) => holds(folder, target)))) {
        context.report({ node, message: `${seal} runs in a browser, and imports only from ${sealed.join(" and ")}.` });
      } else if (own && other && other !== own && depthOf(other) <= depthOf(own)) {
        context.report({ node, message: `${own} may not import from ${other}.` });
      }
    };
    const Program = (node) => {
      if (!own)
        context.report({ node, message: "Give this file's folder a place among the layers in eslint.config.js." });
    };
    return { ...onImport(context, check), Program };
  },
};

export default { rules: { "no-cycles": noCycles, layers } };
