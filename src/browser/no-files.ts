// Stands in for node:fs, and for what reads through it: a browser is a machine without files.
import { findHeldGrid } from "../grids/held.js";

export function existsSync(): boolean {
  return false;
}

function missing(): never {
  throw Object.assign(new Error("a browser has no files"), { code: "ENOENT", syscall: "open" });
}

export { missing as closeSync, missing as openSync, missing as readFileSync, missing as readSync };
export { missing as statSync, missing as decodeShortText };
export { findHeldGrid as findGrid };

export function gridFinder(): (names: readonly string[]) => string | undefined {
  return findHeldGrid;
}
