// A small CSV file as text cells. A row has two sets of coordinates here, so it cannot be read as a feature.
import { closeSync, openSync } from "node:fs";
import { Scratch } from "../../pipelines/files/scratch.js";
import { asRegularFile } from "../../pipelines/files/unpack.js";
import type { Notes } from "../../src/features/notes.js";
import { rowFault } from "../../readers/csv/faults.js";
import { readHead } from "../../readers/csv/head.js";
import { DatumflowError } from "../../src/features/errors.js";
import { canonicalNumber, isAmbiguousNumber } from "../../src/features/number-text.js";
import { valueNumber, type DecimalMark } from "../../src/features/values.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { LF } from "../../src/formats/csv/layout.js";
import { Rows } from "../../src/formats/csv/rows.js";
import { asUtf8File, readAt } from "../../src/io/text-file.js";

export interface Table {
  readonly header: readonly string[] | null;
  readonly rows: readonly { readonly line: number; readonly cells: readonly string[] }[];
  readonly decimal: DecimalMark;
}

const MAX_BYTES = 16 << 20;

export async function readTable(given: string, options: CsvReadOptions, notes: Notes): Promise<Table> {
  const scratch = new Scratch();
  let file: number | undefined;
  try {
    const path = await asRegularFile(given, scratch);
    const text = await asUtf8File({ path, origin: null, options, ...notes, scratchPath: () => scratch.path() });
    if (text.size > MAX_BYTES) {
      const remedy = "Give a table of the points that are known in both systems, and no others.";
      throw new DatumflowError({ code: "too-large", reason: "The control points take up more than 16 MB.", remedy });
    }
    file = openSync(text.path, "r");
    const head = readHead({ file, start: text.start, end: text.size }, options);
    const body = readAt(file, text.start + head.length, Buffer.alloc(text.size));
    const scanned = new Rows(head.delimiter).scan(Buffer.concat([body, Buffer.of(LF)]));
    if (scanned.fault) throw rowFault({ ...scanned.fault, line: scanned.fault.line + head.lineBreaks });
    const rows = Array.from({ length: scanned.count }, (_, row) => ({
      line: head.lineBreaks + scanned.lines[row],
      cells: scanned.texts(row),
    })).filter(({ cells }) => !/^(#(\s|$)|\/\/)/.test(cells[0]));
    const hasCommas = rows.some(({ cells }) => cells.some((cell) => /,\d+$/.test(cell) && canonicalNumber(cell, ",")));
    return {
      header: head.header?.map((cell) => cell.text) ?? null,
      rows,
      decimal: options.decimal ?? (hasCommas ? "," : "."),
    };
  } finally {
    if (file !== undefined) closeSync(file);
    scratch.remove();
  }
}

/** NaN if the cell is no number. Thousands may be grouped, unless a single separator could also be the decimal mark. */
export function numberIn(cell: string | undefined, decimal: DecimalMark): number {
  const canonical = cell && !isAmbiguousNumber(cell) ? canonicalNumber(cell, decimal) : undefined;
  return canonical === undefined ? valueNumber(cell, decimal) : valueNumber(canonical);
}
