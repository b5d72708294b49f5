// Samples of a mapping of the plane, as x, y, x, y, ..., and the polynomials that the kernel fits to them.
import type { Kernel } from "../../kernel/kernel.js";
import { FACTORS, SAMPLE_INPUTS, SAMPLE_OUTPUTS } from "../../kernel/layout.js";
import { STRIDE } from "../operation.js";

/** Changes every point of an `xyzt` array in place. */
export type Mapping = (xyzt: Float64Array) => void;

/** Where a patch is sampled, from -1/2 to 1/2 across it: first the `nodes` that it is fitted to, then check points. */
export interface Pattern {
  readonly places: Float64Array;
  readonly nodes: number;
}

/** Chebyshev nodes for a polynomial of `degree`. The `checks` run from -1 to 1 and should reach the corners, where the error peaks. */
export function patternFor(degree: number, checks: readonly number[]): Pattern {
  const nodes = Array.from({ length: degree + 1 }, (_, k) => Math.cos((Math.PI * (k + 0.5)) / (degree + 1)));
  const places = [nodes, checks].flatMap((steps) => steps.flatMap((v) => steps.flatMap((u) => [u / 2, v / 2])));
  return { places: Float64Array.from(places), nodes: nodes.length ** 2 };
}

/** The pattern's points in the box of that middle, width and height. */
export function pointsOf(
  { places }: Pattern,
  x: number,
  y: number,
  width: number,
  height: number,
  xy: Float64Array = new Float64Array(places.length),
): Float64Array {
  for (let i = 0; i < xy.length; i += 2) {
    xy[i] = x + width * places[i];
    xy[i + 1] = y + height * places[i + 1];
  }
  return xy;
}

/** A copy of the points, mapped at the height 0. */
export function mapped(xy: Float64Array, mapping: Mapping): Float64Array {
  const xyzt = new Float64Array((STRIDE * xy.length) / 2);
  for (let i = 0, at = 0; i < xy.length; i += 2, at += STRIDE) {
    xyzt[at] = xy[i];
    xyzt[at + 1] = xy[i + 1];
    xyzt[at + 3] = NaN;
  }
  mapping(xyzt);
  const result = new Float64Array(xy.length);
  for (let i = 0, at = 0; i < xy.length; i += 2, at += STRIDE) {
    result[i] = xyzt[at];
    result[i + 1] = xyzt[at + 1];
  }
  return result;
}

export interface Samples {
  readonly inputs: Float64Array;
  readonly outputs: Float64Array;
  /** How many of them to fit to. All are checked. */
  readonly nodes: number;
  /** The point of the inputs about which the polynomial is taken. */
  readonly origin?: ArrayLike<number>;
}

/** Leaves the polynomial at the kernel's FACTORS. Gives the most by which it misses a sample, in x and y together. */
export function fitInKernel(
  { run, doubles }: Kernel,
  degree: number,
  { inputs, outputs, nodes, origin }: Samples,
): number {
  doubles.set(inputs, SAMPLE_INPUTS / 8);
  doubles.set(outputs, SAMPLE_OUTPUTS / 8);
  return run.fitPolynomial(degree, nodes, inputs.length / 2, origin?.[0] ?? 0, origin?.[1] ?? 0);
}

/** For each term the factors of x and y; null if it misses a sample by more than `tolerance`. */
export function fitPolynomial(
  kernel: Kernel,
  degree: number,
  samples: Samples,
  tolerance: number,
): Float64Array | null {
  if (!(fitInKernel(kernel, degree, samples) <= tolerance)) return null;
  return kernel.doubles.slice(FACTORS / 8, FACTORS / 8 + (degree + 1) * (degree + 2));
}
