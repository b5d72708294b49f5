import { Tinypool } from "tinypool";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { asBuffer } from "../../src/formats/buffers.js";
import { packagePath } from "../../src/package-root.js";
import type { ChunkPlan, ProcessChunk } from "./chunk.js";
import { buffersOf, type ChunkReply, type ChunkRequest } from "./messages.js";

/** One chunk at work and one waiting, so that a worker never idles while the main thread writes. */
const CHUNKS_PER_WORKER = 2;
/** A chunk's garbage dies young; V8's default of 48 MB per thread would only add to the memory in use. */
const YOUNG_GENERATION_MB = 8;

function crashed(cause: unknown): DatumflowError {
  const reason = `A worker thread stopped: ${cause instanceof Error ? cause.message : String(cause)}.`;
  const remedy = "Run again. If it happens again, try --workers 0, and report it with the input if you can.";
  return new DatumflowError({ code: "worker-crashed", reason, remedy }, { cause });
}

/** The worker threads that all the inputs of a run share. */
export class Pool {
  /** How many chunks an input keeps under way. */
  readonly window: number;
  private readonly threads: Tinypool;
  private readonly livePlans = new Set<number>();
  private readonly waiting = new Set<(error: Error) => void>();
  private planCount = 0;
  private fault: DatumflowError | undefined;

  constructor(size: number) {
    this.window = size * CHUNKS_PER_WORKER + 1;
    this.threads = new Tinypool({
      filename: packagePath("dist/worker.js"),
      minThreads: size,
      maxThreads: size,
      concurrentTasksPerWorker: CHUNKS_PER_WORKER,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
      // Flags such as --input-type describe the program that calls us, and would keep a worker from starting.
      execArgv: process.execArgv.filter((flag) => !flag.startsWith("--input-type")),
    });
    this.threads.on("error", (error) => this.break(error));
    // tinypool notices only a thread that throws, and would wait for ever for one that exits.
    for (const thread of this.threads.threads) thread.once("exit", (code) => this.break(`it exited with ${code}`));
  }

  /** Lends `use` a function that has the workers process chunks by `plan`. */
  async withPlan<T>(plan: ChunkPlan, use: (process: ProcessChunk) => Promise<T>): Promise<T> {
    const planId = this.planCount++;
    this.livePlans.add(planId);
    try {
      return await use(async ({ bytes, meta }) => {
        const reply = await this.send({ planId, livePlans: [...this.livePlans], plan, chunk: { bytes, meta } });
        if ("fault" in reply) throw new (reply.usage ? UsageError : DatumflowError)(reply.fault);
        const pieces = reply.result.pieces.map((piece) => ({ bytes: piece.bytes.map(asBuffer), meta: piece.meta }));
        return { ...reply.result, pieces };
      });
    } finally {
      this.livePlans.delete(planId);
    }
  }

  /** Whether a thread has stopped. All chunks under way have then failed, and so do all further ones. */
  get isBroken(): boolean {
    return this.fault !== undefined;
  }

  async close(): Promise<void> {
    if (this.fault) return;
    this.fault = crashed("the run has ended");
    await this.threads.destroy();
  }

  private break(cause: unknown): void {
    if (this.fault) return;
    this.fault = crashed(cause);
    for (const fail of this.waiting) fail(this.fault);
    // Not awaited: it waits for an exit that has already been.
    this.threads.destroy().catch(() => undefined);
  }

  private send(request: ChunkRequest): Promise<ChunkReply> {
    return new Promise((resolve, reject) => {
      if (this.fault) return reject(this.fault);
      this.waiting.add(reject);
      void this.threads
        .run(request, { transferList: buffersOf([request.chunk]) as never })
        .then(resolve, (error: unknown) => reject(crashed(error)))
        .finally(() => this.waiting.delete(reject));
    });
  }
}
