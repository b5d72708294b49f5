import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../src/package-root.js";
import { DATA } from "./data.js";

export const RUNS = Number(process.env.BENCH_RUNS ?? 3);
export const DATUMFLOW = [process.execPath, packagePath("dist/cli.cjs")];

const GNU_TIME = "/usr/bin/time";

export interface Measure {
  readonly seconds: number;
  /** The peak resident memory in MiB; NaN where GNU time is not installed. */
  readonly memory: number;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function outputFolder(name: string): string {
  return join(DATA, "out", name);
}

export interface Contender {
  readonly command: readonly string[];
  /** Emptied before each run. */
  readonly folder: string;
  /** A shell command that takes its standard output. */
  readonly pipeTo?: string;
}

function once({ command, folder, pipeTo }: Contender): Measure {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  // What an earlier run left in the page cache would otherwise be written out during this one.
  spawnSync("sync");
  const log = join(DATA, "memory.txt");
  const timed = existsSync(GNU_TIME) ? [GNU_TIME, "-f", "%M", "-o", log, ...command] : command;
  const [program, ...args] = pipeTo ? ["bash", "-o", "pipefail", "-c", `"$@" | ${pipeTo}`, "bash", ...timed] : timed;
  // Node parses these certificates at every start, though no job here opens a connection.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const start = performance.now();
  const { status, stderr, error } = spawnSync(program, args, { env, stdio: ["ignore", "ignore", "pipe"] });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${command.join(" ")} failed: ${error?.message ?? stderr.toString()}`);
  return { seconds, memory: timed === command ? NaN : Number(readFileSync(log, "utf8")) / 1024 };
}

/** The median time and the highest memory. */
export function summary(runs: readonly Measure[]): Measure {
  return { seconds: median(runs.map(({ seconds }) => seconds)), memory: Math.max(...runs.map(({ memory }) => memory)) };
}

/** Measures each as a whole process. They take turns, so that drift hits all alike. */
export function race(contenders: readonly Contender[], runs = RUNS): Measure[] {
  const rounds = Array.from({ length: runs }, () => contenders.map(once));
  return contenders.map((_, index) => summary(rounds.map((round) => round[index])));
}

export function timeText({ seconds }: Pick<Measure, "seconds">): string {
  return `${seconds.toPrecision(3)} s`;
}

export function memoryText({ memory }: Measure): string {
  return Number.isNaN(memory) ? "needs GNU time" : `${Math.round(memory)} MiB`;
}

export function ratioText(a: number, b: number): string {
  return `${(a / b).toFixed(a / b < 3 ? 2 : 1)} x`;
}

export function printRow(...cells: readonly string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHead(...cells: readonly string[]): void {
  console.log();
  printRow(...cells);
  printRow(...cells.map(() => "---"));
}
