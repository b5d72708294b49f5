// The run of a batch's features that the kernel holds, for writing them (kernel/run.ts).
import type { Kernel } from "../kernel/kernel.js";
import * as layout from "../kernel/layout.js";
import type { Batch } from "./batch.js";
import type { Geometries } from "./geometries.js";

/** Counts the runs that have been put into the kernel, of which it holds the last. */
let runCount = 0;

/** The first part, ring and vertex of a feature. */
function offsetsOf({ featureParts, partRings, ringVertices }: Geometries, feature: number): number[] {
  const part = featureParts[feature];
  return [part, partRings[part], ringVertices[partRings[part]]];
}

/** The batch must not change meanwhile. */
export class KernelRun {
  /** The features that the kernel holds. It counts them from `first`. */
  first = 0;
  end = 0;
  private run = -1;

  constructor(
    readonly kernel: Kernel,
    private readonly batch: Pick<Batch, "geometries" | "rows">,
  ) {}

  holds(feature: number): boolean {
    return this.run === runCount && feature >= this.first && feature < this.end;
  }

  /** Makes sure that the run holds `feature`. False if that is too large. A new run reaches up to `limit` at most. */
  hold(feature: number, limit = this.batch.rows.length): boolean {
    if (this.holds(feature)) return true;
    const { geometries, rows } = this.batch;
    const [part, ring, vertex] = offsetsOf(geometries, feature);
    let end = Math.min(limit, feature + layout.MOST_ROWS);
    let ends = offsetsOf(geometries, end);
    for (let size; (size = Math.max(ends[0] - part, ends[1] - ring, ends[2] - vertex)) > layout.MOST_VERTICES;) {
      if (end === feature + 1) return false;
      end = feature + (Math.floor((end - feature) * Math.min(0.9, layout.MOST_VERTICES / size)) || 1);
      ends = offsetsOf(geometries, end);
    }
    const { bytes, integers, doubles } = this.kernel;
    doubles.set(geometries.xy.subarray(2 * vertex, 2 * ends[2]), layout.RUN_XY / 8);
    integers.set(geometries.ringVertices.subarray(ring, ends[1] + 1), layout.RUN_RING_VERTICES / 4);
    integers.set(geometries.partRings.subarray(part, ends[0] + 1), layout.RUN_PART_RINGS / 4);
    integers.set(geometries.featureParts.subarray(feature, end + 1), layout.RUN_FEATURE_PARTS / 4);
    bytes.set(geometries.types.subarray(feature, end), layout.RUN_TYPES);
    bytes.set(geometries.dimensions.subarray(feature, end), layout.RUN_DIMENSIONS);
    integers.set(rows.subarray(feature, end), layout.RUN_ROWS / 4);
    this.first = feature;
    this.end = end;
    this.run = ++runCount;
    return true;
  }
}
