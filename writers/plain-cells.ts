// The fast path for the fields that stages have added: the kernel prints their numbers, and copies the cells of a coded
// column, each of which is encoded once.
import { CodedColumn, type Column } from "../src/features/columns.js";
import { DatumflowError } from "../src/features/errors.js";
import { Ledger } from "../src/features/ledger.js";
import type { Value } from "../src/features/values.js";
import type { NumeralSizes } from "../src/formats/field-census.js";
import { releaseBytes } from "../src/io/buffers.js";
import { ByteWriter } from "../src/io/byte-writer.js";
import * as field from "../src/kernel/field-table.js";
import { loadKernel, type Kernel } from "../src/kernel/kernel.js";
import {
  FIELD_ENDS,
  FIELD_SPANS,
  FIELD_TABLE,
  FIELD_TEXTS,
  FIELD_TEXTS_BYTES,
  FIELD_VALUES,
  FIELD_VALUES_BYTES,
  MOST_FIELD_SPANS,
  MOST_FIELDS,
  MOST_ROWS,
  OUTPUT,
} from "../src/kernel/layout.js";

/** How a format writes cells. */
export interface CellFormat {
  /** Its general path: writes a whole cell, with all that stands before the value. */
  write(out: ByteWriter, column: number, value: Value, ledger: Ledger): void;
  beforeNumber(column: number): Uint8Array;
  readonly decimalMark: number;
  /** Whether the last byte before a number gets its length. */
  readonly hasLengths: boolean;
}

type PlainColumn = Float64Array | CodedColumn;

function isPlain(column: Column): column is PlainColumn {
  return column instanceof Float64Array || column instanceof CodedColumn;
}

/** False for a cell with a warning or a fault, which must be reported for each feature that has it. */
function writeQuietly(format: CellFormat, out: ByteWriter, column: number, value: Value, ledger: Ledger): boolean {
  try {
    format.write(out, column, value, ledger);
  } catch (error) {
    if (!(error instanceof DatumflowError)) throw error;
    return false;
  }
  if (ledger.warnings.size === 0) return true;
  ledger.warnings.clear();
  return false;
}

/** Fills FIELD_TABLE, FIELD_SPANS and FIELD_TEXTS. False if they have no room. */
function handOverTexts({ bytes, integers }: Kernel, columns: readonly PlainColumn[], format: CellFormat): boolean {
  const valuesOf = (column: PlainColumn): readonly Value[] => (column instanceof CodedColumn ? column.values : [null]);
  if (columns.reduce((count, column) => count + valuesOf(column).length + 1, 0) > MOST_FIELD_SPANS) return false;
  const [out, ledger] = [new ByteWriter(1024), new Ledger()];
  let span = FIELD_SPANS / 4;
  const note = (start: number, isUsual: boolean): void => {
    integers[span++] = isUsual ? FIELD_TEXTS + start : 0;
    integers[span++] = FIELD_TEXTS + out.length;
  };
  for (const [index, column] of columns.entries()) {
    const entry = FIELD_TABLE / 4 + field.ENTRIES * index;
    integers.fill(0, entry, entry + field.ENTRIES);
    integers[entry + field.IS_CODED] = Number(column instanceof CodedColumn);
    integers[entry + field.SPANS] = 4 * span;
    for (const value of valuesOf(column)) note(out.length, writeQuietly(format, out, index, value, ledger));
    const start = out.length;
    if (column instanceof Float64Array) out.copy(format.beforeNumber(index));
    note(start, true);
  }
  const texts = out.finish();
  const fits = texts.length <= FIELD_TEXTS_BYTES;
  if (fits) bytes.set(texts, FIELD_TEXTS);
  releaseBytes(texts);
  return fits;
}

/** For one batch, whose features it is given in order. The kernel must be asked nothing else about fields meanwhile. */
export class PlainCells {
  /** The features whose values the kernel has. */
  private first = 0;
  private end = 0;

  private constructor(
    private readonly kernel: Kernel,
    private readonly columns: readonly PlainColumn[],
    private readonly format: CellFormat,
  ) {}

  /** Undefined unless all the columns are numbers or coded. */
  static of(columns: readonly Column[], format: CellFormat): PlainCells | undefined {
    const kernel = loadKernel();
    if (!kernel || columns.length > MOST_FIELDS || !columns.every(isPlain)) return undefined;
    return handOverTexts(kernel, columns, format) ? new PlainCells(kernel, columns, format) : undefined;
  }

  /**
   * Writes the cells of features from `feature` on, and gives the one at which it stopped, which may be the same.
   * `offsets` has an entry for each feature and one more, and gets where the cells of each next one start in `out`.
   */
  print(feature: number, out: ByteWriter, offsets: Uint32Array): number {
    const { run, bytes, results } = this.kernel;
    const { decimalMark, hasLengths } = this.format;
    if (feature >= this.end) this.handOver(feature, offsets.length - 1);
    const [from, to] = [feature - this.first, this.end - this.first];
    const count = run.printCells(from, to, this.columns.length, decimalMark, Number(hasLengths), out.length) - from;
    if (count === 0) return feature;
    out.copy(bytes, OUTPUT, OUTPUT + results[0]);
    offsets.set(new Uint32Array(bytes.buffer, FIELD_ENDS + 4 * from, count), feature + 1);
    return feature + count;
  }

  /** Of the numbers that it has printed in a column. */
  sizes(column: number): NumeralSizes {
    const entry = this.kernel.integers.subarray(FIELD_TABLE / 4 + field.ENTRIES * column);
    return {
      longest: entry[field.LONGEST],
      integerDigits: entry[field.WHOLE_DIGITS],
      decimals: entry[field.DECIMALS],
      hasIntegers: entry[field.HAS_INTEGERS] !== 0,
    };
  }

  private handOver(first: number, count: number): void {
    const { columns } = this;
    const { bytes, integers, doubles } = this.kernel;
    const rows = Math.min(count - first, MOST_ROWS, Math.floor(FIELD_VALUES_BYTES / 8 / columns.length));
    this.first = first;
    this.end = first + rows;
    for (const [index, column] of columns.entries()) {
      const at = FIELD_VALUES + 8 * rows * index;
      integers[FIELD_TABLE / 4 + field.ENTRIES * index + field.VALUES] = at;
      if (column instanceof CodedColumn) new Uint32Array(bytes.buffer, at).set(column.codes.subarray(first, this.end));
      else doubles.set(column.subarray(first, this.end), at / 8);
    }
  }
}
