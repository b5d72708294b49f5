// Patches for one step of a chain, which works on `xyzt` arrays.
import { loadKernel } from "../../kernel/kernel.js";
import { MOST_POINTS, PROJECTION_POINTS } from "../../kernel/layout.js";
import { STRIDE } from "../operation.js";
import type { Mapping } from "./polynomial.js";
import { Squares, squaresPass } from "./squares.js";

export interface PatchLayout {
  /** A point of the input plane about which the patches lie. */
  readonly centre: readonly [number, number];
  /** The side of a patch, a power of two. */
  readonly size: number;
  /** The most by which a patch may miss the mapping at its check points, in the units of the output. */
  readonly tolerance: number;
}

/** A faster `exact`, which must depend on x and y only and not be patched itself. Points on no patch still use it. */
export function patched(exact: Mapping, { centre, size, tolerance }: PatchLayout): Mapping {
  const kernel = loadKernel();
  if (!kernel) return exact;
  const pass = squaresPass(kernel, new Squares(centre, size), { exact, tolerance });
  const xy = kernel.doubles.subarray(PROJECTION_POINTS / 8);
  const single = new Float64Array(STRIDE);
  return (xyzt) => {
    for (let start = 0; start < xyzt.length; start += STRIDE * MOST_POINTS) {
      const end = Math.min(xyzt.length, start + STRIDE * MOST_POINTS);
      gather(xyzt, start, end, xy);
      pass(PROJECTION_POINTS, PROJECTION_POINTS + (16 * (end - start)) / STRIDE);
      for (let i = start; (i = scatter(xy, start, i, end, xyzt)) < end; i += STRIDE) {
        single[0] = xyzt[i];
        single[1] = xyzt[i + 1];
        exact(single);
        xyzt[i] = single[0];
        xyzt[i + 1] = single[1];
      }
    }
  };
}

// The loops are functions of their own, which V8 optimises sooner and more cheaply.
function gather(xyzt: Float64Array, start: number, end: number, xy: Float64Array): void {
  for (let i = start, k = 0; i < end; i += STRIDE, k += 2) {
    xy[k] = xyzt[i];
    xy[k + 1] = xyzt[i + 1];
  }
}

/** `xy` has the points from `start` on. Copies those from `first` on, and gives the first that has no answer, or `end`. */
function scatter(xy: Float64Array, start: number, first: number, end: number, xyzt: Float64Array): number {
  let i = first;
  for (let k = (2 * (first - start)) / STRIDE; i < end && !Number.isNaN(xy[k]); i += STRIDE, k += 2) {
    xyzt[i] = xy[k];
    xyzt[i + 1] = xy[k + 1];
  }
  return i;
}
