// An SQLite file as pages (sqlite.org/fileformat2.html, section 1), for the work that is slow or impossible through SQL.
import { closeSync, fstatSync, openSync, writeSync } from "node:fs";
import type { DatumflowError } from "../../features/errors.js";
import { readFully } from "../typed-table/read-fully.js";
import { damaged, FILE_HEADER_BYTES, pageSizeOf } from "./database.js";

/** Pages are read and written in blocks, each of which has one place in the cache. The largest page fills one. */
const BLOCK_BYTES = 65_536;
const CACHED_BLOCKS = 32;
const RESERVED_BYTES_AT = 20;

export function badPage(page: number): DatumflowError {
  return damaged(`The GeoPackage cannot be read: its page ${page} is damaged.`);
}

export class Pages {
  readonly bytes = Buffer.allocUnsafeSlow(BLOCK_BYTES * CACHED_BLOCKS);
  readonly count: number;
  readonly size: number;
  /** The size less what extensions reserve at a page's end. */
  readonly usable: number;
  private descriptor: number | undefined;
  private readonly blocks = new Int32Array(CACHED_BLOCKS).fill(-1);
  private readonly isChanged = new Uint8Array(CACHED_BLOCKS);

  /** SQLite must have accepted the file's header. */
  constructor(path: string, flags: "r" | "r+") {
    this.descriptor = openSync(path, flags);
    const header = Buffer.alloc(FILE_HEADER_BYTES);
    readFully(this.descriptor, header, 0);
    this.size = pageSizeOf(header);
    this.usable = this.size - header[RESERVED_BYTES_AT];
    this.count = Math.floor(fstatSync(this.descriptor).size / this.size);
  }

  /** Where the page lies in `bytes`, until another is asked for. Pages count from 1. */
  at(page: number): number {
    if (page < 1 || page > this.count) throw badPage(page);
    const position = (page - 1) * this.size;
    const block = Math.floor(position / BLOCK_BYTES);
    const slot = block % CACHED_BLOCKS;
    if (this.blocks[slot] !== block) {
      this.store(slot);
      this.blocks[slot] = block;
      if (!readFully(this.descriptor ?? -1, this.blockIn(slot), block * BLOCK_BYTES)) throw badPage(page);
    }
    return slot * BLOCK_BYTES + position - block * BLOCK_BYTES;
  }

  /** Notes that `bytes` were changed at this place. */
  changed(at: number): void {
    this.isChanged[Math.floor(at / BLOCK_BYTES)] = 1;
  }

  flush(): void {
    for (let slot = 0; slot < CACHED_BLOCKS; slot++) this.store(slot);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private blockIn(slot: number): Buffer {
    const length = Math.min(BLOCK_BYTES, this.count * this.size - this.blocks[slot] * BLOCK_BYTES);
    return this.bytes.subarray(slot * BLOCK_BYTES, slot * BLOCK_BYTES + length);
  }

  private store(slot: number): void {
    if (!this.isChanged[slot]) return;
    const block = this.blockIn(slot);
    for (let done = 0; done < block.length;) {
      done += writeSync(
        this.descriptor ?? -1,
        block,
        done,
        block.length - done,
        this.blocks[slot] * BLOCK_BYTES + done,
      );
    }
    this.isChanged[slot] = 0;
  }
}
