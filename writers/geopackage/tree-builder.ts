// Fills an empty table by writing its b-tree's pages (sqlite.org/fileformat2.html, sections 1.6 and 1.7). The rows come
// in the order of their keys, so each page is written once, and full.
import { localBytes, TABLE_INTERIOR, TABLE_LEAF } from "../../src/formats/geopackage/b-tree.js";
import { varintBytes, writeVarint } from "../../src/formats/geopackage/record.js";
import { copyBytes } from "../../src/io/buffers.js";
import type { Key } from "../typed-table/rows.js";
import { BRANCH, FIRST_OVERFLOW, LATER_OVERFLOW, type FreePages } from "./free-pages.js";

const [LEAF_HEAD_BYTES, INTERIOR_HEAD_BYTES, POINTER_BYTES, LINK_BYTES] = [8, 12, 2, 4];
const MOST_INTERIOR_CELL_BYTES = POINTER_BYTES + LINK_BYTES + 9;

interface Child {
  readonly page: number;
  readonly lastKey: Key;
}

/** For each row, `begin` it and `write` all of its record; then `finish`. */
export class TreeBuilder {
  /** The page being filled: pointers from its start, and cells from its end. */
  private readonly page: Buffer;
  private pointersEnd = LEAF_HEAD_BYTES;
  private cellsStart: number;
  private lastKey: Key = 0;
  private readonly leaves: Child[] = [];
  /** The overflow pages to which the leaf's cells point. */
  private chains: number[] = [];
  private readonly overflow: Buffer;
  private overflowPage = 0;
  /** Where the record goes on, how much of it fits there, and how much follows that. */
  private target: Buffer;
  private at = 0;
  private room = 0;
  private beyond = 0;

  constructor(
    private readonly free: FreePages,
    private readonly root: number,
  ) {
    this.cellsStart = free.pages.usable;
    this.page = this.target = Buffer.alloc(this.cellsStart);
    this.overflow = Buffer.alloc(this.cellsStart);
  }

  begin(key: Key, size: number): void {
    const { page } = this;
    if (this.overflowPage) this.endChain();
    const local = localBytes(size, page.length);
    const cellBytes = varintBytes(size) + varintBytes(key) + local + (local < size ? LINK_BYTES : 0);
    if (this.pointersEnd + POINTER_BYTES + cellBytes > this.cellsStart) this.endLeaf(this.free.take());
    this.at = writeVarint(page, writeVarint(page, this.addCell(cellBytes), size), key);
    this.room = local;
    this.beyond = size - local;
    this.lastKey = key;
  }

  write(bytes: Uint8Array, start: number, end: number): void {
    while (start < end) {
      if (this.room === 0) this.nextOverflow();
      const length = Math.min(this.room, end - start);
      copyBytes(bytes, start, (start += length), this.target, this.at);
      this.at += length;
      this.room -= length;
    }
  }

  finish(): void {
    const { free, root } = this;
    if (this.overflowPage) this.endChain();
    this.endLeaf(this.leaves.length ? free.take() : root);
    const most = Math.floor((this.page.length - INTERIOR_HEAD_BYTES) / MOST_INTERIOR_CELL_BYTES);
    for (let children = this.leaves; children.length > 1;) {
      // They are shared out evenly, since a page may not have a single child.
      const [level, count] = [children, Math.ceil(children.length / most)];
      const [first, pageOf] = [
        (i: number) => Math.floor((i * level.length) / count),
        () => (count > 1 ? free.take() : root),
      ];
      children = Array.from({ length: count }, (_, i) => this.interior(pageOf(), level.slice(first(i), first(i + 1))));
    }
  }

  /** Gives where it starts. */
  private addCell(size: number): number {
    const start = (this.cellsStart -= size);
    this.page[this.pointersEnd++] = start >> 8;
    this.page[this.pointersEnd++] = start;
    return start;
  }

  private nextOverflow(): void {
    const { free, overflow, overflowPage: previous } = this;
    if (this.beyond === 0) throw new Error("A record is longer than it was said to be.");
    const next = (this.overflowPage = free.take());
    this.target.writeUInt32BE(next, previous ? 0 : this.at);
    if (previous) {
      free.write(previous, overflow);
      free.link(next, LATER_OVERFLOW, previous);
    } else this.chains.push(next);
    this.target = overflow;
    this.at = LINK_BYTES;
    this.room = Math.min(this.beyond, overflow.length - LINK_BYTES);
    this.beyond -= this.room;
  }

  private endChain(): void {
    this.free.write(this.overflowPage, this.overflow.fill(0, 0, LINK_BYTES).fill(0, this.at));
    this.overflowPage = 0;
    this.target = this.page;
  }

  private endLeaf(number: number): void {
    this.endPage(number, TABLE_LEAF, LEAF_HEAD_BYTES);
    for (const chain of this.chains) this.free.link(chain, FIRST_OVERFLOW, number);
    this.chains = [];
    this.leaves.push({ page: number, lastKey: this.lastKey });
  }

  private interior(number: number, children: readonly Child[]): Child {
    const last = children[children.length - 1];
    this.pointersEnd = INTERIOR_HEAD_BYTES;
    for (const child of children) {
      const at = child === last ? LEAF_HEAD_BYTES : this.addCell(LINK_BYTES + varintBytes(child.lastKey));
      this.page.writeUInt32BE(child.page, at);
      if (child !== last) writeVarint(this.page, at + LINK_BYTES, child.lastKey);
      this.free.link(child.page, BRANCH, number);
    }
    this.endPage(number, TABLE_INTERIOR, INTERIOR_HEAD_BYTES);
    return { page: number, lastKey: last.lastKey };
  }

  private endPage(number: number, type: number, headBytes: number): void {
    const { page } = this;
    page[0] = type;
    page.writeUInt16BE((this.pointersEnd - headBytes) / POINTER_BYTES, 3);
    page.writeUInt16BE(this.cellsStart % 65_536, 5);
    this.free.write(number, page.fill(0, this.pointersEnd, this.cellsStart));
    this.pointersEnd = LEAF_HEAD_BYTES;
    this.cellsStart = page.length;
  }
}
