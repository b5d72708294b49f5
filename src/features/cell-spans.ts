// The fast path for reading one field of all features: the kernel works on the bytes of its cells, and makes no values.
import { FIELD_ENDS, FIELD_GROUPS, FIELD_SPANS, FIELD_VALUES, GROUP_SLOTS, MOST_ROWS } from "../kernel/layout.js";
import type { KernelText } from "../kernel/text.js";
import type { DecimalMark } from "./values.js";

/** Where a field's cells lie in a chunk. Cells with the same bytes have the same value. */
export interface CellSpans {
  readonly text: KernelText;
  /** Puts the start and end of the cell of each of up to MOST_ROWS `rows` into `spans`, which is FIELD_SPANS. False if it cannot. */
  find(rows: Uint32Array, spans: Int32Array): boolean;
  /** Where a cell such as 12.5 means that number: its decimal mark, and whether it does so in quotes too. */
  readonly numerals?: { readonly mark: DecimalMark; readonly mayBeQuoted: boolean };
}

/** Features that have the same value. Two groups may have the same value too. */
export interface Groups {
  /** The first feature of each group, and the group of each feature. */
  readonly firsts: ArrayLike<number>;
  readonly codes: Uint32Array;
}

/** Whether the kernel now holds all of the text, which it does unless a record is huge. */
export function holdsAll(text: KernelText): boolean {
  text.hold(0);
  return text.bytes.length + text.toAddress <= text.end;
}

/** Calls `work` with the spans of each run of rows in the kernel, until either gives up. */
function forEachRun(cells: CellSpans, rows: Uint32Array, work: (first: number, count: number) => boolean): boolean {
  if (!holdsAll(cells.text)) return false;
  const spans = cells.text.kernel.integers.subarray(FIELD_SPANS / 4);
  for (let first = 0; first < rows.length; first += MOST_ROWS) {
    const run = rows.subarray(first, first + MOST_ROWS);
    if (!cells.find(run, spans) || !work(first, run.length)) return false;
  }
  return true;
}

/** Fills `numbers`, with NaN for a cell that is no plain number. False if it cannot. */
export function parseCells(cells: CellSpans, rows: Uint32Array, mark: DecimalMark, numbers: Float64Array): boolean {
  const { text, numerals } = cells;
  if (numerals?.mark !== mark) return false;
  const { run, doubles } = text.kernel;
  return forEachRun(cells, rows, (first, count) => {
    run.parseCells(count, text.toAddress, mark.charCodeAt(0), Number(numerals.mayBeQuoted));
    numbers.set(doubles.subarray(FIELD_VALUES / 8, FIELD_VALUES / 8 + count), first);
    return true;
  });
}

/** Undefined if the cells are of too many kinds to be worth it. */
export function groupCells(cells: CellSpans, rows: Uint32Array): Groups | undefined {
  const { text } = cells;
  const { run, bytes, integers } = text.kernel;
  const firsts: number[] = [];
  const codes = new Uint32Array(rows.length);
  bytes.fill(0, FIELD_GROUPS, FIELD_GROUPS + 12 * GROUP_SLOTS);
  const isDone = forEachRun(cells, rows, (first, count) => {
    const added = run.groupCells(count, text.toAddress, firsts.length) - firsts.length;
    for (let group = 0; group < added; group++) firsts.push(first + integers[FIELD_ENDS / 4 + group]);
    codes.set(new Uint32Array(bytes.buffer, FIELD_VALUES, count), first);
    return added >= 0;
  });
  return isDone ? { firsts, codes } : undefined;
}
