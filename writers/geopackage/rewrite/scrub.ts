// SQLite leaves what was deleted or moved in the file's free space, where old coordinates would live on.
import { setImmediate as breathe } from "node:timers/promises";
import { TreePage, walkTree } from "../../../src/formats/geopackage/b-tree.js";
import { badPage, Pages } from "../../../src/formats/geopackage/pages.js";

const FIRST_FREE_TRUNK_AT = 32;
const PAGES_BETWEEN_PAUSES = 4096;
const ZEROS = Buffer.alloc(65_536);

function clear(pages: Pages, start: number, end: number): void {
  if (start >= end || pages.bytes.compare(ZEROS, 0, end - start, start, end) === 0) return;
  pages.bytes.fill(0, start, end);
  pages.changed(start);
}

/** Zeroes all unused bytes (sqlite.org/fileformat2.html, sections 1.5 to 1.7). `roots` are the first pages of all trees. */
export async function scrub(path: string, roots: readonly number[]): Promise<void> {
  const pages = new Pages(path, "r+");
  try {
    // In a damaged file, a page could be both in use and free.
    const seen = new Uint8Array(pages.count + 1);
    const page = new TreePage(pages);
    let count = 0;
    for (const root of roots) {
      for (const walk = walkTree(page, root, seen); !walk.next().done;) {
        scrubTreePage(pages, page, seen);
        if (++count % PAGES_BETWEEN_PAUSES === 0) await breathe();
      }
    }
    scrubFreePages(pages, seen);
    pages.flush();
  } finally {
    pages.close();
  }
}

function scrubTreePage(pages: Pages, page: TreePage, seen: Uint8Array): void {
  const { bytes, usable } = pages;
  let firstCell = usable;
  for (let cell = 0; page.hasPayloads && cell < page.cells; cell++) {
    page.seek(cell);
    firstCell = Math.min(firstCell, page.start);
    if (page.local === page.size) continue;
    page.eachOverflow((number, at, from, to) => {
      if (seen[number]++) throw badPage(number);
      clear(pages, at + to - from, at + usable - 4);
    });
  }
  const at = pages.at(page.number);
  let end = bytes.readUInt16BE(at + page.header + 5) || 65_536;
  if (end > firstCell) throw badPage(page.number);
  clear(pages, at + page.pointersEnd, at + end);
  for (let block = bytes.readUInt16BE(at + page.header + 1); block; block = bytes.readUInt16BE(at + block)) {
    if (block < end || block + 4 > usable) throw badPage(page.number);
    end = block + Math.max(4, bytes.readUInt16BE(at + block + 2));
    if (end > usable) throw badPage(page.number);
    clear(pages, at + block + 4, at + end);
  }
}

function scrubFreePages(pages: Pages, seen: Uint8Array): void {
  const { bytes, usable } = pages;
  for (let trunk = bytes.readUInt32BE(pages.at(1) + FIRST_FREE_TRUNK_AT); trunk;) {
    const at = pages.at(trunk);
    const count = bytes.readUInt32BE(at + 4);
    if (seen[trunk]++ || 8 + 4 * count > usable) throw badPage(trunk);
    const leaves = Array.from({ length: count }, (_, i) => bytes.readUInt32BE(at + 8 + 4 * i));
    clear(pages, at + 8 + 4 * count, at + usable);
    trunk = bytes.readUInt32BE(at);
    for (const leaf of leaves.sort((a, b) => a - b)) {
      const start = pages.at(leaf);
      if (seen[leaf]++) throw badPage(leaf);
      clear(pages, start, start + usable);
    }
  }
}
