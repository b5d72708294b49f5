import { constants } from "node:os";

/** How long an orderly stop may take. The process then exits, which also removes its temporary files. */
const GRACE_MS = 5_000;

/** Aborts on the first signal and exits on the second, with 128 plus the signal's number as shells do. */
export function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(name, () => {
      const code = 128 + constants.signals[name];
      if (controller.signal.aborted) process.exit(code);
      setTimeout(() => process.exit(code), GRACE_MS).unref();
      controller.abort(code);
    });
  }
  return controller.signal;
}
