// A temporary folder is named after its owner, so that any later run can tell whether it was left behind.
import { readFileSync, statSync, utimesSync } from "node:fs";
import { hostname } from "node:os";
import { basename } from "node:path";
import { threadId } from "node:worker_threads";
import { errorCode } from "./system-errors.js";

const HEARTBEAT_MS = 5_000;
/** The process of another machine cannot be asked, so it counts as gone when its heartbeat has stopped this long. */
export const SILENCE_MS = 60_000;

const HOST = hostname().replace(/[^\w-]/g, "-");
const held = new Map<string, () => void>();
let heartbeat: NodeJS.Timeout | undefined;

export function ownerName(): string {
  return `${HOST}.${process.pid}.${threadId}.${Math.random().toString(36).slice(2)}`;
}

function beat(): void {
  const now = new Date();
  for (const folder of held.keys()) {
    try {
      utimesSync(folder, now, now);
    } catch {
      // A folder that has gone fails its owner's next write.
    }
  }
}

/** Keeps `folder` alive until `release`, and runs `cleanUp` if the process ends before that. */
export function hold(folder: string, cleanUp: () => void): void {
  if (!heartbeat) {
    heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
    process.once("exit", () => [...held.values()].forEach((clean) => clean()));
  }
  held.set(folder, cleanUp);
}

export function release(folder: string): void {
  held.delete(folder);
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // A killed process keeps its number until its parent has collected it.
    return process.platform !== "linux" || !/\) Z [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, "latin1"));
  } catch (error) {
    return errorCode(error) !== "ESRCH";
  }
}

export function isAbandoned(folder: string): boolean {
  if (held.has(folder)) return false;
  const [host, pid, thread] = basename(folder).split(".").slice(-4);
  if (host === HOST) {
    // A restarted container gives the same number to the next process.
    if (Number(pid) === process.pid ? Number(thread) === threadId : !isRunning(Number(pid))) return true;
  }
  const touched = statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return Date.now() - touched > SILENCE_MS;
}
