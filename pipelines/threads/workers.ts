// The threads that all inputs of a run share. The calling thread is one of them: it takes a chunk whenever the others
// have their hands full, which saves starting, and warming up, one more. A general pool has no place for that.
import { availableParallelism } from "node:os";
import type { Chunk } from "../../src/io/buffers.js";
import type { ChunkPlan, ProcessChunk } from "../runner/run-chunk.js";
import type { Thread } from "./thread.js";

/** Beyond this the main thread, which reads and writes for all, is the limit, and more threads only cost memory. */
const MOST_BY_DEFAULT = 4;
/** Starting a thread takes about as long as the calling one needs for this many chunks. */
const CHUNKS_WORTH_THREADS = 8;
/** The share of a chunk below which an input is done sooner than it is sent. */
const SHARE_WORTH_SENDING = 1 / 8;
/** Enough that a worker does not idle while the calling thread is busy with a chunk of its own. */
const CHUNKS_PER_THREAD = 3;
/** A chunk that exceeds its size by this much holds one huge feature, during which its thread cannot hear a signal. */
const HUGE_FEATURE_BYTES = 1 << 20;

export class Workers {
  private readonly count: number;
  private threads: Thread[] = [];
  private isWanted = false;
  private planCount = 0;

  constructor(
    count: number | undefined,
    private readonly chunkSize: number,
  ) {
    this.count = count ?? Math.min(availableParallelism(), MOST_BY_DEFAULT);
  }

  /** Announces `bytes` of input, so that threads can start while it is planned. Those that have crashed are replaced. */
  async expect(bytes: number): Promise<void> {
    this.isWanted ||= this.count > 1 && bytes > CHUNKS_WORTH_THREADS * this.chunkSize;
    if (!this.isWanted) return;
    const { Thread } = await import("./thread.js");
    this.threads = this.threads.filter(({ stopped }) => !stopped);
    while (this.threads.length < this.count - 1) this.threads.push(new Thread());
  }

  /** Lends `use` a function that shares an input's chunks out, and says how many to keep under way. */
  async share<T>(
    bytes: number,
    plan: ChunkPlan,
    here: ProcessChunk,
    use: (process: ProcessChunk, window: number) => Promise<T>,
  ): Promise<T> {
    await this.expect(bytes);
    const isShared = this.isWanted && bytes > SHARE_WORTH_SENDING * this.chunkSize;
    const planId = this.planCount++;
    const process: ProcessChunk = (chunk) => {
      if (this.isHuge(chunk)) return this.leastBusy().then((thread) => thread.process(planId, plan, chunk));
      if (!isShared) return here(chunk);
      const free = this.threads.filter(({ stopped, load }) => !stopped && load < CHUNKS_PER_THREAD);
      return (
        free
          .sort((a, b) => a.load - b.load)
          .at(0)
          ?.process(planId, plan, chunk) ?? here(chunk)
      );
    };
    try {
      return await use(process, isShared ? this.count * (CHUNKS_PER_THREAD + 1) : 1);
    } finally {
      for (const thread of this.threads) thread.forget(planId);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.close()));
  }

  private isHuge({ bytes }: Chunk): boolean {
    const size = bytes.reduce((sum, { length }) => sum + length, 0);
    return this.count > 0 && size > 2 * this.chunkSize + HUGE_FEATURE_BYTES;
  }

  private async leastBusy(): Promise<Thread> {
    const { Thread } = await import("./thread.js");
    this.threads = this.threads.filter(({ stopped }) => !stopped);
    if (this.threads.length === 0) this.threads.push(new Thread());
    return this.threads.reduce((a, b) => (a.load <= b.load ? a : b));
  }
}
