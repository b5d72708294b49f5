// The threads that run waves of small groups (run-small.ts), each group as a whole, as the workers of a queue do.
import { setMaxListeners } from "node:events";
import { parentPort, type Worker } from "node:worker_threads";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { becomeFrugal } from "../../src/io/v8-flags.js";
import { startWorker } from "../threads/start-worker.js";
import { AbortError } from "../abort.js";
import { SpareStagings } from "../files/staging.js";
import type { InputGroup, Settings } from "../job/model.js";
import { failedOutcome, type Outcome } from "../job/outcome.js";
import { Workers } from "../threads/workers.js";
import type { RunContext } from "./context.js";
import { runGroup } from "./run-group.js";

type Request = { readonly id: number; readonly wave: readonly InputGroup[] } | "abort";
type PlainOutcome = Omit<Outcome, "errors"> & { readonly usage: boolean };
interface Reply {
  readonly id: number;
  readonly outcomes: readonly PlainOutcome[];
}

/** For each thread: one wave works while the other waits for the disk. */
export const WAVES_AT_ONCE = 2;

/** Runs waves in this thread. */
export class WaveRunner {
  private readonly context: RunContext;

  constructor(context: RunContext) {
    // After a kill, a run with `skipUnchanged` would never clear the hidden folder of an output that it skips.
    this.context = context.settings.skipUnchanged ? context : { ...context, spareStagings: new SpareStagings() };
  }

  run(wave: readonly InputGroup[]): Promise<Outcome[]> {
    return Promise.all(wave.map((group) => runGroup(group, this.context)));
  }

  /** Clears away what was kept for the next wave. */
  rest(): void {
    this.context.spareStagings?.close();
  }
}

/** One such thread, as the main thread sees it. */
export class GroupThread {
  /** Whether it has stopped, and failed all that it was given. */
  stopped = false;
  private readonly worker: Worker;
  private readonly pending = new Map<number, { wave: readonly InputGroup[]; resolve(outcomes: Outcome[]): void }>();
  private readonly abort = (): void => this.worker.postMessage("abort" satisfies Request);
  private count = 0;

  constructor(private readonly context: RunContext) {
    this.worker = startWorker({ settings: context.settings });
    this.worker.on("message", (reply: Reply) => this.receive(reply));
    this.worker.on("error", (error) => this.stop(error));
    this.worker.on("exit", (code) => this.stop(new Error(`it exited with ${code}`)));
    context.signal?.addEventListener("abort", this.abort);
  }

  run(wave: readonly InputGroup[]): Promise<Outcome[]> {
    const id = this.count++;
    this.worker.postMessage({ id, wave } satisfies Request);
    return new Promise((resolve) => this.pending.set(id, { wave, resolve }));
  }

  async close(): Promise<void> {
    this.context.signal?.removeEventListener("abort", this.abort);
    await this.worker.terminate();
  }

  private receive({ id, outcomes }: Reply): void {
    const { signal } = this.context;
    const revived = outcomes.map(({ reports, previews, usage }): Outcome => {
      const Kind = usage ? UsageError : DatumflowError;
      const faults = reports.flatMap(({ error }) => error ?? []);
      const errors = faults.map((fault) => (signal?.aborted ? new AbortError(signal) : new Kind(fault)));
      return { reports, previews, errors };
    });
    this.pending.get(id)?.resolve(revived);
    this.pending.delete(id);
  }

  private stop(cause: Error): void {
    this.stopped = true;
    const reason = `A worker thread stopped: ${cause.message}.`;
    const remedy = "Run again. If it happens again, try --workers 0, and report it with the input if you can.";
    const error = new DatumflowError({ code: "worker-crashed", reason, remedy }, { cause });
    for (const waiting of this.pending.values())
      waiting.resolve(waiting.wave.map((group) => failedOutcome(group, error)));
    this.pending.clear();
  }
}

/** What such a thread runs. */
export function serveGroups(settings: Settings): void {
  const controller = new AbortController();
  const workers = new Workers(0, settings.chunkSize);
  const runner = new WaveRunner({ settings, workers, signal: controller.signal, sharedRejects: new Map() });
  const queue: Exclude<Request, "abort">[] = [];
  let lanes = 0;
  const lane = async (): Promise<void> => {
    lanes++;
    for (let request = queue.shift(); request; request = queue.shift()) {
      const outcomes = (await runner.run(request.wave)).map(({ reports, previews, errors }) => {
        return { reports, previews, usage: errors.every((error) => error instanceof UsageError) };
      });
      // The thread may be ended as soon as it has answered all.
      if (lanes === 1 && queue.length === 0) runner.rest();
      parentPort?.postMessage({ id: request.id, outcomes } satisfies Reply);
    }
    lanes--;
  };
  setMaxListeners(0, controller.signal);
  void becomeFrugal("waves");
  parentPort?.on("message", (request: Request) => {
    if (request === "abort") return controller.abort();
    queue.push(request);
    if (lanes < WAVES_AT_ONCE) void lane();
  });
}
