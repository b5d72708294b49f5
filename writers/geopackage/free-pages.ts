// Which pages of a file are in use, and for what (sqlite.org/fileformat2.html, sections 1.3 to 1.5 and 1.8).
import { badPage, type Pages } from "../../src/formats/geopackage/pages.js";

const [PAGE_COUNT_AT, FIRST_TRUNK_AT, FREE_COUNT_AT, LARGEST_ROOT_AT] = [28, 32, 36, 52];
/** The page that holds this byte is never used. */
const LOCK_BYTE = 1 << 30;
/** What a page is, in the pointer map of a file with auto_vacuum. */
export const [FIRST_OVERFLOW, LATER_OVERFLOW, BRANCH] = [3, 4, 5];
const MAP_ENTRY_BYTES = 5;

/** Whether SQLite may move pages when it edits the file. */
export function hasAutoVacuum(pages: Pages): boolean {
  return pages.bytes.readUInt32BE(pages.at(1) + LARGEST_ROOT_AT) !== 0;
}

/** Hands out the free pages of a file that SQLite has closed, and then new ones. */
export class FreePages {
  /** The next comes last. */
  private readonly free: number[] = [];
  private readonly hasMap: boolean;
  private readonly lockPage: number;

  /** `seen` marks the pages that are in use: in a damaged file, one could be free as well. */
  constructor(
    readonly pages: Pages,
    seen: Uint8Array = new Uint8Array(pages.count + 1),
  ) {
    const { bytes, usable } = pages;
    this.hasMap = hasAutoVacuum(pages);
    this.lockPage = LOCK_BYTE / pages.size + 1;
    const add = (page: number): void => {
      if (page < 2 || page > pages.count || seen[page]++ || this.isReserved(page)) throw badPage(page);
      this.free.push(page);
    };
    for (let trunk = bytes.readUInt32BE(pages.at(1) + FIRST_TRUNK_AT); trunk;) {
      add(trunk);
      const at = pages.at(trunk);
      const count = bytes.readUInt32BE(at + 4);
      if (8 + 4 * count > usable) throw badPage(trunk);
      for (let i = 0; i < count; i++) add(bytes.readUInt32BE(at + 8 + 4 * i));
      trunk = bytes.readUInt32BE(at);
    }
    this.free.sort((a, b) => b - a);
  }

  take(): number {
    let page = this.free.pop() ?? this.pages.grow();
    while (this.isReserved(page)) page = this.pages.grow();
    return page;
  }

  write(page: number, content: Uint8Array): void {
    const at = this.pages.at(page);
    this.pages.bytes.set(content, at);
    this.pages.changed(at);
  }

  /** Says what a page that was taken has become, and which points to it. */
  link(page: number, kind: number, parent: number): void {
    if (!this.hasMap) return;
    const { pages } = this;
    const map = this.mapOf(page);
    const at = pages.at(map) + MAP_ENTRY_BYTES * (page - map - 1);
    pages.bytes[at] = kind;
    pages.bytes.writeUInt32BE(parent, at + 1);
    pages.changed(at);
  }

  /** Lists the pages that are still free, and zeroes them, so that nothing old lives on there. */
  finish(): void {
    const { pages, free } = this;
    const content = Buffer.alloc(pages.usable);
    const count = free.length;
    let trunk = 0;
    while (free.length) {
      // Older versions of SQLite refuse a trunk that uses its last six entries.
      const [next, ...leaves] = free.splice(-Math.floor(pages.usable / 4 - 7)).reverse();
      for (const leaf of leaves) this.write(leaf, content);
      [trunk, leaves.length, ...leaves].forEach((number, i) => content.writeUInt32BE(number, 4 * i));
      this.write((trunk = next), content);
      content.fill(0);
    }
    const header = pages.at(1);
    pages.bytes.writeUInt32BE(pages.count, header + PAGE_COUNT_AT);
    pages.bytes.writeUInt32BE(trunk, header + FIRST_TRUNK_AT);
    pages.bytes.writeUInt32BE(count, header + FREE_COUNT_AT);
    pages.changed(header);
    pages.flush();
  }

  private isReserved(page: number): boolean {
    return page === this.lockPage || (this.hasMap && page === this.mapOf(page));
  }

  private mapOf(page: number): number {
    const map = page - ((page - 2) % (Math.floor(this.pages.usable / MAP_ENTRY_BYTES) + 1));
    return map === this.lockPage ? map + 1 : map;
  }
}
