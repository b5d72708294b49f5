// Runs the peers that are called from Python: GDAL, PROJ, GEOS and others.
import { execFileSync, type ExecFileSyncOptions } from "node:child_process";

/** What it prints. If it fails, the error holds its messages. */
export function python(args: readonly string[], options: Pick<ExecFileSyncOptions, "input" | "env"> = {}): string {
  return execFileSync("python3", args, { encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 29, ...options });
}

/** Sends `request` as JSON, and reads what is printed as JSON. */
export function askPython(args: readonly string[], request?: unknown) {
  return JSON.parse(python(args, { input: JSON.stringify(request) }));
}
