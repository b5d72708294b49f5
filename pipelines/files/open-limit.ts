import { closeSync, openSync } from "node:fs";
import { devNull } from "node:os";
import { errorCode } from "./system-errors.js";

/** Whether the process may have `count` more files open. Node does not tell the limit, so they are opened for a moment. */
export function canOpen(count: number): boolean {
  // Windows has no such limit to set, and allows 8192.
  if (process.platform === "win32") return true;
  const descriptors: number[] = [];
  try {
    while (descriptors.length < count) descriptors.push(openSync(devNull, "r"));
    return true;
  } catch (error) {
    return errorCode(error) !== "EMFILE" && errorCode(error) !== "ENFILE";
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
  }
}
