import { Worker } from "node:worker_threads";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import type { Chunk } from "../../src/io/buffers.js";
import { packagePath } from "../../src/package-root.js";
import type { ChunkPlan, ChunkResult } from "../runner/run-chunk.js";
import type { Reply, Request } from "./messages.js";
import { newSharedBuffer, toShared, fromShared } from "./shared-buffer.js";

/** A chunk's garbage dies young; V8's default of 48 MB per thread would only add to the memory in use. */
const YOUNG_GENERATION_MB = 8;

interface Task {
  readonly sharedBuffer: SharedArrayBuffer;
  resolve(result: ChunkResult): void;
  reject(error: Error): void;
}

/** One worker thread, as the main thread sees it. */
export class Thread {
  /** Whether it has stopped, and failed all that it was given. */
  stopped = false;
  private readonly worker = new Worker(packagePath("dist/worker.cjs"), {
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    // The flags of the program that calls us, such as --input-type, could keep a worker from starting.
    execArgv: [],
  });
  private readonly tasks = new Map<number, Task>();
  private readonly sharedBuffers: SharedArrayBuffer[] = [];
  private readonly plans = new Set<number>();
  private taskCount = 0;

  constructor() {
    this.worker.on("message", (reply: Reply) => this.receive(reply));
    this.worker.on("error", (error) => this.stop(error));
    this.worker.on("messageerror", (error) => this.stop(error));
    this.worker.on("exit", (code) => this.stop(new Error(`it exited with ${code}`)));
  }

  /** The chunks that it has yet to answer. */
  get load(): number {
    return this.tasks.size;
  }

  process(planId: number, plan: ChunkPlan, parcel: Chunk): Promise<ChunkResult> {
    const taskId = this.taskCount++;
    const sharedBuffer = this.sharedBuffers.pop() ?? newSharedBuffer();
    const [[chunk], transfer] = toShared([parcel], sharedBuffer);
    const request: Request = { planId, taskId, plan: this.plans.has(planId) ? undefined : plan, chunk, sharedBuffer };
    this.worker.postMessage(request, transfer);
    this.plans.add(planId);
    return new Promise((resolve, reject) => this.tasks.set(taskId, { sharedBuffer, resolve, reject }));
  }

  forget(planId: number): void {
    if (this.plans.delete(planId)) this.worker.postMessage({ planId, ended: true } satisfies Request);
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }

  private receive(reply: Reply): void {
    const task = this.tasks.get(reply.taskId);
    if (!task) return;
    if ("fault" in reply) task.reject(new (reply.usage ? UsageError : DatumflowError)(reply.fault));
    else task.resolve({ ...reply.result, encodedChunks: reply.result.encodedChunks.map(fromShared) });
    this.tasks.delete(reply.taskId);
    this.sharedBuffers.push(task.sharedBuffer);
  }

  private stop(cause: Error): void {
    this.stopped = true;
    const reason = `A worker thread stopped: ${cause.message}.`;
    const remedy = "Run again. If it happens again, try --workers 0, and report it with the input if you can.";
    for (const task of this.tasks.values())
      task.reject(new DatumflowError({ code: "worker-crashed", reason, remedy }, { cause }));
    this.tasks.clear();
    void this.close();
  }
}
