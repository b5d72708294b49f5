// The fast path: the kernel reads runs of plain features, and within any other feature runs of plain positions.
import { partTypeOf } from "../../src/features/geometries.js";
import { grown, type GeometryBuilder } from "../../src/features/geometry-builder.js";
import { COLUMNS, TYPE, VERTEX_COUNT } from "../../src/formats/geojson/columns.js";
import { SEEN_LINE_BREAK, SEEN_SPACE, type JsonCursor } from "../../src/formats/geojson/cursor.js";
import { CLOSE_BRACKET } from "../../src/formats/geojson/syntax.js";
import type { Kernel } from "../../src/kernel/kernel.js";
import { RING_ENDS, ROW_TABLE, VERTICES, Z_STARTS, Z_VALUES } from "../../src/kernel/layout.js";
import { KernelText } from "../../src/kernel/text.js";

/** Where a chunk's decoder stands. */
export interface Progress {
  table: Uint32Array;
  line: number;
}

/** Takes a vertex's Z, and where its text starts. */
export type SetZ = (vertex: number, z: number, start: number) => void;

/** Both methods read from the cursor on into the builder, and may read nothing. */
export class PlainRuns {
  private readonly text: KernelText;

  constructor(
    private readonly kernel: Kernel,
    private readonly cursor: JsonCursor,
    private readonly builder: GeometryBuilder,
    private readonly setZ: SetZ,
  ) {
    this.text = new KernelText(kernel, cursor.bytes);
  }

  /** Tells whether it read any. */
  features(progress: Progress): boolean {
    const { kernel, cursor, builder, text } = this;
    const { integers, results } = kernel;
    const first = builder.vertexCount;
    const end = kernel.run.readFeatures(text.hold(cursor.at), cursor.at, progress.line, first);
    const count = results[0];
    if (count === 0) return false;
    cursor.at = end - text.toAddress;
    progress.line = results[3];
    const cells = COLUMNS * (builder.featureCount + count);
    if (cells > progress.table.length) progress.table = grown(progress.table, cells);
    progress.table.set(integers.subarray(ROW_TABLE / 4, ROW_TABLE / 4 + COLUMNS * count), cells - COLUMNS * count);
    this.copyXy(results[1]);
    this.endFeatures(count, results[2] !== 0);
    return true;
  }

  /** Tells whether it passed the ring's end. */
  positions(): boolean {
    const { kernel, cursor, builder, text } = this;
    const { results } = kernel;
    const end = kernel.run.readPositions(text.hold(cursor.at));
    const count = results[0];
    if (count === 0) return false;
    cursor.at = end - text.toAddress;
    if (results[2] > 0) cursor.seen |= results[3] > 0 ? SEEN_SPACE | SEEN_LINE_BREAK : SEEN_SPACE;
    this.copyXy(count);
    if (results[1] !== 0) this.copyZ(builder.vertexCount, 0, count);
    builder.vertexCount += count;
    return cursor.bytes[cursor.at - 1] === CLOSE_BRACKET;
  }

  private endFeatures(count: number, hasZ: boolean): void {
    const { builder } = this;
    const { integers } = this.kernel;
    const first = builder.vertexCount;
    for (let feature = 0, ring = RING_ENDS / 4, vertex = 0; feature < count; feature++) {
      const row = ROW_TABLE / 4 + COLUMNS * feature;
      const type = integers[row + TYPE];
      const end = vertex + integers[row + VERTEX_COUNT];
      if (hasZ) this.copyZ(first, vertex, end);
      for (; vertex < end; ring++) {
        vertex = integers[ring] >> 1;
        builder.vertexCount = first + vertex;
        builder.endRing();
        if (integers[ring] & 1) builder.endPart(partTypeOf(type));
      }
      builder.endFeature(type);
    }
  }

  /** Puts the vertices after the builder's last, without counting them in. */
  private copyXy(count: number): void {
    const { builder } = this;
    builder.reserve(count);
    builder.xy.set(this.kernel.doubles.subarray(VERTICES / 8, VERTICES / 8 + 2 * count), 2 * builder.vertexCount);
  }

  /** The kernel's vertex 0 is the builder's `first`. */
  private copyZ(first: number, start: number, end: number): void {
    const { integers, doubles } = this.kernel;
    for (let vertex = start; vertex < end; vertex++) {
      const address = integers[Z_STARTS / 4 + vertex];
      if (address !== 0) this.setZ(first + vertex, doubles[Z_VALUES / 8 + vertex], address - this.text.toAddress);
    }
  }
}
