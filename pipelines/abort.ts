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

/** Hears a signal for one piece of work after the other, which is cheaper than listening anew for each. */
export class AbortWatch {
  private reject: ((error: Error) => void) | undefined;
  private readonly stop = (): void => this.signal && this.reject?.(new AbortError(this.signal));

  constructor(private readonly signal: AbortSignal | undefined) {
    signal?.addEventListener("abort", this.stop);
  }

  /** `work`, or an AbortError as soon as the signal fires: a write to a blocked pipe may never return. */
  over<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.reject = reject;
      if (this.signal?.aborted) this.stop();
      work.then(resolve, reject);
    });
  }

  close(): void {
    this.signal?.removeEventListener("abort", this.stop);
  }
}

/** The same for one piece of work. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  const watch = new AbortWatch(signal);
  return watch.over(work).finally(() => watch.close());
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
