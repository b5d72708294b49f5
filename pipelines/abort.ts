import { DatumflowError } from "../src/features/errors.js";

/** Named as Node names its own, so that the usual test of `error.name` works. */
export class AbortError extends DatumflowError {
  override readonly name: string = "AbortError";

  constructor(signal: AbortSignal) {
    const reason = "The run was stopped before it had finished.";
    const remedy = "Outputs that were not complete are as they were before. Run it again.";
    super({ code: "aborted", reason, remedy }, { cause: signal.reason });
  }
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new AbortError(signal);
}

/** `work`, or an AbortError as soon as the signal fires: a write to a blocked pipe may never return. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(new AbortError(signal));
    if (signal.aborted) stop();
    signal.addEventListener("abort", stop);
    void work.then(resolve, reject).finally(() => signal.removeEventListener("abort", stop));
  });
}

type Guard = <T>(work: () => T) => T;
let guard: Guard = (work) => work();

/**
 * Runs synchronous work that may take long. No signal handler can run meanwhile, so the command removes its handlers
 * for that time, and Ctrl-C ends the process at once.
 */
export function blocking<T>(work: () => T): T {
  return guard(work);
}

export function guardBlockingWork(next: Guard): void {
  guard = next;
}
