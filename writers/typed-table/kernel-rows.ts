// Takes the rows that the kernel writes (kernel/table-rows.ts).
import type { Batch } from "../../src/features/batch.js";
import { joinExtents, type Extent } from "../../src/features/geometries.js";
import { KernelRun } from "../../src/features/kernel-run.js";
import type { Kernel } from "../../src/kernel/kernel.js";
import { BOX, OUTPUT } from "../../src/kernel/layout.js";
import type { CopyRows, Shapes } from "./rows.js";

/** Adds the geometries that the kernel has just counted, and tells how many there are. */
export function takeShapes({ results, doubles }: Kernel, shapes: Shapes): number {
  if (results[1] === 0) return 0;
  shapes.extent = joinExtents(shapes.extent, Array.from(doubles.subarray(BOX / 8, BOX / 8 + 4)) as Extent);
  shapes.boxCount += results[1];
  shapes.types |= results[2];
  shapes.dimensions |= 1;
  return results[1];
}

/** `write` takes features from `first` up to `end` in a run that leaves out `skipped`, and gives the next. */
export function kernelRows(
  kernel: Kernel,
  batch: Batch,
  write: (first: number, end: number, skipped: number) => number,
): CopyRows {
  const run = new KernelRun(kernel, batch);
  const { dimensions } = batch.geometries;
  return (out, feature, shapes) => {
    if (dimensions[feature] || !run.hold(feature)) return feature;
    const next = run.first + write(feature - run.first, run.end - run.first, run.first);
    out.copy(kernel.bytes, OUTPUT, OUTPUT + kernel.results[0]);
    takeShapes(kernel, shapes);
    return next;
  };
}
