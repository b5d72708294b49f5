// CSV to CSV: rows are copied as bytes, with new geometry cells spliced in.
import type { Batch } from "../../src/features/batch.js";
import { HAS_M, HAS_Z, NULL_GEOMETRY } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { CHECK_FORMULA, COPY, PLAIN_X, PLAIN_Y, PLAIN_Z, REWRITE } from "../../src/formats/csv/actions.js";
import { QUOTE, roleOf, type Layout, type Role } from "../../src/formats/csv/layout.js";
import { CsvRecords } from "../../src/formats/csv/records.js";
import { Rows } from "../../src/formats/csv/rows.js";
import { isNullWord } from "../../src/formats/csv/spelling.js";
import { parseNumber } from "../../src/formats/numbers.js";
import { undeclaredChange } from "../undeclared-change.js";
import type { AddedCells } from "./added-cells.js";
import { ESCAPED, GeometryCells, cellText, escaped, isFormula, type CellStyle } from "./cells.js";
import { PlainRows } from "./plain-rows.js";

const APOSTROPHE = 0x27;
const PLAIN_ACTIONS: Partial<Record<Role, number>> = { x: PLAIN_X, y: PLAIN_Y, z: PLAIN_Z };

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
      return (isPlain && PLAIN_ACTIONS[role]) || REWRITE;
    });
    this.lineEnd = Buffer.from(dialect.lineEnd);
  }

  encode(batch: Batch, ledger: Ledger, added?: AddedCells): Buffer {
    if (!(batch.records instanceof CsvRecords) || (!added && (batch.properties ?? batch.added)))
      throw undeclaredChange();
    const { rows } = batch.records;
    const out = new ByteWriter(Math.ceil(1.25 * rows.bytes.length) + (added?.bytes.length ?? 0) + 64);
    const cells = new GeometryCells(out, batch.geometries, batch.rows, this.style, ledger);
    const text = this.actions.includes(REWRITE) ? null : rows.kernelText;
    const plainRows = text && new PlainRows(text, batch, rows, this.actions, this.style, added);
    for (let feature = 0; feature < batch.rows.length;) {
      const next = plainRows ? plainRows.splice(feature, out) : feature;
      if (next > feature) feature = next;
      else this.spliceRow(batch, rows, feature++, out, cells, ledger, added);
    }
    return out.finish();
  }

  private spliceRow(
    batch: Batch,
    rows: Rows,
    feature: number,
    out: ByteWriter,
    cells: GeometryCells,
    ledger: Ledger,
    added: AddedCells | undefined,
  ): void {
    const { header, columns } = this.source;
    const needsQuotes = rows.realigned > 0 || (rows.hasShortRows && header !== null);
    const row = batch.rows[feature];
    const width = rows.width(row);
    // The bytes from here on are yet to be copied.
    let copied = rows.start(row);
    for (let column = 0; column < width; column++) {
      const action = this.actions[column];
      if (needsQuotes) copied = this.delimitCell(batch, rows, feature, column, copied, out, cells, ledger);
      else if (action === CHECK_FORMULA) copied = escapeCell(rows, row, column, copied, out, ledger);
      else if (action !== COPY) copied = this.rewriteCell(batch, rows, feature, column, copied, out, cells);
    }
    out.copy(rows.bytes, copied, rows.end(row));
    if (needsQuotes && header) out.text(' ""'.repeat(Math.max(0, columns.length - width)));
    if (added) {
      for (let column = width; column < columns.length; column++) out.byte(rows.delimiter);
      out.copy(added.bytes, added.offsets[feature], added.offsets[feature + 1]);
    }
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
