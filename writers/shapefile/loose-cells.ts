// Cells whose widths are known only when all the data has been seen. row-formatter.ts lays them out.
import type { Batch } from "../../src/features/batch.js";
import { DatumflowError } from "../../src/features/errors.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Value } from "../../src/features/values.js";
import { FieldCensus, type FieldTally } from "../../src/formats/field-census.js";
import { writeNumber } from "../../src/formats/numbers.js";
import { BLANK } from "../../src/formats/shapefile/dbase.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import type { TextCodec } from "../../src/io/encodings.js";
import { CELL_HEADER_BYTES, END_OF_ROW, MAX_CELL_BYTES } from "../../src/kernel/loose-rows.js";
import { checkFieldCount, cutText } from "./columns.js";
import type { Plan } from "./plan.js";

/** What the assembler needs to lay out the cells of one chunk. */
export interface CellCensus {
  readonly tallies: readonly FieldTally[];
  /** By column: the longest cell, in the output's encoding. */
  readonly widths: readonly number[];
}

export function endRow(out: ByteWriter): void {
  out.reserve(2);
  out.view.setUint16(out.length, END_OF_ROW);
  out.length += 2;
}

/** Writes the values of one batch, and counts them. */
export class LooseCells {
  readonly census: FieldCensus;
  readonly widths: number[] = [];
  /** The one that a fault would name. */
  feature = 0;

  constructor(
    private readonly batch: Batch,
    private readonly plan: Plan,
    private readonly codec: TextCodec,
  ) {
    this.census = new FieldCensus(plan.fields);
  }

  columnOf(name: string): number {
    const { widths } = this;
    const column = this.census.column(name);
    if (column >= widths.length) checkFieldCount(column + 1);
    while (column >= widths.length) widths.push(0);
    return column;
  }

  write(out: ByteWriter, column: number, value: Value, ledger: Ledger): void {
    if (value === null) return;
    const { census, widths } = this;
    const start = out.length + CELL_HEADER_BYTES;
    out.reserve(CELL_HEADER_BYTES);
    out.length = start;
    if (typeof value === "number" && Number.isFinite(value)) {
      writeNumber(out, value, null);
      census.countNumeral(column, out.bytes, start, out.length);
    } else {
      const { name } = census.tallies[column];
      const text = census.count(column, value);
      this.writeText(out, typeof value === "string" ? this.checkedText(text, name, ledger) : text, name);
      if (out.length - start > MAX_CELL_BYTES) this.cut(out, start, text, name, ledger);
    }
    out.view.setUint16(start - CELL_HEADER_BYTES, column);
    out.bytes[start - 1] = out.length - start;
    widths[column] = Math.max(widths[column], out.length - start);
  }

  finish(): CellCensus {
    return { tallies: this.census.tallies, widths: this.widths };
  }

  /** An empty cell of a CSV is no more than a null, so nothing is lost with it. */
  private checkedText(text: string, name: string, ledger: Ledger): string {
    if (text ? text.charCodeAt(text.length - 1) === BLANK : this.batch.records.format !== "csv") {
      const message = `dBase pads text with blanks: in "${name}", trailing blanks are lost and empty text is null.`;
      ledger.warn("blank-text", message);
    }
    if (!text.includes("\0")) return text;
    ledger.warn("nul-character", `NUL ends the text of a dBase field: in "${name}" it was written as a blank.`);
    return text.replaceAll("\0", " ");
  }

  private writeText(out: ByteWriter, text: string, name: string): void {
    const { codec } = this;
    if (codec.encoding === "utf-8" || !/[^ -~]/.test(text)) return out.text(text);
    if (codec.canEncode(text)) return out.copy(codec.encode(text));
    throw new DatumflowError({
      code: "unencodable-text",
      feature: this.batch.rows[this.feature] + 1,
      reason: `The text in the field "${name}" has characters that ${codec.encoding} lacks.`,
      remedy: "Write UTF-8 with --output-encoding utf-8 (config: encoding).",
    });
  }

  private cut(out: ByteWriter, start: number, text: string, name: string, ledger: Ledger): void {
    if (!this.plan.truncateText) {
      throw new DatumflowError({
        code: "text-too-long",
        feature: this.batch.rows[this.feature] + 1,
        reason: `The text in the field "${name}" takes ${out.length - start} bytes, and a Shapefile holds ${MAX_CELL_BYTES}.`,
        remedy: "Allow cutting with --truncate-text (config: truncateText), or write GeoPackage or GeoJSON.",
      });
    }
    out.length = start;
    this.writeText(out, cutText(text, MAX_CELL_BYTES, this.codec).replaceAll("\0", " "), name);
    ledger.warn("text-truncated", `Text in the field "${name}" was cut to ${MAX_CELL_BYTES} bytes.`);
  }
}
