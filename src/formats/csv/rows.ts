import { counting } from "../../features/counting.js";
import { grown } from "../../features/geometry-builder.js";
import { loadKernel } from "../../kernel/kernel.js";
import { CELL_BOUNDS, ROW_TABLE, VERTICES } from "../../kernel/layout.js";
import { KernelText } from "../../kernel/text.js";
import { MAX_FIELDS } from "../limits.js";
import { RecentTexts } from "../recent-texts.js";
import { extentsOf, hasWideGap, placeWords } from "./alignment.js";
import { CR, LF, QUOTE, SPACE, TAB, isPadding, type AlignedColumn } from "./layout.js";

const PLAIN = 0;
const OPENING = 1;
const DELIMITER = 2;
const LINE_END = 3;
const WELL_QUOTED = /^"[^"]*"$/;

/** Two columns whose numbers the kernel parses on the way, which saves going over their bytes again. */
export interface PointColumns {
  readonly x: number;
  readonly y: number;
  readonly decimalMark: number;
}

const recentTexts = new RecentTexts();

export interface RowFault {
  readonly kind: "unclosed-quote" | "too-many-cells";
  readonly line: number;
}

/**
 * Finds the rows and cells of UTF-8 text, after RFC 4180 and as leniently as a spreadsheet: a quote opens a cell only
 * as its first byte after any padding, and is plain text elsewhere. Blank lines are no rows.
 */
export class Rows {
  bytes: Buffer = Buffer.alloc(0);
  /** The same bytes for the kernel; null without one, and for an aligned list. */
  kernelText: KernelText | null = null;
  count = 0;
  lineBreaks = 0;
  /** Rows of nothing but delimiters that were left out. */
  emptyRows = 0;
  /** Why the scan stopped early. */
  fault: RowFault | undefined;
  /** Cell `k` runs from `bounds[k]` up to `bounds[k + 1] - 1`, padding and quotes included. */
  bounds = new Uint32Array(1024);
  /** Per row, and one more: its first cell's index in `bounds`, where each row has one entry more than cells. */
  firstCells = new Uint32Array(257);
  /** Per row: the line on which it starts, from 1. */
  lines = new Uint32Array(257);
  /** Per row: x and y where the kernel has parsed them, else NaN. */
  points = new Float64Array(2 * 257);
  /** How many rows of an aligned list have a blank cell, or one of several words. */
  realigned = 0;
  /** Whether a row of an aligned list has fewer words than the list has columns. */
  hasShortRows = false;
  /** The rows of an aligned list that lack a cell, and whose places do not tell which. */
  readonly misaligned: number[] = [];
  /** The rows before `end` are all of this width, and the kernel has parsed their x and y. */
  private readonly parsed = { end: 0, width: 0 };
  private aligned: readonly AlignedColumn[] | undefined;
  private mayEndEarly = true;
  private readonly kinds = new Uint8Array(256);

  constructor(
    readonly delimiter: number,
    private readonly keepsEmptyRows = false,
    private readonly pointColumns: PointColumns = { x: -1, y: -1, decimalMark: -1 },
  ) {
    const { kinds } = this;
    kinds[QUOTE] = kinds[SPACE] = kinds[TAB] = OPENING;
    kinds[delimiter] = DELIMITER;
    if (delimiter === SPACE) kinds[TAB] = DELIMITER;
    kinds[CR] = kinds[LF] = LINE_END;
  }

  /** From now on, a word belongs to the column in which it stands. Rows that `mayEndEarly` need not be in line to do so. */
  alignTo(columns: readonly AlignedColumn[] | undefined, mayEndEarly = true): this {
    this.mayEndEarly = mayEndEarly;
    this.aligned = columns;
    return this;
  }

  /** `bytes` end with a line break, which spares the inner loops a test for the end. */
  scan(bytes: Buffer, mostRows = Infinity): this {
    this.bytes = bytes;
    this.count = this.lineBreaks = this.emptyRows = this.realigned = this.misaligned.length = this.parsed.end = 0;
    this.fault = undefined;
    this.hasShortRows = false;
    const kernel = this.aligned ? null : loadKernel();
    const text = (this.kernelText = kernel && new KernelText(kernel, bytes));
    for (let at = 0; at < bytes.length && this.count < mostRows;) {
      const next = text ? this.scanPlainRows(text, at, mostRows - this.count) : at;
      if (next > at) {
        at = next;
        continue;
      }
      const skipped = this.kinds[bytes[at]] === PLAIN ? -1 : this.endOfEmptyRow(at);
      at = skipped >= 0 ? skipped : this.scanRow(at);
      if (at < 0) break;
      if (this.aligned !== undefined && skipped < 0) this.alignLastRow(this.aligned);
      at += bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1;
      this.lineBreaks++;
    }
    return this;
  }

