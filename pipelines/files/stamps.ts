// Tells whether the files of an input are still as they were when it was opened.
import type { Stats } from "node:fs";
import { DatumflowError } from "../../src/features/errors.js";
import { shownPath, statOf } from "./paths.js";

export interface Stamp {
  readonly path: string;
  /** Not printed as text, which would take longer than asking for them. */
  readonly state: readonly (number | undefined)[];
}

export function stampOf(path: string): Stamp {
  return stampFrom(path, statOf(path));
}

export function stampFrom(path: string, stats: Stats | undefined): Stamp {
  // The change time also shows a copy that keeps size and date, but on Windows and macOS merely opening a file may set it.
  const identity = process.platform === "linux" ? stats?.ctimeMs : stats?.ino;
  return { path, state: [stats?.size, stats?.mtimeMs, identity] };
}

export function checkUnchanged(stamps: readonly Stamp[]): void {
  const changed = stamps.find(({ path, state }) => stampOf(path).state.some((value, i) => value !== state[i]));
  if (!changed) return;
  throw new DatumflowError({
    code: "input-changed",
    file: shownPath(changed.path),
    reason: "The file changed while it was read.",
    remedy: "Wait until the program that writes it has finished, then run again.",
  });
}
