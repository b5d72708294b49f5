// The fast path of CSV to CSV: the kernel copies runs of ordinary rows, with new numbers for their points.
import type { Batch } from "../../src/features/batch.js";
import { firstVertex } from "../../src/features/geometries.js";
import { KernelRun } from "../../src/features/kernel-run.js";
import type { Rows } from "../../src/formats/csv/rows.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import {
  ADDED_CELLS,
  ADDED_CELLS_BYTES,
  ADDED_OFFSETS,
  CELL_BOUNDS,
  COLUMN_ACTIONS,
  MOST_BOUNDS,
  MOST_ROWS,
  OUTPUT,
  ROW_TABLE,
  Z_VALUES,
} from "../../src/kernel/layout.js";
import type { KernelText } from "../../src/kernel/text.js";
import type { AddedCells } from "./added-cells.js";
import type { CellStyle } from "./cells.js";

/** For one batch, whose features it is given in order. */
export class PlainRows {
  private readonly held: KernelRun;
  private readonly lineEnd: number;

  constructor(
    private readonly text: KernelText,
    private readonly batch: Batch,
    private readonly rows: Rows,
    private readonly actions: Uint8Array,
    private readonly style: CellStyle,
    private readonly added: AddedCells | undefined,
  ) {
    const { lineEnd } = style.dialect;
    this.lineEnd = lineEnd.charCodeAt(0) | (lineEnd.charCodeAt(1) << 8);
    this.held = new KernelRun(text.kernel, batch);
    text.kernel.bytes.set(actions, COLUMN_ACTIONS);
  }

  /** Writes rows from that of `feature` on, and gives the feature at which it stopped, which may be the same. */
  splice(feature: number, out: ByteWriter): number {
    const { text, rows, held } = this;
    const { kernel } = text;
    const { dialect, precision } = this.style;
    if (!held.holds(feature) && !this.handOver(feature)) return feature;
    text.hold(rows.start(this.batch.rows[feature]));
    const next = kernel.run.spliceRows(
      feature - held.first,
      held.end - held.first,
      text.toAddress,
      text.end,
      this.actions.length,
      rows.delimiter,
      this.lineEnd,
      dialect.decimal.charCodeAt(0),
      precision.xy ?? -1,
      precision.z ?? -1,
      Number(this.added !== undefined),
    );
    out.copy(kernel.bytes, OUTPUT, OUTPUT + kernel.results[0]);
    return held.first + next;
  }

  /** Whether the kernel has room for the cells of the features from `first` up to `end`. */
  private fits(first: number, end: number): boolean {
    const { rows } = this.batch;
    const { firstCells } = this.rows;
    const addedBytes = this.added ? this.added.offsets[end] - this.added.offsets[first] : 0;
    return firstCells[rows[end - 1] + 1] - firstCells[rows[first]] < MOST_BOUNDS && addedBytes <= ADDED_CELLS_BYTES;
  }

  /** False if not even the `first` feature fits. */
  private handOver(first: number): boolean {
    const { held, added } = this;
    const { rows, geometries } = this.batch;
    let limit = Math.min(rows.length, first + MOST_ROWS);
    while (limit > first && !this.fits(first, limit)) limit = first + ((limit - first) >> 1);
    if (limit === first || !held.hold(first, limit)) return false;
    const { end, kernel } = held;
    kernel.run.roundRun(end - first, this.style.precision.xy ?? -1);
    const firstCells = this.rows.firstCells.subarray(rows[first], rows[end - 1] + 2);
    kernel.integers.set(firstCells, ROW_TABLE / 4);
    kernel.integers.set(this.rows.bounds.subarray(firstCells[0], firstCells.at(-1)), CELL_BOUNDS / 4);
    const [from, to] = [firstVertex(geometries, first), firstVertex(geometries, end)];
    if (geometries.z) kernel.doubles.set(geometries.z.subarray(from, to), Z_VALUES / 8);
    else kernel.doubles.fill(NaN, Z_VALUES / 8, Z_VALUES / 8 + to - from);
    if (added) {
      kernel.bytes.set(added.bytes.subarray(added.offsets[first], added.offsets[end]), ADDED_CELLS);
      kernel.integers.set(added.offsets.subarray(first, end + 1), ADDED_OFFSETS / 4);
    }
    return true;
  }
}
