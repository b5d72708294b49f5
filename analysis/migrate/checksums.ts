// The record's checksums. Those of a dataset are taken as soon as it is written, while the other threads work on, and
// while the system still has its files in memory.
import { sha256OfFile } from "../../pipelines/files/checksum.js";

export class Checksums {
  private readonly taken = new Map<string, string>();
  private queue = Promise.resolve();

  constructor(private readonly signal: AbortSignal | undefined) {}

  /** For files that the migration will not write again. One that cannot be read is left for `of` to report. */
  takeEarly(paths: readonly string[]): void {
    this.queue = this.queue.then(async () => {
      for (const path of paths) {
        const sha256 = this.signal?.aborted ? undefined : await sha256OfFile(path).catch(() => undefined);
        if (sha256) this.taken.set(path, sha256);
      }
    });
  }

  /** Resolves once no file is being read. */
  idle(): Promise<void> {
    return this.queue;
  }

  async of(path: string): Promise<string> {
    const sha256 = this.taken.get(path);
    this.taken.delete(path);
    return sha256 ?? sha256OfFile(path);
  }
}
