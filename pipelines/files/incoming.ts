import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { IncomingMessage } from "node:http";
import { Readable } from "node:stream";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import type { Feed } from "../../src/io/feed.js";
import { Scratch } from "./scratch.js";

/** The start stays in memory, for a stage that turns out to need all features. Ten stages read less far ahead. */
const KEPT_BYTES = 8 << 20;
/** In milliseconds. A browser reads no answer before it has sent all, so a request that has stalled is spooled. */
const STALL = 1000;

const ignore = (): void => undefined;

function cutOff(cause: unknown): DatumflowError {
  if (cause instanceof DatumflowError) return cause;
  const reason = `The stream failed before its end (${cause instanceof Error ? cause.message : String(cause)}).`;
  return new DatumflowError({ code: "truncated", reason, remedy: "Send the data again." }, { cause });
}

function bytesOf(block: unknown): Buffer {
  if (typeof block === "string") return Buffer.from(block);
  // A copy, since the sender may use its buffer again.
  if (block instanceof Uint8Array) return Buffer.from(block);
  const remedy = "Pass plain GeoJSON features through fromFeatures().";
  throw new UsageError({ code: "bad-argument", reason: "read() takes a stream of bytes, not of objects.", remedy });
}

/** The bytes of a stream: read as they come, or spooled to a temporary file for a reader that must move about in them. */
export class IncomingBytes implements Feed {
  size = Infinity;
  arrived = 0;
  private blocks: Buffer[] = [];
  /** The position of the first block, and of the spool's first byte. */
  private start = 0;
  private spooled: string | undefined;
  private iterator: AsyncIterator<unknown> | undefined;
  private turn: Promise<unknown> = Promise.resolve();
  private users = 0;
  private stall: NodeJS.Timeout | undefined;
  private isStopped = false;
  private failure: Error | undefined;
  private interrupt: (() => void) | undefined;
  private readonly scratch = new Scratch();

  constructor(private readonly source: Readable) {
    // The iterator reports it, however early it came.
    source.on("error", ignore);
  }

  read(position: number, length: number): Promise<Buffer> {
    return this.inTurn(async () => {
      if (this.failure) throw this.failure;
      if (position < this.start) throw new Error("A stream cannot be read again.");
      while (this.arrived < Math.min(position + length, this.size)) this.blocks.push(await this.pull());
      const wanted = Math.max(0, Math.min(length, this.size - position));
      if (!this.spooled) return this.fromBlocks(position - this.start, wanted);
      const from = position - this.start;
      const parts = wanted && createReadStream(this.spooled, { start: from, end: from + wanted - 1 }).toArray();
      return Buffer.concat(parts ? ((await parts) as Buffer[]) : []);
    });
  }

  forget(position: number): void {
    void this.inTurn(async () => {
      if (position <= KEPT_BYTES || this.spooled) return;
      while (this.blocks.length > 0 && this.start + this.blocks[0].length <= position) {
        this.start += this.blocks.shift()?.length ?? 0;
      }
    });
  }

  /** The path of a file with all the bytes, which lasts until the last `release`. */
  whole(): Promise<string> {
    return this.inTurn(async () => {
      if (this.start === 0 && (this.spooled ?? (this.blocks.length > 0 || this.arrived === 0))) return this.spool();
      const reason = "A stage must see all features before the first, and the stream's start has passed.";
      throw new UsageError({ code: "needs-whole-input", reason, remedy: "Give read() the option `spool: true`." });
    });
  }

  retain(): void {
    this.users++;
  }

  async release(): Promise<void> {
    if (--this.users > 0) return;
    this.stop();
    await this.inTurn(async () => {
      if (this.users > 0) return;
      this.scratch.remove();
      this.spooled = undefined;
    });
  }

  /** Ends any wait for the sender. The rest of a request is discarded, so that it can still be answered. */
  stop(): void {
    clearTimeout(this.stall);
    if (this.isStopped) return;
    this.isStopped = true;
    this.interrupt?.();
    if (this.size < Infinity) return;
    if (this.isRequest) void this.discardRest().catch(ignore);
    else this.source.destroy();
  }

  private get isRequest(): boolean {
    return this.source instanceof IncomingMessage && !!this.source.method;
  }

  private next(): Promise<IteratorResult<unknown>> {
    return (this.iterator ??= this.source[Symbol.asyncIterator]()).next();
  }

  private async discardRest(): Promise<void> {
    while (!(await this.next()).done);
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.turn.then(() => {
      clearTimeout(this.stall);
      return work();
    });
    this.turn = result.then(() => this.watchForStall(), ignore);
    return result;
  }

  private watchForStall(): void {
    if (!this.isRequest || this.isStopped || this.size < Infinity) return;
    this.stall = setTimeout(() => void this.inTurn(() => this.spool()), STALL).unref();
  }

  /** The next block; an empty one at the end. */
  private async pull(): Promise<Buffer> {
    if (this.failure) throw this.failure;
    try {
      const next = await new Promise<IteratorResult<unknown>>((resolve, reject) => {
        this.interrupt = () => reject(new Error("it was given up"));
        if (this.isStopped) this.interrupt();
        else this.next().then(resolve, reject);
      });
      const block = next.done ? Buffer.alloc(0) : bytesOf(next.value);
      this.arrived += block.length;
      if (next.done) this.size = this.arrived;
      return block;
    } catch (error) {
      // After its error an iterator says that it is done, which must not pass for the end.
      throw (this.failure = cutOff(error));
    }
  }

  private fromBlocks(offset: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(length);
    let at = -offset;
    for (const block of this.blocks) {
      if (at >= length) break;
      if (at + block.length > 0) block.copy(bytes, Math.max(0, at), Math.max(0, -at));
      at += block.length;
    }
    return bytes;
  }

  private async spool(): Promise<string> {
    if (this.spooled) return this.spooled;
    const path = this.scratch.path();
    const file = await open(path, "w");
    try {
      for (const block of this.blocks) await file.writeFile(block);
      while (this.arrived < this.size) {
        const block = await this.pull();
        await file.writeFile(block);
        if (this.arrived <= KEPT_BYTES) this.blocks.push(block);
        else this.blocks = [];
      }
    } catch (error) {
      // Bytes that were taken from the sender are gone with the file.
      throw (this.failure = error as Error);
    } finally {
      await file.close();
    }
    return (this.spooled = path);
  }
}
