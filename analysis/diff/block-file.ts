// A scratch file that is written in whole blocks, which a page cache takes in half the time of pieces of any length.
import { closeSync, openSync, writeFileSync } from "node:fs";
import { readScratch } from "../../src/io/spool.js";

const BLOCK_BYTES = 1 << 18;

/** `append` all, then `read`; in any case `close`. */
export class BlockFile {
  size = 0;
  private readonly descriptor: number;
  private readonly block = Buffer.allocUnsafeSlow(BLOCK_BYTES);
  private filled = 0;

  constructor(path: string) {
    this.descriptor = openSync(path, "wx+");
  }

  append(bytes: Uint8Array): void {
    this.size += bytes.length;
    let rest = bytes;
    for (let room; rest.length >= (room = BLOCK_BYTES - this.filled); rest = rest.subarray(room)) {
      this.put(rest.subarray(0, room));
      this.flush();
    }
    this.put(rest);
  }

  read(position: number, into: Buffer): void {
    if (this.filled > 0) this.flush();
    readScratch(into, this.descriptor, position);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private put(bytes: Uint8Array): void {
    this.block.set(bytes, this.filled);
    this.filled += bytes.length;
  }

  private flush(): void {
    // This call goes on until all is written, or tells why it cannot.
    writeFileSync(this.descriptor, this.block.subarray(0, this.filled));
    this.filled = 0;
  }
}
