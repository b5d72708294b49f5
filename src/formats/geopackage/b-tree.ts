// The pages and cells of SQLite's b-trees (sqlite.org/fileformat2.html, sections 1.6 and 1.7).
import type { ByteWriter } from "../../io/byte-writer.js";
import { FILE_HEADER_BYTES } from "./database.js";
import { badPage, type PageSource } from "./pages.js";
import { Varints } from "./record.js";

export const [INDEX_INTERIOR, TABLE_INTERIOR, INDEX_LEAF, TABLE_LEAF] = [2, 5, 10, 13];
const PAGE_TYPES = [TABLE_LEAF, TABLE_INTERIOR, INDEX_LEAF, INDEX_INTERIOR];
/** SQLite's own limit. */
const MOST_LEVELS = 20;

/** How much of a payload lies in its cell. The rest goes to overflow pages. */
export function localBytes(size: number, usable: number, type = TABLE_LEAF): number {
  const most = type === TABLE_LEAF ? usable - 35 : Math.floor(((usable - 12) * 64) / 255) - 23;
  if (size <= most) return size;
  const least = Math.floor(((usable - 12) * 32) / 255) - 23;
  const filling = least + ((size - least) % (usable - 4));
  return filling <= most ? filling : least;
}

/** One page of a tree, and one of its cells. Places count from the page's start. */
export class TreePage {
  number = 0;
  type = 0;
  cells = 0;
  header = 0;
  /** Where the cells' pointers end. */
  pointersEnd = 0;
  /** Of the cell: its key in a table, and its payload's size, start, and bytes on this page. */
  key = 0;
  size = 0;
  start = 0;
  local = 0;
  /** Where the payload starts in `pages.bytes`, until another page is asked for. */
  record = 0;
  private readonly varints = new Varints();

  constructor(readonly pages: PageSource) {}

  get isLeaf(): boolean {
    return this.type >= INDEX_LEAF;
  }

  /** How many rows of a table it holds. */
  get rows(): number {
    return this.type === TABLE_LEAF ? this.cells : 0;
  }

  get hasPayloads(): boolean {
    return this.type !== TABLE_INTERIOR;
  }

  open(number: number): void {
    const { pages } = this;
    this.number = number;
    this.header = number === 1 ? FILE_HEADER_BYTES : 0;
    const at = pages.at(number) + this.header;
    this.type = pages.bytes[at];
    this.cells = (pages.bytes[at + 3] << 8) | pages.bytes[at + 4];
    this.pointersEnd = this.header + (this.isLeaf ? 8 : 12) + 2 * this.cells;
    const isKnown = PAGE_TYPES.includes(this.type);
    if (!isKnown || this.pointersEnd > pages.usable) throw badPage(number);
  }

  children(): number[] {
    const { bytes } = this.pages;
    const page = this.pages.at(this.number);
    const left = Array.from({ length: this.cells }, (_, cell) => bytes.readUInt32BE(page + this.pointer(page, cell)));
    return [...left, bytes.readUInt32BE(page + this.header + 8)];
  }

  seek(cell: number): void {
    const { varints, pages } = this;
    const { bytes, usable } = pages;
    const page = pages.at(this.number);
    varints.at = page + this.pointer(page, cell) + (this.isLeaf ? 0 : 4);
    const size = (this.size = varints.next(bytes));
    if (this.type === TABLE_LEAF) this.key = varints.next(bytes);
    this.record = varints.at;
    this.start = varints.at - page;
    this.local = localBytes(size, usable, this.type);
    const end = this.start + this.local + (size > this.local ? 4 : 0);
    if (!(end <= usable && size <= pages.count * usable)) throw badPage(this.number);
  }

  /** Visits the rest of the cell's payload: each piece's page, its place in `pages.bytes`, and its range in the payload. */
  eachOverflow(visit: (page: number, at: number, from: number, to: number) => void): void {
    const { pages, size } = this;
    let link = pages.at(this.number) + this.start + this.local;
    for (let from = this.local; from < size; from += pages.usable - 4) {
      const page = pages.bytes.readUInt32BE(link);
      link = pages.at(page);
      visit(page, link + 4, from, Math.min(size, from + pages.usable - 4));
    }
  }

  private pointer(page: number, cell: number): number {
    const { bytes, usable } = this.pages;
    const at = page + this.pointersEnd - 2 * (this.cells - cell);
    const pointer = (bytes[at] << 8) | bytes[at + 1];
    if (pointer < this.pointersEnd || pointer > usable - 4) throw badPage(this.number);
    return pointer;
  }
}

/** Opens each page of a tree in `page`, parents first and leaves in order. */
export function* walkTree(page: TreePage, root: number, seen: Uint8Array): Generator<void> {
  const waiting = [[root]];
  while (waiting.length) {
    const number = waiting[waiting.length - 1].pop();
    if (number === undefined) {
      waiting.pop();
      continue;
    }
    page.open(number);
    if (seen[number]++ || waiting.length > MOST_LEVELS) throw badPage(number);
    if (!page.isLeaf) waiting.push(page.children().reverse());
    yield;
  }
}

/** In order, and without opening any but the first: all lie at the same depth. */
export function leavesOf(page: TreePage, root: number, seen: Uint8Array): number[] {
  const childrenOf = (number: number): number[] => {
    page.open(number);
    if (seen[number]++ || page.isLeaf) throw badPage(number);
    return page.children();
  };
  for (let level = [root]; ; level = level.flatMap(childrenOf)) {
    page.open(level[0]);
    if (page.isLeaf) return level;
  }
}

/** Goes through the rows on some pages of a table's tree. `page` is at the row's cell. */
export class RowCursor {
  readonly page: TreePage;
  private opened = 0;
  private cell = 0;

  constructor(
    pages: PageSource,
    private readonly numbers: readonly number[],
  ) {
    this.page = new TreePage(pages);
  }

  next(): boolean {
    const { page, numbers } = this;
    for (; this.cell === page.rows; this.cell = 0) {
      if (this.opened === numbers.length) return false;
      page.open(numbers[this.opened++]);
    }
    page.seek(this.cell++);
    return true;
  }

  copyRecord(out: ByteWriter): void {
    const { page } = this;
    const { bytes } = page.pages;
    const start = page.record;
    out.copy(bytes, start, start + page.local);
    if (page.local < page.size) page.eachOverflow((_page, at, from, to) => out.copy(bytes, at, at + to - from));
  }

  /** Where `size` bytes of the record, from `offset` on, lie in `pages.bytes`; -1 if they are on two pages. */
  placeOf(offset: number, size: number): number {
    const { page } = this;
    if (offset + size <= page.local) return page.record + offset;
    let place = -1;
    page.eachOverflow((_page, at, from, to) => {
      if (from <= offset && offset + size <= to) place = at + offset - from;
    });
    return place;
  }

  /** Overwrites the record, from `offset` on, with what lies from `start` up to `end` in `pages.bytes`. */
  overwrite(offset: number, start: number, end: number): void {
    const { page } = this;
    const { bytes } = page.pages;
    if (offset + end - start <= page.local) return void bytes.copyWithin(page.record + offset, start, end);
    const write = (_page: number, at: number, from: number, to: number): void => {
      const [first, last] = [Math.max(from, offset), Math.min(to, offset + end - start)];
      if (first < last) bytes.copyWithin(at + first - from, start + first - offset, start + last - offset);
    };
    write(page.number, page.record, 0, page.local);
    page.eachOverflow(write);
  }
}
