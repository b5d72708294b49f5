import { readSync } from "node:fs";

/** Fills `target` from `position` on; false if the file ends first. */
export function readFully(descriptor: number, target: Uint8Array, position: number): boolean {
  for (let done = 0, count; done < target.length; done += count) {
    count = readSync(descriptor, target, done, target.length - done, position + done);
    if (count === 0) return false;
  }
  return true;
}
