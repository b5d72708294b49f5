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

export interface PageSource {
  readonly bytes: Buffer;
  readonly count: number;
  /** The size of a page less what extensions reserve at its end. */
  readonly usable: number;
  /** Where the page lies in `bytes`, until another is asked for. Pages count from 1. */
  at(page: number): number;
  /** Notes that `bytes` were changed at this place. */
  changed(at: number): void;
}

export class Pages implements PageSource {
  readonly bytes = Buffer.allocUnsafeSlow(BLOCK_BYTES * CACHED_BLOCKS);
  count: number;
  readonly size: number;
  readonly usable: number;
  private descriptor: number | undefined;
  /** Where the pages end that are in the file. */
  private storedBytes: number;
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
    this.storedBytes = this.count * this.size;
  }

  at(page: number): number {
    if (page < 1 || page > this.count) throw badPage(page);
    const position = (page - 1) * this.size;
    const block = Math.floor(position / BLOCK_BYTES);
    const slot = block % CACHED_BLOCKS;
    if (this.blocks[slot] !== block) {
      this.store(slot);
      this.blocks[slot] = block;
      const stored = this.blockIn(slot, this.storedBytes);
      if (!readFully(this.descriptor ?? -1, stored, block * BLOCK_BYTES)) throw badPage(page);
    }
    return slot * BLOCK_BYTES + position - block * BLOCK_BYTES;
  }

  changed(at: number): void {
    this.isChanged[Math.floor(at / BLOCK_BYTES)] = 1;
  }

  /** Adds a page of zeros, and gives its number. */
  grow(): number {
    const at = this.at(++this.count);
    this.bytes.fill(0, at, at + this.size);
    this.changed(at);
    return this.count;
  }

  flush(): void {
    for (let slot = 0; slot < CACHED_BLOCKS; slot++) this.store(slot);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** As much of the block as lies before `end` in the file. */
  private blockIn(slot: number, end: number): Buffer {
    const length = Math.max(0, Math.min(BLOCK_BYTES, end - this.blocks[slot] * BLOCK_BYTES));
    return this.bytes.subarray(slot * BLOCK_BYTES, slot * BLOCK_BYTES + length);
  }

  private store(slot: number): void {
    if (!this.isChanged[slot]) return;
    const [block, position] = [this.blockIn(slot, this.count * this.size), this.blocks[slot] * BLOCK_BYTES];
    writeFully(this.descriptor ?? -1, block, position);
    this.storedBytes = Math.max(this.storedBytes, position + block.length);
    this.isChanged[slot] = 0;
  }
}

export function writeFully(descriptor: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length;)
    done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
}
