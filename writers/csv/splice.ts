// CSV to CSV: rows are copied as bytes, with new geometry cells spliced in.
import type { Batch } from "../../src/features/batch.js";
import { DatumflowError } from "../../src/features/errors.js";
import { HAS_M, HAS_Z, NULL_GEOMETRY, POINT } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { QUOTE, roleOf, type Layout, type Role } from "../../src/formats/csv/layout.js";
import { CsvRecords } from "../../src/formats/csv/records.js";
import { Rows } from "../../src/formats/csv/rows.js";
import { isNullWord } from "../../src/formats/csv/spelling.js";
import { NOT_PUT, PUT_NUMBER_ROOM, parseNumber, putNumber, writeNumber } from "../../src/formats/numbers.js";
import { ESCAPED, GeometryCells, cellText, escaped, isFormula, type CellStyle } from "./cells.js";

const APOSTROPHE = 0x27;

/** What is done with the cells of a column. */
const COPY = 0;
const CHECK_FORMULA = 1;
const REWRITE = 2;
/** In an aligned list: new coordinates shift the columns, so a blank cell or one of several words needs quotes. */
const DELIMIT = 3;
const PLAIN_X = 4;
const PLAIN_Y = 5;

/** The first bytes after which a cell needs a closer look: signs, padding and quotes. */
const SUSPECT = new Uint8Array(256);
for (const byte of Buffer.from('=+-@ \t\r\n"')) SUSPECT[byte] = 1;

export class Splicer {
  private readonly actions: Uint8Array;
  private readonly roles: (Role | undefined)[];
  private readonly lineEnd: Buffer;

  constructor(
    private readonly source: Layout,
    rewritten: readonly Role[],
    private readonly style: CellStyle,
  ) {
    const { dms, dialect, escapeFormulas } = style;
    const isPlain = !dms && dialect.decimal.charCodeAt(0) !== dialect.delimiter;
    this.roles = Array.from({ length: source.mostCells }, (_, column) => roleOf(source.roles, column));
    this.actions = Uint8Array.from(this.roles, (role) => {
      if (!role) return escapeFormulas ? CHECK_FORMULA : COPY;
      if (!rewritten.includes(role)) return COPY;
      return isPlain && role === "x" ? PLAIN_X : isPlain && role === "y" ? PLAIN_Y : REWRITE;
    });
    this.lineEnd = Buffer.from(dialect.lineEnd);
  }

  encode(batch: Batch, ledger: Ledger): Buffer {
    if (!(batch.records instanceof CsvRecords) || batch.properties) throw undeclaredChange();
    const { rows } = batch.records;
    const out = new ByteWriter(Math.ceil(1.25 * rows.bytes.length) + 64);
    const copied = this.spliceRows(batch, rows, out, ledger);
    const lastRow = batch.rows.at(-1);
    if (lastRow !== undefined) this.endRow(out, rows.bytes, copied, rows.end(lastRow));
    return out.finish();
  }

  /** Gives how far the last row has been copied. Any code after the loop would make V8 drop its optimized form. */
  private spliceRows(batch: Batch, rows: Rows, out: ByteWriter, ledger: Ledger): number {
    const { lineEnd, style } = this;
    const needsQuotes = rows.realigned > 0 || (rows.hasShortRows && this.source.header !== null);
    const actions = needsQuotes ? this.actions.map(() => DELIMIT) : this.actions;
    const { bytes, bounds, firstCells } = rows;
    const { count, types, xy, featureParts, partRings, ringVertices } = batch.geometries;
    const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const cells = new GeometryCells(out, batch.geometries, batch.rows, style, ledger);
    const decimalMark = style.dialect.decimal.charCodeAt(0);
    const decimals = style.precision.xy;
    // The bytes from here on are yet to be copied. They may run over a line break that is already the right one.
    let copied = 0;
    let rowEnd = -lineEnd.length - 1;
    for (let feature = 0; feature < count; feature++) {
      const row = batch.rows[feature];
      const first = firstCells[row];
      const last = firstCells[row + 1] - 1;
      if (
        bounds[first] !== rowEnd + lineEnd.length ||
        bytes[rowEnd] !== lineEnd[0] ||
        bytes[bounds[first] - 1] !== lineEnd[lineEnd.length - 1]
      ) {
        if (feature > 0) this.endRow(out, bytes, copied, rowEnd);
        copied = bounds[first];
      }
      const vertex = types[feature] === POINT ? 2 * ringVertices[partRings[featureParts[feature]]] : -1;
      for (let cell = first; cell < last; cell++) {
        const action = actions[cell - first];
        const start = bounds[cell];
        if (action === CHECK_FORMULA) {
          if (SUSPECT[bytes[start]]) copied = escapeCell(rows, row, cell - first, copied, out, ledger);
        } else if (action >= PLAIN_X && vertex >= 0 && bytes[start] > QUOTE) {
          copyByWords(out, words, bytes, copied, start);
          const index = vertex + action - PLAIN_X;
          const end = putNumber(out.view, out.length, xy, index, decimals, decimalMark);
          if (end === NOT_PUT) writeNumber(out, xy[index], decimals, decimalMark);
          else out.length = end;
          copied = bounds[cell + 1] - 1;
        } else if (action === DELIMIT)
          copied = this.delimitCell(batch, rows, feature, cell - first, copied, out, cells, ledger);
        else if (action !== COPY) copied = this.rewriteCell(batch, rows, feature, cell - first, copied, out, cells);
      }
      rowEnd = bounds[last] - 1;
      if (needsQuotes && this.source.header) {
        out.copy(bytes, copied, rowEnd);
        out.text(' ""'.repeat(Math.max(0, this.source.columns.length - (last - first))));
        copied = rowEnd;
      }
    }
    return copied;
  }

