// The pages and cells of SQLite's b-trees (sqlite.org/fileformat2.html, sections 1.6 and 1.7).
import type { ByteWriter } from "../../io/byte-writer.js";
import { FILE_HEADER_BYTES } from "./database.js";
import { badPage, type Pages } from "./pages.js";
import { RecordColumn, Varints } from "./record.js";

const [INDEX_INTERIOR, TABLE_INTERIOR, INDEX_LEAF, TABLE_LEAF] = [2, 5, 10, 13];
const PAGE_TYPES = [TABLE_LEAF, TABLE_INTERIOR, INDEX_LEAF, INDEX_INTERIOR];
/** SQLite's own limit. */
const MOST_LEVELS = 20;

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
  private readonly varints = new Varints();

  constructor(private readonly pages: Pages) {}

  get isLeaf(): boolean {
    return this.type >= INDEX_LEAF;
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
    this.cells = pages.bytes.readUInt16BE(at + 3);
    this.pointersEnd = this.header + (this.isLeaf ? 8 : 12) + 2 * this.cells;
    const isKnown = PAGE_TYPES.includes(this.type);
    if (!isKnown || this.pointersEnd > pages.usable) throw badPage(number);
  }

  children(): number[] {
    if (this.isLeaf) return [];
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
    this.start = varints.at - page;
    const most = this.type === TABLE_LEAF ? usable - 35 : Math.floor(((usable - 12) * 64) / 255) - 23;
    this.local = size;
    if (size > most) {
      const least = Math.floor(((usable - 12) * 32) / 255) - 23;
      const filling = least + ((size - least) % (usable - 4));
      this.local = filling <= most ? filling : least;
    }
    const end = this.start + this.local + (size > most ? 4 : 0);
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
export function* walkTree(page: TreePage, root: number, seen: Uint8Array, level = 0): Generator<void> {
  page.open(root);
  if (seen[root]++ || level > MOST_LEVELS) throw badPage(root);
  const children = page.children();
  yield;
  for (const child of children) yield* walkTree(page, child, seen, level + 1);
}

/** Goes through the rows of a table whose keys lie between 0 and 2^53, in their order. */
export class RowCursor {
  key = -1;
  private readonly page: TreePage;
  private readonly walk: Generator<void>;
  private readonly column = new RecordColumn();
  private cell = 0;
  private cells = 0;

  constructor(
    private readonly pages: Pages,
    root: number,
  ) {
    this.page = new TreePage(pages);
    this.walk = walkTree(this.page, root, new Uint8Array(pages.count + 1));
  }

  next(): boolean {
    const { page } = this;
    while (this.cell === this.cells) if (!this.nextPage()) return false;
    page.seek(this.cell++);
    if (page.key <= this.key || !Number.isSafeInteger(page.key)) throw badPage(page.number);
    this.key = page.key;
    return true;
  }

  /** Uses the cursor up. */
  count(): number {
    let count = 0;
    while (this.nextPage()) count += this.cells;
    return count;
  }

  copyRecord(out: ByteWriter): void {
    const { page, pages } = this;
    const start = pages.at(page.number) + page.start;
    out.copy(pages.bytes, start, start + page.local);
    if (page.local < page.size) page.eachOverflow((_page, at, from, to) => out.copy(pages.bytes, at, at + to - from));
  }

  /** Overwrites a column's value where it lies. False, with nothing written, unless the new one is as long. */
  overwrite(index: number, source: Uint8Array, start: number, end: number): boolean {
    const { page, pages, column } = this;
    const record = pages.at(page.number) + page.start;
    if (!column.seek(pages.bytes, record, record + page.local, index) || column.size !== end - start) return false;
    if (column.offset + column.size > page.size) throw badPage(page.number);
    const write = (_page: number, at: number, from: number, to: number): void => {
      const first = Math.max(from, column.offset);
      const length = Math.min(to, column.offset + column.size) - first;
      if (length <= 0) return;
      const piece = new Uint8Array(source.buffer, source.byteOffset + start + first - column.offset, length);
      pages.bytes.set(piece, at + first - from);
      pages.changed(at);
    };
    write(page.number, record, 0, page.local);
    if (column.offset + column.size > page.local) page.eachOverflow(write);
    return true;
  }

  private nextPage(): boolean {
    const { page } = this;
    if (this.walk.next().done) return false;
    if (page.type !== TABLE_LEAF && page.type !== TABLE_INTERIOR) throw badPage(page.number);
    this.cell = 0;
    this.cells = page.isLeaf ? page.cells : 0;
    return true;
  }
}
