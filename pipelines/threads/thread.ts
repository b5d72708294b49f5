import { DatumflowError, UsageError } from "../../src/features/errors.js";
import type { Chunk } from "../../src/io/buffers.js";
import type { Encoded, Plan, Reply, Request } from "./messages.js";
import { newSharedBuffer, received, toShared } from "./shared-buffer.js";
import { startWorker } from "./start-worker.js";

/** A chunk's garbage dies young; V8's default of 48 MB per thread would only add to the memory in use. */
const YOUNG_GENERATION_MB = 3;

interface PendingChunk {
  readonly sharedBuffer: SharedArrayBuffer;
  resolve(result: Encoded): void;
  reject(error: Error): void;
}

/** One worker thread, as the main thread sees it. */
export class Thread {
  /** Whether it has stopped, and failed all that it was given. */
  stopped = false;
  private readonly worker = startWorker({}, { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB });
  private readonly pending = new Map<number, PendingChunk>();
  private readonly sharedBuffers: SharedArrayBuffer[] = [];
  private readonly plans = new Set<number>();
  private chunkCount = 0;

  constructor() {
    this.worker.on("message", (reply: Reply) => this.receive(reply));
    this.worker.on("error", (error) => this.stop(error));
    this.worker.on("messageerror", (error) => this.stop(error));
    this.worker.on("exit", (code) => this.stop(new Error(`it exited with ${code}`)));
  }

  /** Whether the process waits for it. */
  setNeeded(isNeeded: boolean): this {
    if (isNeeded) this.worker.ref();
    else this.worker.unref();
    return this;
  }

  /** The chunks that it has yet to answer. */
  get load(): number {
    return this.pending.size;
  }

  process<Result extends Encoded>(planId: number, plan: Plan, source: Chunk): Promise<Result> {
    const chunkId = this.chunkCount++;
    const sharedBuffer = this.sharedBuffers.pop() ?? newSharedBuffer();
    const [[chunk], transfer] = toShared([source], sharedBuffer);
    const request: Request = { planId, chunkId, plan: this.plans.has(planId) ? undefined : plan, chunk, sharedBuffer };
    this.worker.postMessage(request, transfer);
    this.plans.add(planId);
    return new Promise<Encoded>((resolve, reject) =>
      this.pending.set(chunkId, { sharedBuffer, resolve, reject }),
    ) as Promise<Result>;
  }

  forget(planId: number): void {
    if (this.plans.delete(planId)) this.worker.postMessage({ planId, ended: true } satisfies Request);
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }

  private receive(reply: Reply): void {
    const waiting = this.pending.get(reply.chunkId);
    if (!waiting) return;
    this.pending.delete(reply.chunkId);
    const giveBack = (): void => void this.sharedBuffers.push(waiting.sharedBuffer);
    if ("result" in reply)
      waiting.resolve({ ...reply.result, encodedChunks: received(reply.result.encodedChunks, giveBack) });
    else {
      waiting.reject(new (reply.usage ? UsageError : DatumflowError)(reply.fault));
      giveBack();
    }
  }

  private stop(cause: Error): void {
    this.stopped = true;
    const reason = `A worker thread stopped: ${cause.message}.`;
    const remedy = "Run again. If it happens again, try --workers 0, and report it with the input if you can.";
    for (const waiting of this.pending.values())
      waiting.reject(new DatumflowError({ code: "worker-crashed", reason, remedy }, { cause }));
    this.pending.clear();
    void this.close();
  }
}

let spare: Thread | undefined;

/** Starts a thread before any pool asks for one. */
export function startSpareThread(): void {
  spare ??= new Thread().setNeeded(false);
}

export function takeThread(): Thread {
  const thread = spare?.stopped === false ? spare.setNeeded(true) : new Thread();
  spare = undefined;
  return thread;
}
