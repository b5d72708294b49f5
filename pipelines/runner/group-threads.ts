// Of a small input, opening, planning and publishing take far longer than transforming. Where a job has hundreds,
// other threads therefore run whole groups, as the workers of a queue do.
import { setMaxListeners } from "node:events";
import { parentPort, Worker } from "node:worker_threads";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { packagePath } from "../../src/package-root.js";
import { AbortError } from "../abort.js";
import type { InputGroup, Settings } from "../job/model.js";
import { failedOutcome, type Outcome } from "../job/outcome.js";
import { Workers } from "../threads/workers.js";
import type { RunContext } from "./context.js";
import { runGroup } from "./run-group.js";

type Request = { readonly id: number; readonly group: InputGroup } | "abort";
type Reply = Omit<Outcome, "errors"> & { readonly id: number; readonly usage: boolean };

/** One such thread, as the main thread sees it. */
export class GroupThread {
  /** Whether it has stopped, and failed all that it was given. */
  stopped = false;
  private readonly worker: Worker;
  private readonly pending = new Map<number, { group: InputGroup; resolve(outcome: Outcome): void }>();
  private readonly abort = (): void => this.worker.postMessage("abort" satisfies Request);
  private count = 0;

  constructor(private readonly context: RunContext) {
    this.worker = new Worker(packagePath("dist/worker.cjs"), {
      workerData: { settings: context.settings },
      execArgv: [],
    });
    this.worker.on("message", (reply: Reply) => this.receive(reply));
    this.worker.on("error", (error) => this.stop(error));
    this.worker.on("exit", (code) => this.stop(new Error(`it exited with ${code}`)));
    context.signal?.addEventListener("abort", this.abort);
  }

  run(group: InputGroup): Promise<Outcome> {
    const id = this.count++;
    this.worker.postMessage({ id, group } satisfies Request);
    return new Promise((resolve) => this.pending.set(id, { group, resolve }));
  }

  async close(): Promise<void> {
    this.context.signal?.removeEventListener("abort", this.abort);
    await this.worker.terminate();
  }

  private receive({ id, reports, previews, usage }: Reply): void {
    const { signal } = this.context;
    const Kind = usage ? UsageError : DatumflowError;
    const faults = reports.flatMap(({ error }) => error ?? []);
    const errors = faults.map((fault) => (signal?.aborted ? new AbortError(signal) : new Kind(fault)));
    this.pending.get(id)?.resolve({ reports, previews, errors });
    this.pending.delete(id);
  }

  private stop(cause: Error): void {
    this.stopped = true;
    const reason = `A worker thread stopped: ${cause.message}.`;
    const remedy = "Run again. If it happens again, try --workers 0, and report it with the input if you can.";
    const error = new DatumflowError({ code: "worker-crashed", reason, remedy }, { cause });
    for (const waiting of this.pending.values()) waiting.resolve(failedOutcome(waiting.group, error));
    this.pending.clear();
  }
}

/** What such a thread runs. */
export function serveGroups(settings: Settings): void {
  const controller = new AbortController();
  const workers = new Workers(0, settings.chunkSize);
  const context: RunContext = { settings, workers, signal: controller.signal, sharedRejects: new Map() };
  setMaxListeners(0, controller.signal);
  const answer = async (request: Request): Promise<void> => {
    if (request === "abort") return controller.abort();
    const { reports, previews, errors } = await runGroup(request.group, context);
    const usage = errors.every((error) => error instanceof UsageError);
    parentPort?.postMessage({ id: request.id, reports, previews, usage } satisfies Reply);
  };
  parentPort?.on("message", (request: Request) => void answer(request));
}