  width(row: number): number {
    return this.firstCells[row + 1] - this.firstCells[row] - 1;
  }

  /** The first row from `first` on that is not of `width` cells, or whose x and y the kernel has not both parsed. */
  endOfParsed(first: number, width: number): number {
    const { count, points, parsed } = this;
    let row = parsed.width === width ? Math.max(first, parsed.end) : first;
    while (row < count && this.width(row) === width && Number.isFinite(points[2 * row] + points[2 * row + 1])) row++;
    return row;
  }

  start(row: number): number {
    return this.bounds[this.firstCells[row]];
  }

  /** Where the row's line break is. */
  end(row: number): number {
    return this.bounds[this.firstCells[row + 1] - 1] - 1;
  }

  /** The start of cell `k` less its padding. */
  trimmedStart(k: number): number {
    const end = this.bounds[k + 1] - 1;
    let at = this.bounds[k];
    while (at < end && isPadding(this.bytes[at], this.delimiter)) at++;
    return at;
  }

  trimmedEnd(k: number, trimmedStart: number): number {
    let at = this.bounds[k + 1] - 1;
    while (at > trimmedStart && isPadding(this.bytes[at - 1], this.delimiter)) at--;
    return at;
  }

  /** The cell as written. */
  raw(row: number, column: number): string {
    const k = this.firstCells[row] + column;
    return this.bytes.toString("utf8", this.bounds[k], this.bounds[k + 1] - 1);
  }

  isQuoted(row: number, column: number): boolean {
    return column < this.width(row) && this.bytes[this.trimmedStart(this.firstCells[row] + column)] === QUOTE;
  }

  /** The cell less padding and quotes; empty where the row is too short. */
  text(row: number, column: number): string {
    if (column >= this.width(row)) return "";
    const k = this.firstCells[row] + column;
    const start = this.trimmedStart(k);
    const text = recentTexts.decode(this.bytes, start, this.trimmedEnd(k, start));
    if (this.bytes[start] !== QUOTE) return text;
    const inner = text.slice(1, -1);
    if (WELL_QUOTED.test(text)) return inner;
    // In `"Zum Hirsch" Gasthof` the quotes are part of the text.
    return text.endsWith('"') && !inner.replaceAll('""', "").includes('"') ? inner.replaceAll('""', '"') : text;
  }

  texts(row: number): string[] {
    return Array.from({ length: this.width(row) }, (_, column) => this.text(row, column));
  }

  /** Where the line that starts at `start` ends, if it is to be left out; else -1. */
  private endOfEmptyRow(start: number): number {
    const { bytes, delimiter } = this;
    let at = start;
    let hasCells = false;
    for (; bytes[at] === delimiter || isPadding(bytes[at], delimiter); at++) {
      hasCells ||= !isPadding(bytes[at], delimiter);
    }
    if (this.kinds[bytes[at]] !== LINE_END || (hasCells && this.keepsEmptyRows)) return -1;
    if (hasCells) this.emptyRows++;
    return at;
  }

  /** The fast path, for rows that lie on one line. Gives where the next row starts, which may be `start`. */
  private scanPlainRows(text: KernelText, start: number, mostRows: number): number {
    const { run, integers, doubles, results } = text.kernel;
    const { x, y, decimalMark } = this.pointColumns;
    const { count: first, parsed } = this;
    const firstBound = this.firstCells[first];
    const most = Math.min(mostRows, this.bytes.length);
    const next = run.scanRows(text.hold(start), text.end, start, firstBound, most, this.delimiter, x, y, decimalMark);
    const count = results[0];
    if (count === 0) return start;
    const endBound = integers[ROW_TABLE / 4 + count - 1];
    if (endBound > this.bounds.length) this.bounds = grown(this.bounds, endBound);
    this.bounds.set(integers.subarray(CELL_BOUNDS / 4, CELL_BOUNDS / 4 + endBound - firstBound), firstBound);
    this.reserveRows(count);
    this.firstCells.set(integers.subarray(ROW_TABLE / 4, ROW_TABLE / 4 + count), first + 1);
    this.points.set(doubles.subarray(VERTICES / 8, VERTICES / 8 + 2 * count), 2 * first);
    this.lines.set(counting(this.lineBreaks + 1, count), first);
    if (first === 0) parsed.width = results[1];
    if (first === parsed.end && results[1] === parsed.width) parsed.end += count;
    this.count += count;
    this.lineBreaks += count;
    return next - text.toAddress;
  }

