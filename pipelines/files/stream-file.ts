import type { Writable } from "node:stream";
import { printable } from "../../src/features/printable.js";
import type { ClosableFile } from "./disk-file.js";
import { onFile } from "./system-errors.js";

const ignore = (): void => undefined;

/** Standard output, a named pipe or a device. */
export class StreamFile implements ClosableFile {
  size = 0;
  private readonly decoder = new TextDecoder();

  constructor(
    readonly path: string,
    private readonly stream: Writable,
  ) {
    // Each write reports its own failure.
    stream.off("error", ignore).on("error", ignore);
  }

  append(bytes: Uint8Array): Promise<void> {
    this.size += bytes.length;
    // A pipe gets the data as it is; a terminal would obey its control characters.
    const isTerminal = "isTTY" in this.stream && this.stream.isTTY === true;
    const sent = isTerminal ? printable(this.decoder.decode(bytes, { stream: true })) : bytes;
    const write = (): Promise<void> =>
      new Promise((resolve, reject) => this.stream.write(sent, (error) => (error ? reject(error) : resolve())));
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
