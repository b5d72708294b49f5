// The fast path for finding properties by name: the kernel goes through the objects of many features.
import { holdsAll, type CellSpans } from "../../features/cell-spans.js";
import {
  FIELD_ENDS,
  FIELD_SPANS,
  FIELD_TABLE,
  FIELD_TEXTS,
  FIELD_TEXTS_BYTES,
  MOST_FIELDS,
  MOST_ROWS,
} from "../../kernel/layout.js";
import type { KernelText } from "../../kernel/text.js";
import { COLUMNS, PROPERTIES } from "./columns.js";

// The loops are functions of their own, which V8 optimises sooner and more cheaply.
function handOverObjects(integers: Int32Array, table: Uint32Array, rows: Uint32Array): void {
  for (let k = 0; k < rows.length; k++) integers[FIELD_ENDS / 4 + k] = table[rows[k] * COLUMNS + PROPERTIES];
}

function isAnyFound(integers: Int32Array, count: number): boolean {
  for (let k = 0; k < count; k++) if (integers[FIELD_SPANS / 4 + 2 * k] !== 0) return true;
  return false;
}

/** For one chunk, with the `table` of its features. */
export class Members {
  constructor(
    private readonly text: KernelText,
    private readonly table: Uint32Array,
  ) {}

  /** The kernel puts the spans in place itself. */
  cells(name: string): CellSpans {
    return { text: this.text, find: (rows) => this.find(rows, [name]), numerals: { mark: ".", mayBeQuoted: true } };
  }

  /** Where the properties of each of the `rows` close, or 0 without any. Undefined unless all surely lack the `names`. */
  closingBraces(rows: Uint32Array, names: readonly string[]): Int32Array | undefined {
    if (!holdsAll(this.text)) return undefined;
    const { integers } = this.text.kernel;
    const braces = new Int32Array(rows.length);
    for (let first = 0; first < rows.length; first += MOST_ROWS) {
      const run = rows.subarray(first, first + MOST_ROWS);
      if (!this.find(run, names) || isAnyFound(integers, run.length)) return undefined;
      braces.set(integers.subarray(FIELD_ENDS / 4, FIELD_ENDS / 4 + run.length), first);
    }
    return braces;
  }

  /** Runs the kernel's `findMembers` on up to MOST_ROWS. */
  private find(rows: Uint32Array, names: readonly string[]): boolean {
    const { text, table } = this;
    const { run, bytes, integers } = text.kernel;
    let end = 0;
    for (const [index, name] of names.entries()) {
      const json = Buffer.from(JSON.stringify(name));
      if (index === MOST_FIELDS || end + json.length > FIELD_TEXTS_BYTES) return false;
      bytes.set(json, FIELD_TEXTS + end);
      integers[FIELD_TABLE / 4 + index] = end += json.length;
    }
    handOverObjects(integers, table, rows);
    return run.findMembers(rows.length, names.length, text.toAddress) !== 0;
  }
}
