import { writeSync } from "node:fs";
import { open, type FileHandle } from "node:fs/promises";
import type { OutputFile } from "../../src/formats/writer.js";
import { onFile } from "./system-errors.js";

/** Flushing along the way overlaps with the work, and leaves little for the last flush. */
const FLUSH_EVERY_BYTES = 16 << 20;
/** Below this, handing a write to another thread takes longer than the write. */
const SMALL_WRITE_BYTES = 64 << 10;

export interface ClosableFile extends OutputFile {
  /** Completes the file. */
  finish(): Promise<void>;
  /** Releases it, complete or not. Never fails. */
  close(): Promise<void>;
}

export class DiskFile implements ClosableFile {
  size = 0;
  private flushedSize = 0;
  private flushing: Promise<void> | undefined;
  private flushError: Error | undefined;

  private constructor(
    readonly path: string,
    private readonly handle: FileHandle,
    private readonly label: string,
    private readonly durable: boolean,
  ) {}

  /** `label` names the file in errors. A file that is not `durable` is never flushed. */
  static async create(path: string, label: string, durable: boolean): Promise<DiskFile> {
    return new DiskFile(path, await onFile(label, () => open(path, "w+")), label, durable);
  }

  async append(bytes: Uint8Array): Promise<void> {
    const position = this.size;
    this.size += bytes.length;
    await this.writeAt(position, bytes);
    if (this.durable && !this.flushing && this.size - this.flushedSize > FLUSH_EVERY_BYTES) {
      this.flushedSize = this.size;
      this.flushing = this.handle.datasync().then(
        () => (this.flushing = undefined),
        (error: Error) => void (this.flushError = error),
      );
    }
  }

  writeAt(position: number, bytes: Uint8Array): Promise<void> {
    return onFile(this.label, async () => {
      for (let done = 0; done < bytes.length;) {
        const span = [done, bytes.length - done, position + done] as const;
        const isSmall = bytes.length < SMALL_WRITE_BYTES;
        done += isSmall
          ? writeSync(this.handle.fd, bytes, ...span)
          : (await this.handle.write(bytes, ...span)).bytesWritten;
      }
    });
  }

  finish(): Promise<void> {
    return onFile(this.label, async () => {
      await this.flushing;
      // The system reports a failed write-back only once.
      if (this.flushError) throw this.flushError;
      if (this.durable) await this.handle.datasync();
      await this.handle.close();
    });
  }

  async close(): Promise<void> {
    await this.handle.close().catch(() => undefined);
  }
}
