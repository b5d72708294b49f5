// Loads dist/program.cjs with the bytecode that earlier runs on this machine have left, so that a start compiles little.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";
import { BytecodeFile } from "./bytecode-file.js";

/** In a longer run V8 drops the bytecode of the functions that only the start needed. */
const MAX_CPU_MICROSECONDS = 3e6;

type Program = typeof import("./program.js");
type Wrapper = (require: NodeJS.Require, url: string) => Program;

export interface LoadedProgram {
  readonly program: Program;
  /** Keeps what this run has compiled, if it is the first of its kind: V8 compiles a function at its first call. */
  readonly keepBytecode: () => void;
}

/** Runs of one command on the same formats call much the same functions. */
function kindOf([command, ...rest]: readonly string[]): string {
  const extensions = rest.map((arg) => extname(arg).toLowerCase()).filter((extension) => /^\.[a-z]+$/.test(extension));
  return [command, ...new Set(extensions)].join(" ");
}

export function loadProgram(folder: string, args: readonly string[]): LoadedProgram {
  const filename = join(folder, "program.cjs");
  // The file notes the script's state first: if that is replaced meanwhile, what is kept will never be used.
  const file = BytecodeFile.for(filename, kindOf(args));
  const cachedData = file?.read();
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
  const isKept = cachedData !== undefined && !script.cachedDataRejected;
  const program = (script.runInThisContext() as Wrapper)(createRequire(filename), pathToFileURL(filename).href);

  function keepBytecode(): void {
    if (!isKept && process.cpuUsage().user <= MAX_CPU_MICROSECONDS) file?.write(() => script.createCachedData());
  }
  return { program, keepBytecode };
}
