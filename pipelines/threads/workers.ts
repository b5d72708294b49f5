import { availableParallelism } from "node:os";
import type { Pool } from "./pool.js";

/** Beyond this the main thread, which reads and writes for all, is the limit, and more threads only cost memory. */
const MOST_BY_DEFAULT = 4;
/** Starting the threads takes about as long as the calling thread needs for this many chunks. */
const CHUNKS_WORTH_THREADS = 4;
/** The share of a chunk below which an input is done sooner than it is sent. */
const SHARE_WORTH_SENDING = 1 / 8;

/** Decides when worker threads pay, and starts them then. */
export class Workers {
  private readonly count: number;
  private pool: Promise<Pool> | undefined;

  constructor(
    count: number | undefined,
    private readonly chunkSize: number,
  ) {
    this.count = count ?? (availableParallelism() > 1 ? Math.min(availableParallelism(), MOST_BY_DEFAULT) : 0);
  }

  /** Announces `bytes` of input, so that the threads can start while it is planned. */
  expect(bytes: number): void {
    if (this.count === 0 || bytes <= CHUNKS_WORTH_THREADS * this.chunkSize) return;
    this.pool ??= import("./pool.js").then(({ Pool }) => new Pool(this.count));
  }

  /** Undefined where the calling thread had better do an input of this size itself. */
  async poolFor(bytes: number): Promise<Pool | undefined> {
    const { pool } = this;
    if ((await pool)?.isBroken && this.pool === pool) this.pool = undefined;
    this.expect(bytes);
    return bytes > SHARE_WORTH_SENDING * this.chunkSize ? this.pool : undefined;
  }

  async close(): Promise<void> {
    await (await this.pool)?.close();
  }
}
