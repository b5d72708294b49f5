// Tells whether the files of an input are still as they were when it was opened.
import type { Stats } from "node:fs";
import { DatumflowError } from "../../src/features/errors.js";
import { shownPath, statOf } from "./paths.js";

export interface Stamp {
  readonly path: string;
  /** These are absent where there is no such file. */
  readonly size: number | undefined;
  readonly modified: number | undefined;
  readonly identity: number | undefined;
}

export function stampOf(path: string): Stamp {
  return stampFrom(path, statOf(path));
}

export function stampFrom(path: string, stats: Stats | undefined): Stamp {
  // The change time also shows a copy that keeps size and date, but on Windows and macOS merely opening a file may set it.
  const identity = process.platform === "linux" ? stats?.ctimeMs : stats?.ino;
  return { path, size: stats?.size, modified: stats?.mtimeMs, identity };
}

export function checkUnchanged(stamps: readonly Stamp[]): void {
  const changed = stamps.find(({ path, size, modified, identity }) => {
    const now = stampOf(path);
    return now.size !== size || now.modified !== modified || now.identity !== identity;
  });
  if (!changed) return;
  throw new DatumflowError({
    code: "input-changed",
    file: shownPath(changed.path),
    reason: "The file changed while it was read.",
    remedy: "Wait until the program that writes it has finished, then run again.",
  });
}
