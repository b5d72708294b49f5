// A temporary folder is named after its owner, so that any later run can tell whether it was left behind.
import { readFileSync, readlinkSync, statSync, utimesSync } from "node:fs";
import { hostname, uptime } from "node:os";
import { basename } from "node:path";
import { threadId } from "node:worker_threads";
import { errorCode } from "./system-errors.js";

const HEARTBEAT_MS = 5_000;
/** The process of another machine cannot be asked, so it counts as gone when its heartbeat has stopped this long. */
export const SILENCE_MS = 60_000;
/** A process here that is suspended or busy has no heartbeat. After this long, its process id is assumed to have been reused. */
const SUSPENDED_MS = 6 * 3_600_000;

const HOST = hostname().replace(/[^\w-]/g, "-");
const held = new Map<string, () => void>();
let ownMark: string | undefined;
let heartbeat: NodeJS.Timeout | undefined;

export function ownerName(): string {
  ownMark ??= `${processStatus(process.pid)?.start ?? ""}-${pidNamespace()}`;
  return `${HOST}.${process.pid}.${threadId}.${Math.random().toString(36).slice(2, 10)}-${ownMark}`;
}

function beat(): void {
  const now = new Date();
  for (const folder of held.keys()) {
    try {
      utimesSync(folder, now, now);
    } catch {
      // If the folder is gone, the owner's next write reports it.
    }
  }
}

/** For a process that is about to end. */
export function cleanUpAll(): void {
  for (const cleanUp of [...held.values()]) {
    try {
      cleanUp();
    } catch {
      // The next run finds the folder abandoned.
    }
  }
}

/** Keeps `folder` alive until `release`, and runs `cleanUp` if the process ends before that. */
export function hold(folder: string, cleanUp: () => void): void {
  if (!heartbeat) {
    heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
    process.once("exit", cleanUpAll);
  }
  held.set(folder, cleanUp);
}

export function release(folder: string): void {
  held.delete(folder);
}

/** From /proc, so on Linux only: the process's state, and its start in clock ticks since boot (proc(5), fields 3 and 22). */
function processStatus(pid: number): { state: string; start: string } | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, "latin1")
      .replace(/^.*\) /s, "")
      .split(" ");
    return { state: fields[0], start: fields[19] };
  } catch {
    return undefined;
  }
}

/** Containers, and Linux under Windows, may share the machine's name but number their processes apart. */
function pidNamespace(): string {
  try {
    return readlinkSync("/proc/self/ns/pid").replace(/\D/g, "");
  } catch {
    return "";
  }
}

function hasProcess(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return errorCode(error) !== "ESRCH";
  }
}

export function isAbandoned(folder: string): boolean {
  if (held.has(folder)) return false;
  const silence = Date.now() - (statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? 0);
  const [host, number, thread, mark = ""] = basename(folder).split(".").slice(-4);
  // Version 0.1.0 wrote neither the start nor the namespace.
  const [, start = "", namespace = pidNamespace()] = mark.split("-");
  if (host !== HOST || namespace !== pidNamespace()) return silence > SILENCE_MS;
  const pid = Number(number);
  if (pid === process.pid) return Number(thread) === threadId || silence > SILENCE_MS;
  if (!hasProcess(pid)) return true;
  const status = processStatus(pid);
  // A killed process keeps its number, in state Z, until its parent has collected it.
  if (status?.state === "Z") return true;
  if (status && start) return status.start !== start;
  return silence > Math.min(SUSPENDED_MS, uptime() * 1000);
}
