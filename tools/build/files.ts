// Writes dist/files: the package's own files as modules, and the lists through which a bundler finds them.
// They are CommonJS, the one form that Node can load on demand without waiting, and that a bundler can also split off.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { OUTLINES_FILE } from "../../pipelines/report/html/land.js";
import { PLACES } from "../../src/crs/registry/tables.js";
import { EGM96_FILE } from "../../src/ground/egm96.js";
import { BETA2007_FILE } from "../../src/package/files.js";
import { MODULE_START, moduleFileOf } from "../../src/package/module-file.js";
import { VERSION } from "../../src/version.js";
import { tableParts } from "./table-parts.js";

const NOT_IN_A_BROWSER = [EGM96_FILE, OUTLINES_FILE, PLACES.file, "package.json"];
/** Bundlers keep a comment of this form. */
const NOTICE =
  "/*! Holds part of the EPSG Dataset, owned by IOGP: https://epsg.org/terms-of-use.html. See datumflow's NOTICE. */";

export function licenceOf(name: string): string {
  const [path] = globSync("licen[cs]e*", { cwd: `node_modules/${name}`, absolute: true, caseSensitiveMatch: false });
  return `/*! ${name}\n${readFileSync(path, "utf8")}*/\n`;
}

function texts(): string[][] {
  const parts = tableParts();
  const wholeTables = globSync("data/registry/*.tsv").filter((file) => !parts.some(([name]) => name.startsWith(file)));
  return [
    ...parts,
    ...wholeTables.sort().map((file) => [file, readFileSync(file, "utf8")]),
    ...[BETA2007_FILE, EGM96_FILE, OUTLINES_FILE].map((file) => [file, readFileSync(file, "base64")]),
    ["package.json", JSON.stringify({ version: VERSION })],
  ];
}

/** node-sqlite3-wasm reads its WebAssembly from beside its script, unless it is handed the bytes. */
function sqliteModule(): string {
  const path = "node_modules/node-sqlite3-wasm/dist/node-sqlite3-wasm";
  const bytes = `Buffer.from("${readFileSync(`${path}.wasm`, "base64")}","base64")`;
  const script = readFileSync(`${path}.js`, "utf8").replaceAll("__dirname", '"."');
  return `${licenceOf("node-sqlite3-wasm")}var Module={wasmBinary:${bytes}};\n${script}`;
}

export function writeFiles(folder: string): void {
  mkdirSync(folder, { recursive: true });
  const write = (file: string, text: string): void => writeFileSync(join(folder, file), text);
  const all = texts();
  for (const [name, text] of all) write(moduleFileOf(name), MODULE_START + JSON.stringify(text));
  const names = all.map(([name]) => name);
  const list = (listed: readonly string[], load: string): string =>
    `{\n${listed.map((name) => `  "${name}": () => ${load}("./${moduleFileOf(name)}"),\n`).join("")}}`;
  const forBrowser = names.filter((name) => !NOT_IN_A_BROWSER.includes(name));
  write("imported.js", `${NOTICE}\nexport default ${list(forBrowser, "import")};\n`);
  // Only a module that Node itself has loaded has a file name.
  const hasFolder = 'typeof module.filename === "string" && module.filename.endsWith("required.cjs")';
  write(
    "required.cjs",
    `${NOTICE}\nmodule.exports = { hasFolder: ${hasFolder}, modules: ${list(names, "require")} };\n`,
  );
  write("sqlite.cjs", sqliteModule());
  // Its ES build needs import.meta.url, which a CommonJS bundle lacks.
  write("tinyglobby.cjs", 'exports.glob = require("tinyglobby").glob;\n');
}
