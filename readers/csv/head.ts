// What the first lines of a file tell: the delimiter, the header, and where the rows start.
import { DatumflowError } from "../../src/features/errors.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import {
  CR,
  LF,
  SPACE,
  TAB,
  parseDelimiter,
  type SubheaderRow,
  type WrittenCell,
} from "../../src/formats/csv/layout.js";
import { Rows } from "../../src/formats/csv/rows.js";
import { MAX_RECORD_BYTES } from "../../src/formats/limits.js";
import { parseGridReference } from "../../src/geodesy/read-grid-references.js";
import { readAt } from "../../src/io/text-file.js";
import { looksLikeCoordinate } from "./coordinates.js";
import { rowFault } from "./faults.js";
import { namesGeometry, type Table } from "./geometry-columns.js";
import { holdsReferences } from "./references.js";
import { coordinatesIn, isNumberedLike, isRowWithoutLocation } from "./row-likeness.js";
import { refuseServerAnswer } from "./server-answer.js";
import { countLineBreaks, type Span } from "./splitter.js";
import { plainCells, strayQuote } from "./stray-quotes.js";
import { isUnitsRow, subheaderRows } from "./subheader.js";

export interface Head {
  readonly delimiter: number;
  readonly lineEnd: string;
  readonly preamble: string;
  /** The lines with text that were found above the table. */
  readonly titles: number;
  /** The line of the first title that could be a row of data. */
  readonly doubtfulTitle: number | undefined;
  readonly header: WrittenCell[] | null;
  readonly subheader: readonly SubheaderRow[];
  /** The bytes and the line breaks before the first row of data. */
  readonly length: number;
  readonly lineBreaks: number;
}

const MOST_ROWS = 200;
const MOST_TITLES = 100;
/** Within so many lines, even one that looks like data may stand above a header. */
const FEW_TITLES = 10;
/** Each with its merit where the rows fit several: a comma is often in the text, and blanks nearly always. */
const DELIMITERS = [
  ["\t", 0.03],
  [";", 0.02],
  ["|", 0.01],
  [",", 0],
  [" ", -0.35],
] as const;

export function readHead(span: Span, options: CsvReadOptions): Head {
  const bytes = firstLines(span, options.skipLines ?? 0);
  let start = pastLines(bytes, 0, options.skipLines ?? 0);
  const stated = /^"?sep=([^\w"\r\n])"?[,;\t]*[\r\n]/i.exec(bytes.toString("latin1", start, start + 200));
  if (stated) start = pastLines(bytes, start, 1);
  const text = bytes.subarray(start);
  refuseServerAnswer(text.toString("utf8", 0, 16 << 10));
  const given = options.delimiter ?? stated?.[1];
  const { rows, table, first, hasHeader } =
    given === undefined ? bestReading(text, options) : readWith(text, parseDelimiter(given), options);
  const skipped = countLineBreaks(bytes.subarray(0, start));
  if (rows.count === 0) {
    throw rows.fault ? rowFault({ ...rows.fault, line: rows.fault.line + skipped }) : emptyFile();
  }
  const end = start + rows.end(first);
  const below = table.slice(first + 1);
  const width = commonestWidth(below);
  const subheader = Array.from({ length: hasHeader ? subheaderRows(below) : 0 }, (_, row) => ({
    cells: writtenCells(rows, first + 1 + row),
    isUnits: isUnitsRow(below[row], []),
  }));
  const last = first + subheader.length;
  const length = hasHeader ? pastLines(bytes, start + rows.end(last), 1) : start + rows.start(first);
  const isRow = (cells: readonly string[]): boolean => cells.length >= width && isData(cells, options);
  for (let row = 0; row < first + Number(hasHeader); row++) {
    const lines = text.toString("utf8", rows.start(row), rows.end(row)).split(/\r\n|\r|\n/);
    if (lines.slice(1).some((line) => isRow(plainCells(line, rows.delimiter)))) {
      throw new DatumflowError({ ...strayQuote(lines.length), line: skipped + rows.lines[row] });
    }
  }
  const doubtful = table.slice(0, first).findIndex((cells) => !/^(#|\/\/)/.test(cells[0]) && isRow(cells));
  return {
    delimiter: rows.delimiter,
    lineEnd: bytes.toString("latin1", end, pastLines(bytes, end, 1)),
    preamble: bytes.toString("utf8", 0, start + rows.start(first)),
    titles: first,
    doubtfulTitle: doubtful < 0 ? undefined : skipped + rows.lines[doubtful],
    header: hasHeader ? headerCells(rows, first, width) : null,
    subheader,
    length: Math.min(length, span.end - span.start),
    lineBreaks: countLineBreaks(bytes.subarray(0, length)),
  };
}

function writtenCells(rows: Rows, row: number): WrittenCell[] {
  return rows.texts(row).map((text, column) => ({ raw: rows.raw(row, column), text }));
}

function headerCells(rows: Rows, row: number, width: number): Head["header"] {
  const cells = writtenCells(rows, row);
  // In "# x y z" the first sign marks a comment, and names no column.
  if (rows.delimiter !== SPACE || cells[0].text !== "#" || cells.length !== width + 1 || width === 0) return cells;
  return [{ raw: `${cells[0].raw} ${cells[1].raw}`, text: cells[1].text }, ...cells.slice(2)];
}

/** Whole lines from the start of the file, enough to work out its layout. */
function firstLines({ file, start, end }: Span, skipped: number): Buffer {
  for (let size = 64 << 10; ; size *= 4) {
    const bytes = readAt(file, start, Buffer.allocUnsafe(Math.min(size, end - start)));
    if (bytes.subarray(0, 1024).filter((byte) => byte < TAB).length > 3) throw notText();
    const isAll = size >= end - start;
    const lines = isAll ? bytes : bytes.subarray(0, 1 + Math.max(bytes.lastIndexOf(LF), bytes.lastIndexOf(CR, -2)));
    const enough = skipped + (size < 1 << 20 ? 20 : 2);
    if (isAll || size >= MAX_RECORD_BYTES || pastLines(lines, 0, enough - 1) < lines.length) {
      return lines.at(-1) === LF || lines.at(-1) === CR ? lines : Buffer.concat([lines, Buffer.of(LF)]);
    }
  }
}

function pastLines(bytes: Buffer, start: number, count: number): number {
  let at = start;
  for (let left = count; left > 0 && at < bytes.length; at++) {
    if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) left--;
  }
  return at;
}

