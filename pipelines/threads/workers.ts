// The threads that all inputs of a run share. The calling thread is one of them: it takes a chunk whenever the others
// are busy, which saves starting and warming up one more. General thread pools cannot do that.
import { availableParallelism } from "node:os";
import type { Chunk } from "../../src/io/buffers.js";
import { HAS_FOLDER } from "../../src/package/store.js";
import type { ChunkResult, Encoded, Plan, ProcessChunk } from "./messages.js";
import type { Thread } from "./thread.js";

/** Beyond this the main thread, which reads and writes for all, is the limit, and more threads only cost memory. */
const MOST_BY_DEFAULT = 4;
/** Starting a thread takes about as long as the calling one needs for this many chunks. */
const CHUNKS_WORTH_THREADS = 16;
/** An input smaller than this share of a chunk takes longer to send to a thread than to convert. */
const SHARE_WORTH_SENDING = 1 / 8;
/** Enough that a worker does not idle while the calling thread is busy with a chunk of its own. */
const CHUNKS_PER_THREAD = 3;
/** A chunk that exceeds its size by this much holds one huge feature, during which its thread cannot hear a signal. */
const HUGE_FEATURE_BYTES = 1 << 20;

/** Gives each chunk of one input to a thread. */
export interface Dispatcher<Result = ChunkResult> {
  readonly process: ProcessChunk<Result>;
  /** How many chunks to keep under way. */
  readonly window: number;
  /** Lets the threads drop the input's plan. */
  close(): void;
}

export class Workers {
  readonly count: number;
  private threads: Thread[] = [];
  private needsThreads = false;
  private planCount = 0;

  constructor(
    count: number | undefined,
    private readonly chunkSize: number,
  ) {
    // A program's bundle has no script for a thread to start from.
    this.count = HAS_FOLDER ? (count ?? Math.min(availableParallelism(), MOST_BY_DEFAULT)) : 0;
  }

  /** The most chunks that a dispatcher keeps under way. */
  get window(): number {
    return Math.max(1, this.count * (CHUNKS_PER_THREAD + 1));
  }

  /** Announces `bytes` of input, so that threads can start while it is planned. Those that have crashed are replaced. */
  async prepareFor(bytes: number): Promise<void> {
    this.needsThreads ||= this.count > 1 && bytes > CHUNKS_WORTH_THREADS * this.chunkSize;
    if (!this.needsThreads) return;
    const { takeThread } = await import("./thread.js");
    this.threads = this.threads.filter(({ stopped }) => !stopped);
    while (this.threads.length < this.count - 1) this.threads.push(takeThread());
  }

  /** For an input of `bytes`. The caller closes it. */
  async dispatcher<Result extends Encoded>(
    bytes: number,
    plan: Plan,
    inThisThread: ProcessChunk<Result>,
  ): Promise<Dispatcher<Result>> {
    await this.prepareFor(bytes);
    const isShared = this.needsThreads && bytes > SHARE_WORTH_SENDING * this.chunkSize;
    const planId = this.planCount++;
    const process: ProcessChunk<Result> = (chunk) => {
      if (this.isHuge(chunk)) return this.leastBusy().then((thread) => thread.process<Result>(planId, plan, chunk));
      if (!isShared) return inThisThread(chunk);
      const free = this.threads.filter(({ stopped, load }) => !stopped && load < CHUNKS_PER_THREAD);
      return (
        free
          .sort((a, b) => a.load - b.load)
          .at(0)
          ?.process<Result>(planId, plan, chunk) ?? inThisThread(chunk)
      );
    };
    const close = (): void => this.threads.forEach((thread) => thread.forget(planId));
    return { process, window: isShared ? this.window : 1, close };
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.close()));
  }

  private isHuge({ bytes }: Chunk): boolean {
    const size = bytes.reduce((sum, { length }) => sum + length, 0);
    return this.count > 0 && size > 2 * this.chunkSize + HUGE_FEATURE_BYTES;
  }

  private async leastBusy(): Promise<Thread> {
    const { takeThread } = await import("./thread.js");
    this.threads = this.threads.filter(({ stopped }) => !stopped);
    if (this.threads.length === 0) this.threads.push(takeThread());
    return this.threads.reduce((a, b) => (a.load <= b.load ? a : b));
  }
}