  private reserveRows(more: number): void {
    const needed = this.count + more + 1;
    if (needed <= this.firstCells.length) return;
    this.firstCells = grown(this.firstCells, needed);
    this.lines = grown(this.lines, needed);
    this.points = grown(this.points, 2 * needed);
  }

  /** Gives where the row's line break is, or -1 on a fault. */
  private scanRow(start: number): number {
    const { bytes, kinds, count } = this;
    const first = this.firstCells[count];
    const line = this.lineBreaks + 1;
    let { bounds } = this;
    let slot = first;
    let at = start;
    for (let kind: number; ; at++) {
      if (slot + 2 > bounds.length) bounds = this.bounds = grown(bounds, 0);
      if (slot - first === MAX_FIELDS) return this.stop("too-many-cells", line);
      bounds[slot++] = at;
      if (kinds[bytes[at]] !== PLAIN && (at = this.pastOpening(at)) < 0) return -1;
      while ((kind = kinds[bytes[at]]) < DELIMITER) at++;
      if (kind === LINE_END) break;
      if (this.delimiter === SPACE && kinds[bytes[this.pastPadding(at)]] === LINE_END) {
        at = this.pastPadding(at);
        break;
      }
    }
    bounds[slot++] = at + 1;
    this.reserveRows(1);
    this.points[2 * count] = this.points[2 * count + 1] = NaN;
    this.lines[count] = line;
    this.firstCells[++this.count] = slot;
    return at;
  }

  /** Moves the bounds of the row just scanned, so that each cell is one of `columns`. */
  private alignLastRow(columns: readonly AlignedColumn[]): void {
    const row = this.count - 1;
    const first = this.firstCells[row];
    const width = this.width(row);
    if (width < columns.length) this.hasShortRows = true;
    let inPlace = 0;
    for (const most = Math.min(width, columns.length); inPlace < most; inPlace++) {
      const end = this.bounds[first + inPlace + 1] - 1 - this.bounds[first];
      if (end <= columns[inPlace].start || end > columns[inPlace].end) break;
    }
    if (inPlace === width) return;
    const words = extentsOf(this.bytes, this.bounds, first, width);
    const places = words && placeWords(words, columns);
    const isDoubtful = !places && width < columns.length;
    if (isDoubtful && (!this.mayEndEarly || (words && hasWideGap(words, columns)))) this.misaligned.push(row);
    if (!places || places.every((place, word) => place === word)) return;
    const old = this.bounds.slice(first, first + width + 1);
    const cells = places[width - 1] + 1;
    while (first + cells + 2 > this.bounds.length) this.bounds = grown(this.bounds, 0);
    for (let word = 0, column = 0; word < width; word++) {
      // A blank cell takes one byte of the gap, as its delimiter.
      for (let at = old[word]; column <= places[word]; column++) this.bounds[first + column] = at++;
    }
    this.bounds[first + cells] = old[width];
    this.firstCells[this.count] = first + cells + 1;
    this.realigned++;
  }

  private pastPadding(start: number): number {
    let at = start;
    while (isPadding(this.bytes[at], this.delimiter)) at++;
    return at;
  }

  /** Skips the padding and any quoted stretch with which a cell starts; -1 on a fault. */
  private pastOpening(start: number): number {
    const { bytes } = this;
    let at = this.pastPadding(start);
    if (bytes[at] !== QUOTE) return at;
    const line = this.lineBreaks + 1;
    for (at++; ; at++) {
      const byte = bytes[at];
      if (byte > QUOTE) continue;
      if (byte === QUOTE && bytes[++at] !== QUOTE) break;
      if (byte > CR) continue;
      if (at === bytes.length - 1) return this.stop("unclosed-quote", line);
      if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) this.lineBreaks++;
    }
    // A quote that runs over lines and closes in the middle of a cell was never meant to open one.
    const next = bytes[this.delimiter === SPACE ? at : this.pastPadding(at)];
    return this.lineBreaks >= line && this.kinds[next] < DELIMITER ? this.stop("unclosed-quote", line) : at;
  }

  private stop(kind: RowFault["kind"], line: number): number {
    this.fault = { kind, line };
    return -1;
  }
}
