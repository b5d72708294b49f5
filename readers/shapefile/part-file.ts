import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { DatumflowError } from "../../src/features/errors.js";

export function truncated(reason: string, feature?: number): DatumflowError {
  const remedy = "The file was cut short or is damaged: copy or export the Shapefile again, with all its parts.";
  return new DatumflowError({ code: "truncated", reason, remedy, feature });
}

/** One part of a Shapefile. Reads are synchronous: for a small file, a trip through the thread pool costs far more. */
export class PartFile {
  readonly size: number;
  private descriptor: number | undefined;

  /** `label` is the extension, for messages. */
  constructor(
    path: string,
    private readonly label: string,
  ) {
    try {
      this.descriptor = openSync(path, "r");
    } catch (cause) {
      // That is no fault of this file, and has a remedy of its own.
      if ((cause as NodeJS.ErrnoException).code === "EMFILE") throw cause;
      const reason = `The ${label} cannot be opened: ${(cause as Error).message}.`;
      throw new DatumflowError({ code: "unreadable", reason, remedy: "Check the file's permissions." }, { cause });
    }
    const stats = fstatSync(this.descriptor);
    this.size = stats.isFile() ? stats.size : 0;
  }

  /** Up to `length` bytes: fewer at the end of the file. */
  read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, this.size - position)));
    this.readInto(bytes, 0, bytes.length, position);
    return bytes;
  }

  readInto(target: Uint8Array, offset: number, length: number, position: number): void {
    for (let done = 0; done < length;) {
      const count = readSync(this.descriptor ?? -1, target, offset + done, length - done, position + done);
      if (count === 0) throw truncated(`The ${this.label} became shorter while it was being read.`);
      done += count;
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
