import { once } from "node:events";
import { createGzip } from "node:zlib";
import type { ClosableFile } from "./disk-file.js";

/** zlib gets blocks of one size, so that its output cannot depend on where the chunks were cut. */
const BLOCK_BYTES = 1 << 20;

export class GzipFile implements ClosableFile {
  readonly path: string;
  size = 0;
  private readonly gzip = createGzip({ chunkSize: 1 << 18 });
  private readonly block = Buffer.allocUnsafe(BLOCK_BYTES);
  private filled = 0;
  private readonly packed: Buffer[] = [];

  constructor(private readonly file: ClosableFile) {
    this.path = file.path;
    this.gzip.on("data", (bytes: Buffer) => this.packed.push(bytes));
  }

  async append(bytes: Uint8Array): Promise<void> {
    this.size += bytes.length;
    for (let done = 0; done < bytes.length;) {
      const part = bytes.subarray(done, done + BLOCK_BYTES - this.filled);
      this.block.set(part, this.filled);
      done += part.length;
      this.filled = (this.filled + part.length) % BLOCK_BYTES;
      if (this.filled > 0) return;
      await new Promise((resolve) => this.gzip.write(this.block, resolve));
      await this.drain();
    }
  }

  writeAt(): Promise<void> {
    throw new Error("A compressed file cannot be rewritten.");
  }

  async finish(): Promise<void> {
    await once(this.gzip.end(this.block.subarray(0, this.filled)), "end");
    await this.drain();
    await this.file.finish();
  }

  close(): Promise<void> {
    this.gzip.destroy();
    return this.file.close();
  }

  private async drain(): Promise<void> {
    for (const bytes of this.packed.splice(0)) await this.file.append(bytes);
  }
}
