// Lays loose cells out as the rows of a dBase table, as writers/shapefile/row-formatter.ts does.
import { DOT, MINUS, ZERO } from "../src/formats/geojson/syntax";
import { FIELD_TABLE, FIELD_TEXTS, OUTPUT } from "../src/kernel/layout";
import { END_OF_ROW } from "../src/kernel/loose-rows";
import { copy } from "./copy";

const LOWER_CASE_BIT = 0x20;

function copyExactly(to: usize, from: usize, end: usize): usize {
  const following = v128.load(to + (end - from));
  const next = copy(to, from, end);
  v128.store(next, following);
  return next;
}

function putNumber(start: usize, end: usize, cell: usize, width: i32, decimals: i32): void {
  const length = <i32>(end - start);
  let padding = decimals > 0 ? decimals + 1 : 0;
  for (let at = start; padding !== 0 && at < end; at++) {
    if (load<u8>(at) === DOT) padding = decimals + 1 - <i32>(end - at);
    if ((load<u8>(at) | LOWER_CASE_BIT) === "e".charCodeAt(0)) padding = 0;
  }
  const lacksPoint = padding > decimals;
  padding = lacksPoint && width - length < 2 ? 0 : max(0, min(padding, width - length));
  let to = copyExactly(cell + width - padding - length, start, end);
  if (lacksPoint && padding > 0) store<u8>(to++, DOT);
  while (to < cell + width) store<u8>(to++, ZERO);
}

/**
 * Writes `count` rows to OUTPUT: each the `copiedBytes` of its own at `copied`, the rest of the empty row in FIELD_TEXTS, and
 * over that its loose cells. FIELD_TABLE has each column's letter, place, width and decimals. Gives the next row's cells.
 */
export function formatRows(count: i32, copied: usize, cells: usize, copiedBytes: i32, rowBytes: i32): usize {
  for (let row: usize = OUTPUT; row < <usize>(OUTPUT + count * rowBytes); row += rowBytes, cells += 2) {
    copy(copy(row, copied, copied + copiedBytes), FIELD_TEXTS + copiedBytes, FIELD_TEXTS + rowBytes);
    copied += copiedBytes;
    while (load<u16>(cells) !== END_OF_ROW) {
      const entry = FIELD_TABLE + 16 * (((<i32>load<u8>(cells)) << 8) | load<u8>(cells, 1));
      const kind = load<i32>(entry);
      const start = cells + 3;
      let to = row + load<i32>(entry, 4);
      cells = start + load<u8>(cells, 2);
      if (kind === "C".charCodeAt(0)) copyExactly(to, start, cells);
      else if (kind === "N".charCodeAt(0)) putNumber(start, cells, to, load<i32>(entry, 8), load<i32>(entry, 12));
      else if (kind === "L".charCodeAt(0)) store<u8>(to, load<u8>(start) & ~LOWER_CASE_BIT);
      else for (let at = start; at < cells; at++) if (load<u8>(at) !== MINUS) store<u8>(to++, load<u8>(at));
    }
  }
  return cells;
}
