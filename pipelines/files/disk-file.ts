// Only flushing waits for the disk. The other calls end in the page cache, sooner than they could be handed to a thread.
import { closeSync, fdatasync, openSync, writeSync } from "node:fs";
import { promisify } from "node:util";
import type { OutputFile } from "../../src/formats/writer.js";
import { onFile } from "./system-errors.js";

/** Flushing along the way overlaps with the work, and leaves little for the last flush. */
const FLUSH_EVERY_BYTES = 6 << 20;
const CLOSED = -1;

const datasync = promisify(fdatasync);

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
    private descriptor: number,
    private readonly label: string,
    private readonly durable: boolean,
  ) {}

  /** `label` names the file in errors. A file that is not `durable` is never flushed. */
  static create(path: string, label: string, durable: boolean): Promise<DiskFile> {
    return onFile(label, () => new DiskFile(path, openSync(path, "w+"), label, durable));
  }

  async append(bytes: Uint8Array): Promise<void> {
    const position = this.size;
    this.size += bytes.length;
    await this.writeAt(position, bytes);
    if (!this.flushing && this.size - this.flushedSize > FLUSH_EVERY_BYTES) void this.flush();
  }

  writeAt(position: number, bytes: Uint8Array): Promise<void> {
    return onFile(this.label, async () => {
      for (let done = 0; done < bytes.length;) {
        done += writeSync(this.descriptor, bytes, done, bytes.length - done, position + done);
      }
    });
  }

  finish(): Promise<void> {
    return onFile(this.label, async () => {
      await this.flushing;
      await this.flush();
      if (this.flushError) throw this.flushError;
      this.release();
    });
  }

  async close(): Promise<void> {
    await this.flushing;
    try {
      this.release();
    } catch {
      // The file is being discarded.
    }
  }

  /** The system reports a failed write-back only once, so the error is kept. */
  private async flush(): Promise<void> {
    if (!this.durable) return;
    this.flushedSize = this.size;
    this.flushing = datasync(this.descriptor).catch((error: Error) => void (this.flushError ??= error));
    await this.flushing;
    this.flushing = undefined;
  }

  /** The descriptor is forgotten first, since the system may give its number to another file. */
  private release(): void {
    const { descriptor } = this;
    this.descriptor = CLOSED;
    if (descriptor !== CLOSED) closeSync(descriptor);
  }
}
