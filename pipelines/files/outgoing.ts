import { ServerResponse } from "node:http";
import { finished, type Writable } from "node:stream";
import { DatumflowError } from "../../src/features/errors.js";
import type { ClosableFile } from "./disk-file.js";

/** In milliseconds: how long a handler has to answer with its own error. */
const TIME_TO_ANSWER = 1000;

function gone(cause: unknown): DatumflowError {
  const detail = cause instanceof Error ? ` (${cause.message})` : "";
  const reason = `The output stream closed before all was written${detail}.`;
  return new DatumflowError({ code: "broken-pipe", reason, remedy: "Check what reads from it." }, { cause });
}

/** Without chunked encoding, as behind a proxy that speaks HTTP/1.0, only a reset tells a broken answer from a whole one. */
function breakOff(response: Writable & Pick<ServerResponse, "socket">): void {
  try {
    response.socket?.resetAndDestroy();
  } catch {
    // Only a plain TCP socket can be reset.
  }
  response.destroy();
}

/** A program's own stream as an output. It is ended only when all is well, and destroyed otherwise. */
export class OutgoingBytes implements ClosableFile {
  readonly path = "the output stream";
  size = 0;
  private failure: Error | undefined;
  private waiting: ((error?: Error) => void) | undefined;
  private isEnding = false;
  private isComplete = false;

  /** `onGone` is told if the stream closes early. */
  constructor(
    private readonly stream: Writable,
    onGone: (error: Error) => void,
  ) {
    finished(stream, { readable: false }, (error) => {
      this.isComplete = this.isEnding && !error;
      if (!this.isComplete) onGone((this.failure ??= gone(error)));
      this.waiting?.(this.failure);
    });
  }

  append(bytes: Uint8Array): Promise<void> {
    this.size += bytes.length;
    // A copy: a stream may hold on to what it has been given, and our buffers are used again.
    return this.waitFor((done) =>
      this.stream.write(Buffer.from(bytes), (error) => done(error ? gone(error) : undefined)),
    );
  }

  writeAt(): Promise<void> {
    throw new Error("A stream cannot be rewritten.");
  }

  async finish(): Promise<void> {}

  async close(): Promise<void> {}

  async end(): Promise<void> {
    this.isEnding = true;
    if (this.isStandard) this.isComplete = true;
    else await this.waitFor(() => this.stream.end());
  }

  /** Does nothing after `end`. An answer that has not begun is left to its handler for a moment, with the status 500. */
  abandon(error: Error | null): void {
    if (this.isComplete) return;
    const { stream } = this;
    this.failure ??= error ?? gone(undefined);
    this.waiting?.(this.failure);
    if (!(stream instanceof ServerResponse)) return this.isStandard ? undefined : void stream.destroy(this.failure);
    if (stream.headersSent) return breakOff(stream);
    stream.statusCode = 500;
    setTimeout(() => stream.writableEnded || breakOff(stream), TIME_TO_ANSWER).unref();
  }

  private get isStandard(): boolean {
    return this.stream === process.stdout || this.stream === process.stderr;
  }

  /** A stream whose reader has gone may never call back. */
  private waitFor(act: (done: (error?: Error) => void) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting = (error) => (error ? reject(error) : resolve());
      if (this.failure) reject(this.failure);
      else act(this.waiting);
    });
  }
}
