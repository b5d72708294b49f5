// Lists whose columns are lined up with blanks, so that a cell may be blank or hold several words.
import { SPACE, TAB, type AlignedColumn } from "./layout.js";

/** The first character of a word and the one past its last, counted from the start of its line. */
export interface Extent {
  start: number;
  end: number;
}

export const overlaps = (a: Extent, b: Extent): boolean => a.start < b.end && b.start < a.end;

/** Where the `count` cells from `bounds[first]` stand; undefined if a tab leaves that open. */
export function extentsOf(bytes: Buffer, bounds: Uint32Array, first: number, count: number): Extent[] | undefined {
  const extents: Extent[] = [];
  for (let cell = first, at = bounds[first], position = 0; cell < first + count; cell++) {
    for (; bytes[at] === SPACE; at++) position++;
    if (bytes[at] === TAB) return undefined;
    const start = position;
    let end = position;
    for (; at < bounds[cell + 1] - 1; at++) {
      // UTF-8's continuation bytes take no room.
      if ((bytes[at] & 0xc0) !== 0x80) position++;
      if (bytes[at] !== SPACE) end = position;
    }
    extents.push({ start, end });
  }
  return extents;
}

/** The column of each word, or undefined if the words do not keep to the columns. */
export function placeWords(words: readonly Extent[], columns: readonly AlignedColumn[]): number[] | undefined {
  const places: number[] = [];
  let column = 0;
  for (const [index, word] of words.entries()) {
    const previous = places.at(-1) ?? -1;
    while (column < columns.length && columns[column].end <= word.start) column++;
    const isInside = column < columns.length && overlaps(word, columns[column]);
    if (isInside && column + 1 < columns.length && overlaps(word, columns[column + 1])) return undefined;
    const continuesText = index > 0 && columns[previous].isText && word.start === words[index - 1].end + 1;
    if (isInside && column > previous) places.push(column);
    else if (continuesText) places.push(previous);
    else return undefined;
  }
  // Words are joined only in a row that is surely in line: else the second may be a number that has moved left.
  const isInLine = (word: Extent, { start, end, isText }: AlignedColumn): boolean =>
    isText || word.start === start || word.end === end || (word.start > start && word.end < end);
  const joinsWords = places.some((place, index) => place === places[index - 1]);
  return !joinsWords || words.every((word, index) => isInLine(word, columns[places[index]])) ? places : undefined;
}

/** Whether some gap between the words is clearly wider than that between their columns, and so may be a blank cell. */
export function hasWideGap(words: readonly Extent[], columns: readonly AlignedColumn[]): boolean {
  const gap = (extents: readonly Extent[], index: number): number =>
    extents[index].start - (extents[index - 1]?.end ?? 0);
  return words.some((_, index) => gap(words, index) > gap(columns, index) + 2);
}