interface Reading {
  readonly rows: Rows;
  readonly table: Table;
  /** The first row that is no title. */
  readonly first: number;
  readonly hasHeader: boolean;
  readonly isGeometryNamed: boolean;
  /** Whether it is named as a column of grid references, whose blanks would also part them into numbers. */
  readonly hasReferences?: boolean;
}

export function commonestWidth(table: Table): number {
  const counts = new Map<number, number>();
  for (const { length } of table) counts.set(length, (counts.get(length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

function readWith(text: Buffer, delimiter: number, options: CsvReadOptions): Reading {
  const rows = new Rows(delimiter).scan(text, MOST_ROWS);
  const table = Array.from({ length: rows.count }, (_, row) => rows.texts(row));
  const top = table.slice(0, options.skipLines === undefined ? MOST_TITLES : 1);
  const width = commonestWidth(table);
  const named = options.header === false ? undefined : namingRow(top, width, options);
  if (named !== undefined) return { rows, table, first: named, hasHeader: true, isGeometryNamed: true };
  const first = top.findIndex(
    (cells, row) =>
      cells.length === width && cells.some((_, column) => holdsReferences(cells, table.slice(row + 1), column)),
  );
  if (first >= 0 && options.header !== false)
    return { rows, table, first, hasHeader: true, isGeometryNamed: true, hasReferences: true };
  return { rows, table, ...unnamedStart(top, table, delimiter, options), isGeometryNamed: false };
}

/** Those of the options that give a column by its number from 1. */
function columnNumbers(...columns: (string | number | undefined)[]): number[] {
  return columns.map(Number).filter((column) => Number.isInteger(column) && column > 0);
}

function isData(cells: readonly string[], { x, y, gridReference }: CsvReadOptions): boolean {
  if (columnNumbers(gridReference).some((column) => parseGridReference(cells[column - 1] ?? ""))) return true;
  const numbered = columnNumbers(x, y);
  if (numbered.length === 0 || cells.length < Math.max(...numbered)) return coordinatesIn(cells) >= 2;
  return numbered.some((column) => looksLikeCoordinate(cells[column - 1]));
}

/** In `54.5 N 9.5 E` the letters are no names of columns. */
function withoutHemispheres(cells: readonly string[]): string[] {
  const followsAngle = (column: number): boolean => /\d([.,]\d+|[°'"])$/.test(cells[column - 1] ?? "");
  return cells.map((cell, column) => (/^[NE]\W*$/.test(cell) && followsAngle(column) ? "" : cell));
}

/** The row that names the geometry. A title may have such words too, but seldom the table's width. */
function namingRow(top: Table, width: number, options: CsvReadOptions): number | undefined {
  let other: number | undefined;
  let isBelowRow = false;
  for (const [row, cells] of top.entries()) {
    const isFull = cells.length === width;
    // Below what could be the header itself, a cell "shape" or "E" may be a value.
    const isPlausible = (): boolean =>
      !isData(cells, options) && top.slice(row + 1).some((next) => isData(next, options));
    if (namesGeometry(withoutHemispheres(cells), options) && (!isBelowRow || isPlausible())) {
      if (isFull) return row;
      other = row;
    } else if (isFull && (other !== undefined || row >= FEW_TITLES) && isData(cells, options)) break;
    isBelowRow ||= isFull && cells.filter(Boolean).length >= Math.min(2, width);
  }
  return other;
}

function unnamedStart(
  top: Table,
  table: Table,
  delimiter: number,
  options: CsvReadOptions,
): Pick<Reading, "first" | "hasHeader"> {
  const width = commonestWidth(table);
  const isComment = (cells: readonly string[]): boolean =>
    /^(#|\/\/)/.test(cells[0]) && (delimiter === SPACE || cells.length < width);
  const isTitle = (cells: readonly string[]): boolean => {
    if (isComment(cells)) return true;
    if (
      isData(cells, options) ||
      isNumberedLike(
        cells,
        table.slice(-20).filter((row) => row !== cells),
      )
    )
      return false;
    const filled = cells.filter(Boolean).length;
    const isNarrow = delimiter === SPACE ? filled !== width : cells.length < width - 1;
    return options.header === false || filled < Math.min(2, width) || isNarrow;
  };
  let first = Math.max(
    0,
    top.findIndex((cells) => !isTitle(cells)),
  );
  const asked = columnNumbers(options.x, options.y, options.wkt).map((column) => column - 1);
  const isRow = (cells: readonly string[]): boolean =>
    isData(cells, options) || isRowWithoutLocation(cells, table.slice(first + 1), asked);
  const hasHeader = options.header ?? (top.length > 0 && !isRow(top[first]));
  // With no header below it, a line as wide as the table may be a row without coordinates, and must not be lost.
  while (!hasHeader && delimiter !== SPACE && top[first - 1]?.length === width) first--;
  return { first, hasHeader };
}

function bestReading(text: Buffer, options: CsvReadOptions): Reading {
  let best = readWith(text, ",".charCodeAt(0), options);
  let bestScore = fitOf(best);
  const isBeyondDoubt = ({ table, isGeometryNamed }: Reading): boolean =>
    isGeometryNamed && table.length > 20 && table.every(({ length }) => length === table[0].length && length > 1);
  for (const [sign, merit] of DELIMITERS) {
    if (isBeyondDoubt(best)) break;
    // Where it does not occur, the semicolon stands for a file of one column.
    if (sign === "," || (sign !== ";" && !text.includes(sign))) continue;
    const reading = readWith(text, sign.charCodeAt(0), options);
    const isSplit = (reading.hasHeader ? reading.table[reading.first]?.length : commonestWidth(reading.table)) > 1;
    if (!isSplit && !reading.isGeometryNamed) continue;
    const score = fitOf(reading) + (isSplit ? merit : 0);
    if (score > bestScore) [best, bestScore] = [reading, score];
  }
  return best;
}

/** Whether the row was parted inside quotes that another delimiter would have opened, as `1;"54,79 9,43"` is by commas. */
function cutsQuotedCell(cells: readonly string[]): boolean {
  const opening = cells.findIndex((cell) => /[,;|\t]"[^"]*$/.test(cell));
  return opening >= 0 && cells.slice(opening + 1).some((cell) => /^[^"]*"($|[,;|\t])/.test(cell));
}

/** A header that names the geometry counts most, then rows of one length, then cells that are whole numbers. */
function fitOf({ rows, table, first, hasHeader, isGeometryNamed, hasReferences }: Reading): number {
  if (table.length === 0) return 0;
  const body = table.slice(first);
  const width = hasHeader ? body[0].length : commonestWidth(body);
  const some = body.slice(Number(hasHeader), 30);
  const coordinates = some.reduce((sum, cells) => sum + coordinatesIn(cells), 0) / Math.max(1, some.length);
  if (!isGeometryNamed && coordinates < 1.5 && (width === 1 || rows.delimiter === SPACE)) return 0;
  const even = body.filter((cells) => cells.length === width).length / body.length;
  return (
    (isGeometryNamed ? 4 : 0) +
    (hasReferences ? 1 : 0) -
    (2 * some.filter(cutsQuotedCell).length) / Math.max(1, some.length) +
    (2 * even * body.length) / (body.length + (isGeometryNamed ? 0 : first / 4)) +
    0.3 * coordinates
  );
}

function emptyFile(): DatumflowError {
  return new DatumflowError({
    code: "empty-file",
    reason: "The file has neither a header nor rows.",
    remedy: "Export it again, or lower --skip-lines if that is set.",
  });
}

function notText(): DatumflowError {
  return new DatumflowError({
    code: "not-csv",
    reason: "The file holds binary data, not CSV text.",
    remedy: "Save a spreadsheet as CSV first. Name another format with --input-format, or UTF-16 with --encoding.",
  });
}
