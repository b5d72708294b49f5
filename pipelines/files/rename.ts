import { renameSync } from "node:fs";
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
