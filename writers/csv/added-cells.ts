// The cells of the fields that stages have added, which follow a row that is copied.
import { columnOf, type Batch } from "../../src/features/batch.js";
import { valueAt } from "../../src/features/columns.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Value } from "../../src/features/values.js";
import { QUOTE, SPACE } from "../../src/formats/csv/layout.js";
import { FieldCensus, type FieldTally } from "../../src/formats/field-census.js";
import { writeNumber } from "../../src/formats/numbers.js";
import { releaseBytes, takeBytes } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { PlainCells, type CellFormat } from "../plain-cells.js";
import { valueCell, type CellStyle } from "./cells.js";

export interface AddedCells {
  /** For each feature its cells, each after a delimiter. They lie from its offset up to the next. */
  readonly bytes: Buffer;
  readonly offsets: Uint32Array;
  readonly tallies: readonly FieldTally[];
}

const [POINT, COMMA, ZERO, EQUALS, AT] = Buffer.from(".,0=@");
/** What a number may be written with, apart from its decimal mark. */
const NUMERAL = Buffer.from("0123456789+-e.");

/** Whether the text surely needs neither quotes nor an escape. */
function isPlainText(text: string, delimiter: number): boolean {
  const first = text.charCodeAt(0);
  if (!(first >= ZERO && first < 0x80) || first === EQUALS || first === AT) return false;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < SPACE || code === QUOTE || code === delimiter) return false;
  }
  return text.charCodeAt(text.length - 1) !== SPACE;
}

/** Writes cells, and counts their values. */
class CsvCells implements CellFormat {
  readonly census = new FieldCensus();
  readonly hasLengths = false;
  readonly decimalMark: number;
  /** Whether no number needs quotes. */
  readonly hasPlainNumbers: boolean;

  constructor(private readonly style: CellStyle) {
    const { delimiter, decimal } = style.dialect;
    this.decimalMark = decimal.charCodeAt(0);
    this.hasPlainNumbers = this.decimalMark !== delimiter && !NUMERAL.includes(delimiter);
  }

  beforeNumber(): Uint8Array {
    return Uint8Array.of(this.style.dialect.delimiter);
  }

  write(out: ByteWriter, column: number, value: Value, ledger: Ledger): void {
    const { census, style } = this;
    out.byte(style.dialect.delimiter);
    const start = out.length;
    if (typeof value === "number" && this.hasPlainNumbers && Number.isFinite(value)) {
      writeNumber(out, value, null);
      census.countNumeral(column, out.bytes, start, out.length);
      for (let at = start; this.decimalMark === COMMA && at < out.length; at++)
        if (out.bytes[at] === POINT) out.bytes[at] = COMMA;
    } else if (typeof value === "string" && isPlainText(value, style.dialect.delimiter)) {
      out.text(value);
      census.countString(column, out.bytes, start, out.length);
    } else if (value !== null) out.text(valueCell(value, census.count(column, value), style, ledger));
  }
}

export function addedCells(batch: Batch, names: readonly string[], style: CellStyle, ledger: Ledger): AddedCells {
  const cells = new CsvCells(style);
  const columns = names.map((name) => (cells.census.column(name), columnOf(batch, name)));
  const count = batch.rows.length;
  const out = new ByteWriter(16 * count * names.length);
  const offsets = new Uint32Array(takeBytes(4 * (count + 1)).buffer, 0, count + 1).fill(0, 0, 1);
  const plain = cells.hasPlainNumbers ? PlainCells.of(columns, cells) : undefined;
  for (let feature = 0; feature < count;) {
    const next = plain ? plain.print(feature, out, offsets) : feature;
    if (next === feature) {
      for (let k = 0; k < columns.length; k++) cells.write(out, k, valueAt(columns[k], feature), ledger);
      offsets[++feature] = out.length;
    } else feature = next;
  }
  if (plain) for (const column of columns.keys()) cells.census.countNumerals(column, plain.sizes(column));
  return { bytes: out.finish(), offsets, tallies: cells.census.tallies };
}

export function releaseCells({ bytes, offsets }: AddedCells): void {
  releaseBytes(bytes);
  releaseBytes(new Uint8Array(offsets.buffer));
}
