// The rows of a chunk of FlatGeobuf or GeoPackage, as the kernel works on them (kernel/table-rows.ts).
import { holdsAll } from "../../features/cell-spans.js";
import type { GeometryBuilder } from "../../features/geometry-builder.js";
import { loadKernel, type Kernel } from "../../kernel/kernel.js";
import * as layout from "../../kernel/layout.js";
import { COLUMN_INTEGERS, ROW_INTEGERS } from "../../kernel/table-rows.js";
import { KernelText } from "../../kernel/text.js";

export class KernelTable {
  readonly text: KernelText;

  /** `rows` and `columns` are as src/kernel/table-rows.ts describes them, and `bytes` is what the rows point into. */
  private constructor(
    readonly kernel: Kernel,
    bytes: Uint8Array,
    readonly rows: Int32Array,
    readonly columns: Int32Array,
  ) {
    this.text = new KernelText(kernel, bytes);
  }

  /** Undefined if there is no kernel, or no room in it. */
  static of(bytes: Uint8Array, rows: Int32Array, columns: Int32Array): KernelTable | undefined {
    const kernel = loadKernel();
    const fits =
      bytes.length <= layout.TEXT_BYTES &&
      rows.length <= ROW_INTEGERS * layout.MOST_TABLE_ROWS &&
      columns.length <= COLUMN_INTEGERS * layout.MOST_TABLE_COLUMNS;
    return kernel && fits && rows.length > 0 ? new KernelTable(kernel, bytes, rows, columns) : undefined;
  }

  /** Gives the kernel all of it, and tells what to add to a position to get its address. */
  hold(): number {
    holdsAll(this.text);
    this.holdRows();
    this.kernel.integers.set(this.columns, layout.TABLE_COLUMNS / 4);
    return this.text.toAddress;
  }

  holdRows(): void {
    this.kernel.integers.set(this.rows, layout.TABLE_ROWS / 4);
  }

  /** Takes over what the kernel has found out of these rows. */
  takeRows(first: number, end: number): void {
    const [start, at] = [ROW_INTEGERS * first, layout.TABLE_ROWS / 4];
    this.rows.set(this.kernel.integers.subarray(at + start, at + ROW_INTEGERS * end), start);
  }

  /** Adds the features that `read` has the kernel collect, which are the rows from the builder's next on. */
  collect(builder: GeometryBuilder, read: () => number): number {
    const { run, results, bytes, integers, doubles } = this.kernel;
    run.beginShapes(builder.partCount, builder.ringCount, builder.vertexCount);
    const result = read();
    if (results[0] === 0) return result;
    const [features, parts, rings, vertices] = [results[0], results[1], results[2], results[3]];
    const integersAt = (at: number, count: number): Int32Array => integers.subarray(at / 4, at / 4 + count);
    this.takeRows(builder.featureCount, builder.featureCount + features);
    builder.addFlat({
      types: bytes.subarray(layout.FEATURE_TYPES, layout.FEATURE_TYPES + features),
      featureEnds: integersAt(layout.FEATURE_ENDS, features),
      partTypes: bytes.subarray(layout.PART_TYPES, layout.PART_TYPES + parts),
      partEnds: integersAt(layout.PART_ENDS, parts),
      ringEnds: integersAt(layout.RING_ENDS, rings),
      xy: doubles.subarray(layout.VERTICES / 8, layout.VERTICES / 8 + 2 * vertices),
    });
    return result;
  }
}
