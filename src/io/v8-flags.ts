// V8 optimises code as soon as it has run a little, which in a job of one second often costs more than it saves.
// Its flags are those of the whole process, so only the command changes them. It puts them back too, since kept
// bytecode, Node's own included, is used only under the flags that it was made with.
import { availableParallelism } from "node:os";
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";

/** That of Node 20, whose defaults are those below, and which lets these flags change while it runs. */
const KNOWN_V8 = "11.3.";
const WASM_FLAGS = ["wasm-dynamic-tiering", "wasm-tier-up", "wasm-lazy-compilation"];
/** How much of a function's bytecode runs before V8 considers optimising it, and how fast the heap grows. */
const DEFAULTS = [
  "--interrupt-budget=67584",
  "--semi-space-growth-factor=2",
  "--heap-growing-percent=0",
  "--allocation-site-pretenuring",
];
const FRUGAL = {
  chunks: ["--interrupt-budget=400000", "--semi-space-growth-factor=1"],
  // Much code is lukewarm, and what a wave holds for a moment looks long-lived to V8, which would then allocate it as old.
  waves: ["--interrupt-budget=1000000", "--no-allocation-site-pretenuring", "--heap-growing-percent=100"],
};
const MAY_SET_FLAGS = "datumflow.maySetFlags";

async function setFlags(...flags: readonly string[]): Promise<void> {
  const { setFlagsFromString } = await import("node:v8");
  for (const flag of flags) setFlagsFromString(flag);
}

/** Runs the `command`, which may change flags, as may its workers. */
export async function owningFlags(command: () => Promise<void>): Promise<void> {
  if (!process.versions.v8.startsWith(KNOWN_V8)) return command();
  const threads: unknown[] = [];
  process.once("worker", (worker) => threads.push(worker));
  setEnvironmentData(MAY_SET_FLAGS, true);
  await command();
  if (threads.length > 0) await setFlags(...DEFAULTS);
}

/**
 * For the only worker of a small machine, once it has loaded its code; others would be slow to load theirs. No core is
 * left for the compiler there, so only what is really hot is worth it. And a chunk's garbage dies young.
 */
export async function becomeFrugal(work: keyof typeof FRUGAL = "chunks"): Promise<void> {
  if (getEnvironmentData(MAY_SET_FLAGS) && availableParallelism() <= 2) await setFlags(...FRUGAL[work]);
}

/** The WebAssembly that `load` compiles is never optimised. No other thread may be compiling meanwhile. */
export async function compileQuickly(load: () => Promise<unknown>): Promise<void> {
  if (!getEnvironmentData(MAY_SET_FLAGS)) return;
  await setFlags(...WASM_FLAGS.map((flag) => `--no-${flag}`));
  await load().finally(() => setFlags(...WASM_FLAGS.map((flag) => `--${flag}`)));
}
