// Loads dist/program.cjs with the bytecode that the build has cached for it, so that a start compiles almost nothing.
// V8 ignores the cache of another version of Node, and the program then only starts more slowly.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";

export const PROGRAM = "program.cjs";
export const BYTECODE = "program.cache";

type Program = typeof import("./program.js");
type Wrapper = (
  module: object,
  require: NodeJS.Require,
  importModule: (name: string) => Promise<unknown>,
  url: string,
) => void;

export function loadProgram(folder: string): { program: Program; script: Script } {
  const [filename, bytecode] = [join(folder, PROGRAM), join(folder, BYTECODE)];
  const source = readFileSync(filename, "latin1");
  const script = new Script(source, {
    filename,
    cachedData: existsSync(bytecode) ? readFileSync(bytecode) : undefined,
  });
  const require = createRequire(filename);
  // Node's own modules are there without the start of its ES module loader.
  const importModule = async (name: string): Promise<unknown> =>
    name.startsWith("node:") ? require(name) : import(name);
  const module = { exports: {} };
  (script.runInThisContext() as Wrapper)(module, require, importModule, pathToFileURL(filename).href);
  return { program: module.exports as Program, script };
}
