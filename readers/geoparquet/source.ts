import { closeSync, fstatSync, openSync } from "node:fs";
import { damaged } from "../../src/formats/geoparquet/faults.js";
import { readFully } from "../../src/formats/typed-table/read-fully.js";

export class Source {
  readonly size: number;
  private descriptor: number | undefined;
  private buffer = Buffer.alloc(0);

  constructor(path: string) {
    this.descriptor = openSync(path, "r");
    this.size = fstatSync(this.descriptor).size;
  }

  /** The bytes hold until the next call. */
  read(position: number, length: number): Buffer {
    if (position < 0 || position + length > this.size) throw damaged("a part lies outside the file", "truncated");
    if (length > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(length + (length >> 2));
    const bytes = this.buffer.subarray(0, length);
    if (readFully(this.descriptor ?? -1, bytes, position)) return bytes;
    throw damaged("the file became shorter while it was being read", "truncated");
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

/** Runs `read`, to which bytes that end early are damage in `part`. */
export function within<T>(part: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof RangeError ? damaged(`${part} ends early`) : error;
  }
}
