// The fast path of CSV to CSV: the kernel copies runs of ordinary rows, with new numbers for their points.
import type { Batch } from "../../src/features/batch.js";
import { POINT, firstVertex, type Geometries } from "../../src/features/geometries.js";
import type { Rows } from "../../src/formats/csv/rows.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import type { Kernel } from "../../src/kernel/kernel.js";
import {
  ADDED_CELLS,
  ADDED_CELLS_BYTES,
  ADDED_OFFSETS,
  COLUMN_ACTIONS,
  MOST_ROWS,
  OUTPUT,
  ROW_TABLE,
  VERTICES,
  Z_VALUES,
} from "../../src/kernel/layout.js";
import type { KernelText } from "../../src/kernel/text.js";
import type { AddedCells } from "./added-cells.js";
import type { CellStyle } from "./cells.js";

/** For one batch, whose features it is given in order. */
export class PlainRows {
  /** The features whose rows and points the kernel has. */
  private first = 0;
  private end = 0;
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
    text.kernel.bytes.set(actions, COLUMN_ACTIONS);
  }

  /** Writes rows from that of `feature` on, and gives the feature at which it stopped, which may be the same. */
  splice(feature: number, out: ByteWriter): number {
    const { text, rows } = this;
    const { kernel } = text;
    const { dialect, precision } = this.style;
    if (feature >= this.end) this.handOver(feature);
    text.hold(rows.start(this.batch.rows[feature]));
    const next = kernel.run.spliceRows(
      feature - this.first,
      this.end - this.first,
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
    return this.first + next;
  }

  /** Gives the feature up to which there was room. */
  private handOverAdded(first: number, wanted: number): number {
    if (!this.added) return wanted;
    const { bytes, offsets } = this.added;
    const { kernel } = this.text;
    let end = wanted;
    while (offsets[end] - offsets[first] > ADDED_CELLS_BYTES) end = first + ((end - first) >> 1);
    kernel.bytes.set(bytes.subarray(offsets[first], offsets[end]), ADDED_CELLS);
    kernel.integers.set(offsets.subarray(first, end + 1), ADDED_OFFSETS / 4);
    return end;
  }

  private handOver(first: number): void {
    const { kernel } = this.text;
    const { rows, geometries } = this.batch;
    this.first = first;
    this.end = this.handOverAdded(first, Math.min(geometries.count, first + MOST_ROWS));
    handOverStarts(kernel, this.rows, rows.subarray(first, this.end));
    handOverPoints(kernel, geometries, first, this.end);
  }
}

function handOverStarts({ integers }: Kernel, { bounds, firstCells }: Rows, rows: Uint32Array): void {
  for (let k = 0; k < rows.length; k++) integers[ROW_TABLE / 4 + k] = bounds[firstCells[rows[k]]];
}

function areAllPoints(types: Uint8Array): boolean {
  for (let k = 0; k < types.length; k++) if (types[k] !== POINT) return false;
  return true;
}

/** A feature that is no point gets NaN, which the kernel does not print. */
function handOverPoints({ doubles }: Kernel, geometries: Geometries, first: number, end: number): void {
  const { types, xy, z, featureParts } = geometries;
  const [from, to] = [firstVertex(geometries, first), firstVertex(geometries, end)];
  if (to - from === end - first && areAllPoints(types.subarray(first, end))) {
    doubles.set(xy.subarray(2 * from, 2 * to), VERTICES / 8);
    if (z) doubles.set(z.subarray(from, to), Z_VALUES / 8);
    else doubles.fill(NaN, Z_VALUES / 8, Z_VALUES / 8 + to - from);
    return;
  }
  for (let feature = first, k = 0; feature < end; feature++, k++) {
    const isPoint = types[feature] === POINT && featureParts[feature] < featureParts[feature + 1];
    const vertex = firstVertex(geometries, feature);
    doubles[VERTICES / 8 + 2 * k] = isPoint ? xy[2 * vertex] : NaN;
    doubles[VERTICES / 8 + 2 * k + 1] = isPoint ? xy[2 * vertex + 1] : NaN;
    doubles[Z_VALUES / 8 + k] = isPoint && z ? z[vertex] : NaN;
  }
}
