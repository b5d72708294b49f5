// Fills an empty table by writing its b-tree's pages (sqlite.org/fileformat2.html, sections 1.6 and 1.7). The rows come
// in the order of their keys, so each page is written once, and full.
import { localBytes, TABLE_INTERIOR, TABLE_LEAF } from "../../src/formats/geopackage/b-tree.js";
import { varintBytes, Varints, writeVarint } from "../../src/formats/geopackage/record.js";
import { copyBytes } from "../../src/io/buffers.js";
import type { Key } from "../typed-table/rows.js";
import { BRANCH, FIRST_OVERFLOW, LATER_OVERFLOW, type FreePages } from "./free-pages.js";

const [LEAF_HEAD_BYTES, INTERIOR_HEAD_BYTES, POINTER_BYTES, LINK_BYTES] = [8, 12, 2, 4];
const MOST_INTERIOR_CELL_BYTES = POINTER_BYTES + LINK_BYTES + 9;

interface Child {
  readonly page: number;
  /** As it is stored, a character for each byte. */
  readonly lastKey: string;
}

/** For each row, `begin` it and `write` all of its record, or else `addCells`; then `finish`. */
export class TreeBuilder {
  /** The cells of the page being filled, one after another, and where each starts. */
  private readonly cells: Buffer;
  private readonly starts: Int32Array;
  private count = 0;
  private length = 0;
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
    this.cells = this.target = Buffer.alloc(free.pages.usable);
    this.overflow = Buffer.alloc(this.cells.length);
    this.starts = new Int32Array(this.cells.length >> 2);
  }

  /** The largest record that needs no overflow pages. */
  get mostLocalBytes(): number {
    return this.cells.length - 35;
  }

  begin(key: Key, size: number): void {
    const { cells } = this;
    if (this.overflowPage) this.endChain();
    const local = localBytes(size, cells.length);
    const cellBytes = varintBytes(size) + varintBytes(key) + local + (local < size ? LINK_BYTES : 0);
    if (!this.fits(cellBytes)) this.endLeaf(this.free.take());
    this.at = writeVarint(cells, writeVarint(cells, this.addCell(cellBytes), size), key);
    this.room = local;
    this.beyond = size - local;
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

  /** Adds finished cells that need no overflow pages. They lie one after another, and end at `ends`. */
  addCells(bytes: Uint8Array, ends: Int32Array): void {
    if (this.overflowPage) this.endChain();
    for (let cell = 0; cell < ends.length;) {
      const [start, at] = [cell && ends[cell - 1], this.length];
      cell = this.addFitting(ends, cell, start);
      this.cells.set(bytes.subarray(start, start + this.length - at), at);
      if (cell < ends.length) this.endLeaf(this.free.take());
    }
  }

  finish(): void {
    const { free, root } = this;
    if (this.overflowPage) this.endChain();
    this.endLeaf(this.leaves.length ? free.take() : root);
    const most = Math.floor((this.cells.length - INTERIOR_HEAD_BYTES) / MOST_INTERIOR_CELL_BYTES);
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

  private fits(cellBytes: number): boolean {
    return LEAF_HEAD_BYTES + POINTER_BYTES * (this.count + 1) + this.length + cellBytes <= this.cells.length;
  }

  /** Gives where it starts. */
  private addCell(size: number): number {
    this.starts[this.count++] = this.length;
    return (this.length += size) - size;
  }

  /** Gives the first cell for which the leaf has no room. */
  private addFitting(ends: Int32Array, cell: number, start: number): number {
    for (; cell < ends.length && this.fits(ends[cell] - start); start = ends[cell++]) this.addCell(ends[cell] - start);
    return cell;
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
    this.target = this.cells;
  }

  private endLeaf(number: number): void {
    const lastKey = this.count ? keyOfCell(this.cells, this.starts[this.count - 1]) : "";
    this.endPage(number, undefined);
    for (const chain of this.chains) this.free.link(chain, FIRST_OVERFLOW, number);
    this.chains = [];
    this.leaves.push({ page: number, lastKey });
  }

  private interior(number: number, children: readonly Child[]): Child {
    const last = children[children.length - 1];
    for (const { page, lastKey } of children) {
      this.free.link(page, BRANCH, number);
      if (page === last.page) continue;
      const at = this.cells.writeUInt32BE(page, this.addCell(LINK_BYTES + lastKey.length));
      this.cells.write(lastKey, at, "latin1");
    }
    this.endPage(number, last.page);
    return { page: number, lastKey: last.lastKey };
  }

  /** The cells go to the page's end. A leaf has no `lastChild`. */
  private endPage(number: number, lastChild: number | undefined): void {
    const { pages } = this.free;
    const { bytes } = pages;
    const { count, length, starts } = this;
    const [page, content] = [pages.at(number), pages.usable - length];
    bytes.fill(0, page, page + content).set(this.cells.subarray(0, length), page + content);
    bytes[page] = lastChild ? TABLE_INTERIOR : TABLE_LEAF;
    bytes.writeUInt16BE(count, page + 3);
    bytes.writeUInt16BE(content % 65_536, page + 5);
    if (lastChild) bytes.writeUInt32BE(lastChild, page + LEAF_HEAD_BYTES);
    writePointers(
      bytes,
      page + (lastChild ? INTERIOR_HEAD_BYTES : LEAF_HEAD_BYTES),
      starts.subarray(0, count),
      content,
    );
    pages.changed(page);
    this.count = this.length = 0;
  }
}

function writePointers(bytes: Buffer, at: number, starts: Int32Array, content: number): void {
  for (let cell = 0; cell < starts.length; cell++) {
    bytes[at++] = (content + starts[cell]) >> 8;
    bytes[at++] = content + starts[cell];
  }
}

function keyOfCell(cells: Buffer, start: number): string {
  const varints = new Varints();
  varints.at = start;
  varints.next(cells);
  const key = varints.at;
  varints.next(cells);
  return cells.toString("latin1", key, varints.at);
}
