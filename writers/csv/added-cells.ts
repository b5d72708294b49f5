// The cells of the fields that stages have added, which follow a row that is copied.
import { columnOf, type Batch } from "../../src/features/batch.js";
import type { Ledger } from "../../src/features/ledger.js";
import { QUOTE, SPACE } from "../../src/formats/csv/layout.js";
import { FieldCensus, type FieldTally } from "../../src/formats/field-census.js";
import { writeNumber } from "../../src/formats/numbers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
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

export function addedCells(batch: Batch, names: readonly string[], style: CellStyle, ledger: Ledger): AddedCells {
  const { delimiter, decimal } = style.dialect;
  const count = batch.rows.length;
  const out = new ByteWriter(16 * count * names.length);
  const offsets = new Uint32Array(count + 1);
  const census = new FieldCensus();
  const columns = names.map((name) => (census.column(name), columnOf(batch, name)));
  const hasPlainNumbers = decimal.charCodeAt(0) !== delimiter && !NUMERAL.includes(delimiter);
  for (let feature = 0; feature < count; feature++) {
    for (let column = 0; column < columns.length; column++) {
      const value = columns[column][feature];
      out.byte(delimiter);
      if (typeof value === "number" && hasPlainNumbers && Number.isFinite(value)) {
        const start = out.length;
        writeNumber(out, value, null);
        census.countNumeral(column, out.bytes, start, out.length);
        for (let at = start; decimal === "," && at < out.length; at++)
          if (out.bytes[at] === POINT) out.bytes[at] = COMMA;
      } else if (typeof value === "string" && isPlainText(value, delimiter)) {
        const start = out.length;
        out.text(value);
        census.countString(column, out.bytes, start, out.length);
      } else if (value !== null) out.text(valueCell(value, census.count(column, value), style, ledger));
    }
    offsets[feature + 1] = out.length;
  }
  return { bytes: out.finish(), offsets, tallies: census.tallies };
}
