import type { Writable } from "node:stream";
import type { ClosableFile } from "./disk-file.js";
import { onFile } from "./system-errors.js";

const ignore = (): void => undefined;

/** Standard output, a named pipe or a device. */
export class StreamFile implements ClosableFile {
  size = 0;

  constructor(
    readonly path: string,
    private readonly stream: Writable,
  ) {
    // Each write reports its own failure.
    stream.off("error", ignore).on("error", ignore);
  }

  append(bytes: Uint8Array): Promise<void> {
    this.size += bytes.length;
    const write = (): Promise<void> =>
      new Promise((resolve, reject) => this.stream.write(bytes, (error) => (error ? reject(error) : resolve())));
    return onFile(this.path, write);
  }

  writeAt(): Promise<void> {
    throw new Error("A stream cannot be rewritten.");
  }

  finish(): Promise<void> {
    return this.close();
  }

  async close(): Promise<void> {
    if (this.stream !== process.stdout) this.stream.destroy();
  }
}
