import { constants } from "node:os";
import { guardBlockingWork } from "../pipelines/abort.js";
import { cleanUpAll } from "../pipelines/files/owner.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** How long an orderly stop may take. */
const GRACE_MS = 5_000;

/** Aborts on the first signal and ends the process on the second, with 128 plus the signal's number as shells do. */
export function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  const listen = (): void => SIGNALS.forEach((name) => process.on(name, onSignal));
  // Without a listener the system ends the process, whatever it is doing.
  const stopListening = (): void => SIGNALS.forEach((name) => process.off(name, onSignal));

  function end(name: NodeJS.Signals): void {
    cleanUpAll();
    stopListening();
    // process.exit waits for Node's threads, which may hang on a pipe or network drive. Kill instead, except on Windows.
    if (process.platform !== "win32") process.kill(process.pid, name);
    process.exit(128 + constants.signals[name]);
  }

  function onSignal(name: NodeJS.Signals): void {
    if (controller.signal.aborted) end(name);
    setTimeout(end, GRACE_MS, name).unref();
    controller.abort(128 + constants.signals[name]);
  }

  listen();
  process.once("exit", stopListening);
  guardBlockingWork((work) => {
    stopListening();
    try {
      return work();
    } finally {
      listen();
    }
  });
  return controller.signal;
}