  private endRow(out: ByteWriter, bytes: Buffer, copied: number, rowEnd: number): void {
    out.copy(bytes, copied, rowEnd);
    out.copy(this.lineEnd);
  }

  private delimitCell(
    batch: Batch,
    rows: Rows,
    feature: number,
    column: number,
    copied: number,
    out: ByteWriter,
    cells: GeometryCells,
    ledger: Ledger,
  ): number {
    const row = batch.rows[feature];
    const action = this.actions[column];
    const text = rows.text(row, column);
    if (text !== "" && action >= REWRITE) return this.rewriteCell(batch, rows, feature, column, copied, out, cells);
    if (rows.isQuoted(row, column) || /^[^ ]+$/.test(text)) {
      return action === CHECK_FORMULA ? escapeCell(rows, row, column, copied, out, ledger) : copied;
    }
    const cell = rows.firstCells[row] + column;
    const start = rows.trimmedStart(cell);
    out.copy(rows.bytes, copied, start);
    out.text(cellText(escaped(text, this.style, ledger), rows.delimiter, true));
    return rows.trimmedEnd(cell, start);
  }

  /** Keeps the cell's padding and quotes, and gives how far the row has been copied. */
  private rewriteCell(
    batch: Batch,
    rows: Rows,
    feature: number,
    column: number,
    copied: number,
    out: ByteWriter,
    cells: GeometryCells,
  ): number {
    const role = this.roles[column];
    const { types, dimensions } = batch.geometries;
    const isNull = types[feature] === NULL_GEOMETRY;
    const dimension = role === "z" ? HAS_Z : role === "m" ? HAS_M : 0;
    if (!role || (isNull && dimension)) return copied;
    const hasNoValue = isNull || (dimension & ~dimensions[feature]) !== 0;
    if (hasNoValue && isNullWord(rows.text(batch.rows[feature], column))) return copied;
    const cell = rows.firstCells[batch.rows[feature]] + column;
    const start = rows.trimmedStart(cell);
    const isQuoted = rows.bytes[start] === QUOTE;
    out.copy(rows.bytes, copied, start);
    cells.write(feature, role, isQuoted && !this.source.dms);
    return rows.trimmedEnd(cell, start);
  }
}

/** `out.copy`, four bytes at a time, with room left for the number that overwrites what it writes past the end. */
function copyByWords(out: ByteWriter, words: DataView, bytes: Buffer, start: number, end: number): void {
  out.reserve(end - start + PUT_NUMBER_ROOM);
  if (end - start > 256 || end + 4 > bytes.length) return out.copy(bytes, start, end);
  const { view } = out;
  for (let from = start, to = out.length; from < end; from += 4, to += 4) {
    view.setInt32(to, words.getInt32(from, true), true);
  }
  out.length += end - start;
}

/** Copies up to the cell and past it if it is a formula, and gives how far the row has been copied. */
function escapeCell(
  rows: Rows,
  row: number,
  column: number,
  copied: number,
  out: ByteWriter,
  ledger: Pick<Ledger, "warn">,
): number {
  const { bytes } = rows;
  const cell = rows.firstCells[row] + column;
  const start = rows.trimmedStart(cell);
  const end = rows.trimmedEnd(cell, start);
  const isQuoted = bytes[start] === QUOTE;
  const content = isQuoted ? start + 1 : start;
  if (content >= end || !SUSPECT[bytes[content]] || !Number.isNaN(parseNumber(bytes, start, end))) return copied;
  const text = rows.text(row, column);
  // A spreadsheet reads `"=1"+1` as =1+1, where we see text that starts with a quote.
  const isHalfQuoted = isQuoted && text.length === bytes.toString("utf8", start, end).length;
  if (!isFormula(isHalfQuoted ? text.replaceAll('"', "") : text)) return copied;
  ledger.warn(...ESCAPED);
  out.copy(bytes, copied, start);
  if (isQuoted) out.text(cellText(`'${text}`, rows.delimiter, true));
  else out.byte(APOSTROPHE);
  return isQuoted ? end : start;
}

/** Whole lines, such as titles, with their formulas escaped. */
export function escapeLines(text: string, delimiter: number, ledger: Pick<Ledger, "warn">): string {
  const rows = new Rows(delimiter).scan(Buffer.from(text));
  const out = new ByteWriter(rows.bytes.length);
  let copied = 0;
  for (let row = 0; row < rows.count; row++) {
    for (let column = 0; column < rows.width(row); column++)
      copied = escapeCell(rows, row, column, copied, out, ledger);
  }
  out.copy(rows.bytes, copied);
  return out.finish().toString();
}

function undeclaredChange(): DatumflowError {
  return new DatumflowError({
    code: "undeclared-change",
    reason: "A stage changed attributes, but its plan did not say so.",
    remedy: "Give the stage's layer `changed.properties`, as `withFields` and `deriveLayer` do.",
  });
}
