import { closeSync, fstatSync, openSync } from "node:fs";
import { DatumflowError } from "../../src/features/errors.js";
import { takeBytes } from "../../src/io/buffers.js";
import { readFully } from "../../src/formats/typed-table/read-fully.js";

export function damaged(code: "truncated" | "bad-flatgeobuf", reason: string, feature?: number): DatumflowError {
  const remedy = "The file was cut short or is damaged: copy or export it again.";
  return new DatumflowError({ code, reason, remedy, feature });
}

export class Source {
  readonly size: number;
  private readonly descriptor: number;
  private isOpen = true;

  constructor(path: string) {
    this.descriptor = openSync(path, "r");
    this.size = fstatSync(this.descriptor).size;
  }

  /** Up to `length` bytes, fewer at the end of the file, on a buffer that can be transferred. */
  read(position: number, length: number): Buffer {
    const available = Math.max(0, Math.min(length, this.size - position));
    const bytes = takeBytes(available).subarray(0, available);
    if (readFully(this.descriptor, bytes, position)) return bytes;
    throw damaged("truncated", "The file became shorter while it was being read.");
  }

  close(): void {
    if (this.isOpen) closeSync(this.descriptor);
    this.isOpen = false;
  }
}
