// Loads dist/program.cjs with the bytecode that earlier runs on this machine have left, so that a start compiles little.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";
import { readBytecode, writeBytecode } from "./bytecode-file.js";

const MAX_KINDS = 100;
/** In a longer run V8 drops the bytecode of the functions that only the start needed. */
const MAX_CPU_MICROSECONDS = 3e6;

type Program = typeof import("./program.js");
type Wrapper = (module: object, require: NodeJS.Require, url: string) => void;

export interface LoadedProgram {
  readonly program: Program;
  /** Keeps what this run has compiled, if it is the first of its kind: V8 compiles a function at its first call. */
  readonly keepBytecode: (args: readonly string[]) => void;
}

/** Runs of one command on the same formats call much the same functions. */
function kindOf([command, ...rest]: readonly string[]): string {
  return [command, ...rest.map((arg) => extname(arg)).filter((extension) => /^\.[a-z]+$/i.test(extension))].join(" ");
}

export function loadProgram(folder: string): LoadedProgram {
  const filename = join(folder, "program.cjs");
  const source = readFileSync(filename);
  const kept = readBytecode(filename, source);
  // V8 keeps the text anyway, so the bytes need not be kept.
  const text = source.toString("latin1");
  const script = new Script(text, { filename, cachedData: kept?.bytes });
  const kinds = kept && !script.cachedDataRejected ? kept.kinds : [];
  const module = { exports: {} };
  (script.runInThisContext() as Wrapper)(module, createRequire(filename), pathToFileURL(filename).href);

  function keepBytecode(args: readonly string[]): void {
    const kind = kindOf(args);
    if (kinds.includes(kind) || kinds.length >= MAX_KINDS || process.cpuUsage().user > MAX_CPU_MICROSECONDS) return;
    writeBytecode(filename, Buffer.from(text, "latin1"), () => ({
      bytes: script.createCachedData(),
      kinds: [...kinds, kind],
    }));
  }
  return { program: module.exports as Program, keepBytecode };
}
