// SQLite leaves what was deleted or moved in the file's free space, where old coordinates would live on.
import { setImmediate as breathe } from "node:timers/promises";
import { TreePage, walkTree } from "../../../src/formats/geopackage/b-tree.js";
import { badPage, type PageSource } from "../../../src/formats/geopackage/pages.js";

const PAGES_BETWEEN_PAUSES = 4096;
const ZEROS = Buffer.alloc(65_536);

function clear(pages: PageSource, start: number, end: number): void {
  if (start >= end || pages.bytes.compare(ZEROS, 0, end - start, start, end) === 0) return;
  pages.bytes.fill(0, start, end);
  pages.changed(start);
}

/**
 * Zeroes the unused bytes of trees (sqlite.org/fileformat2.html, sections 1.6 and 1.7), and marks their pages as `seen`.
 * `roots` are their first pages.
 */
export async function scrub(pages: PageSource, roots: readonly number[], seen: Uint8Array): Promise<void> {
  const page = new TreePage(pages);
  let count = 0;
  for (const root of roots) {
    for (const walk = walkTree(page, root, seen); !walk.next().done;) {
      scrubTreePage(page, seen);
      if (++count % PAGES_BETWEEN_PAUSES === 0) await breathe();
    }
  }
}

export function scrubTreePage(page: TreePage, seen?: Uint8Array): void {
  const { pages } = page;
  const { bytes, usable } = pages;
  let firstCell = usable;
  for (let cell = 0; page.hasPayloads && cell < page.cells; cell++) {
    page.seek(cell);
    firstCell = Math.min(firstCell, page.start);
    if (page.local === page.size) continue;
    page.eachOverflow((number, at, from, to) => {
      if (seen && seen[number]++) throw badPage(number);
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
