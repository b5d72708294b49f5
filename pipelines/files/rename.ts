import { closeSync, fsync, openSync, renameSync } from "node:fs";
import { promisify } from "node:util";
import { errorCode, isInUse } from "./system-errors.js";

/** Virus scanners and indexers open a new file for a moment. These pauses add up to 2.5 s. */
const PAUSES_MS = [10, 20, 40, 80, 160, 320, 640, 1280];

/** Windows refuses to rename a file that is open, or its folder. Waits without letting a signal be handled. */
export function renameWhenFree(from: string, to: string): void {
  for (const pause of PAUSES_MS) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (!isInUse(error)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  renameSync(from, to);
}

/** Like `renameWhenFree`, for a file that may have gone since it was seen. */
export function renameIfPresent(from: string, to: string): void {
  try {
    renameWhenFree(from, to);
  } catch (error) {
    if (errorCode(error) !== "ENOENT") throw error;
  }
}

/** By folder: the flush that is under way, and the one that follows it for all who have asked since. */
const flushes = new Map<string, { running: Promise<void>; next?: Promise<void> }>();

/** Makes the renames in `folder` survive a power cut. */
export function flushFolder(folder: string): Promise<void> {
  const known = flushes.get(folder);
  if (known) return (known.next ??= known.running.then(() => flushFolder(folder)));
  const running = flushNow(folder).then(() => void flushes.delete(folder));
  flushes.set(folder, { running });
  return running;
}

async function flushNow(folder: string): Promise<void> {
  try {
    const descriptor = openSync(folder, "r");
    await promisify(fsync)(descriptor).finally(() => closeSync(descriptor));
  } catch {
    // Windows and some shares cannot flush a folder. The files themselves are flushed and in place.
  }
}
