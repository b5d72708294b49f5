// Only flushing waits for the disk. The other calls end in the page cache, sooner than they could be handed to a thread.
import { closeSync, openSync, writeSync } from "node:fs";
import type { OutputFile } from "../../src/formats/writer.js";
import { flushData, flushSmall } from "./flush.js";
import { errorCode, onFile } from "./system-errors.js";

/** Flushing along the way overlaps with the work, and leaves little for the last flush. */
const FLUSH_EVERY_BYTES = 6 << 20;
const SMALL_BYTES = 1 << 20;
const CLOSED = -1;
/** A GeoPackage has a scratch file for each layer, and macOS allows a process 256 open files. */
const MOST_OPEN_SCRATCH_FILES = 32;
/** What a share or virtual disk answers that cannot flush at all. */
const CANNOT_FLUSH = ["EINVAL", "ENOTSUP", "ENOSYS"];

export interface ClosableFile extends OutputFile {
  /** Completes the file. */
  finish(): Promise<void>;
  /** Releases it, complete or not. Never fails. */
  close(): Promise<void>;
}

export class DiskFile implements ClosableFile {
  /** The least recently written comes first. */
  private static readonly openScratchFiles = new Set<DiskFile>();
  size = 0;
  /** Closed to make room for another, until it is written again. */
  private isSuspended = false;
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
    return onFile(label, () => {
      const file = new DiskFile(path, openSync(path, "w+"), label, durable);
      file.keepOpen();
      return file;
    });
  }

  async append(bytes: Uint8Array): Promise<void> {
    const position = this.size;
    this.size += bytes.length;
    await this.writeAt(position, bytes);
    if (this.size - this.flushedSize > FLUSH_EVERY_BYTES) this.startFlushing();
  }

  startFlushing(): void {
    if (!this.flushing) void this.flush();
  }

  writeAt(position: number, bytes: Uint8Array): Promise<void> {
    return onFile(this.label, async () => {
      this.keepOpen();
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
    this.flushing = (this.size < SMALL_BYTES ? flushSmall : flushData)(this.descriptor).catch((error: Error) => {
      if (!CANNOT_FLUSH.includes(errorCode(error) ?? "")) this.flushError ??= error;
    });
    await this.flushing;
    this.flushing = undefined;
  }

  private keepOpen(): void {
    if (this.isSuspended) this.descriptor = openSync(this.path, "r+");
    this.isSuspended = false;
    if (this.durable || this.descriptor === CLOSED) return;
    const open = DiskFile.openScratchFiles;
    open.delete(this);
    open.add(this);
    if (open.size <= MOST_OPEN_SCRATCH_FILES) return;
    const [oldest] = open;
    oldest.release();
    oldest.isSuspended = true;
  }

  /** The descriptor is forgotten first, since the system may give its number to another file. */
  private release(): void {
    const { descriptor } = this;
    this.descriptor = CLOSED;
    this.isSuspended = false;
    DiskFile.openScratchFiles.delete(this);
    if (descriptor !== CLOSED) closeSync(descriptor);
  }
}
