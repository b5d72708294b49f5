// Stands in for a costly smooth mapping of the plane by polynomials, one per square patch: Hubeny's (1975) series about
// a reference point, fitted numerically so that it serves any mapping in either direction.
//
// The squares are fixed in coordinate space and fitted on first use, so a point's result never depends on other points.
// They are large and their number is limited, which bounds both the memory and what scattered points can cost.
import { Patches, SQUARE_CACHE } from "../../kernel/cache.js";
import type { Kernel } from "../../kernel/kernel.js";
import { SQUARE_COLUMNS, SQUARE_ROWS } from "../../kernel/layout.js";
import { fitPolynomial, mapped, patternFor, pointsOf, type Mapping, type Pattern } from "./polynomial.js";

/** Maps the points between two addresses of the kernel's memory. One that it cannot answer for becomes NaN. True only if none has. */
export type Pass = (start: number, end: number) => boolean;

/** Where the squares lie. */
export class Squares {
  readonly left: number;
  readonly bottom: number;

  /** They lie about `centre`. A power of two as their `size` keeps the arithmetic exact. */
  constructor(
    centre: readonly [number, number],
    readonly size: number,
  ) {
    this.left = (Math.round(centre[0] / size) - SQUARE_COLUMNS / 2) * size;
    this.bottom = (Math.round(centre[1] / size) - SQUARE_ROWS / 2) * size;
  }

  samples(index: number, pattern: Pattern): Float64Array {
    const { left, bottom, size } = this;
    const [column, row] = [index % SQUARE_COLUMNS, Math.floor(index / SQUARE_COLUMNS)];
    return pointsOf(pattern, left + size * (column + 0.5), bottom + size * (row + 0.5), size, size);
  }
}

/** What polynomials stand in for. */
export interface Smooth {
  /** It must depend on x and y only. */
  readonly exact: Mapping;
  /** The most by which a patch may miss it at its check points, in the units of the output. */
  readonly tolerance: number;
  /** Whether there may be a patch where these samples lie, which reach to its corners. */
  readonly admits?: (xy: Float64Array) => boolean;
  /** Where on the shelf the threads share its patches. */
  readonly group?: number;
}

const DEGREE = 6;
const PATTERN = patternFor(DEGREE, [-1 + 1e-9, -0.6, 0.2, 0.6, 1 - 1e-9]);

/** A pole, a cut or the edge of the domain within the square makes the check fail, which gives null. */
function fitSquare(kernel: Kernel, points: Float64Array, { exact, tolerance, admits }: Smooth): Float64Array | null {
  if (admits && !admits(points.subarray(2 * PATTERN.nodes))) return null;
  const samples = { inputs: PATTERN.places, outputs: mapped(points, exact), nodes: PATTERN.nodes };
  return fitPolynomial(kernel, DEGREE, samples, tolerance);
}

export function squaresPass(kernel: Kernel, squares: Squares, smooth: Smooth): Pass {
  const fit = (index: number): Float64Array | null => fitSquare(kernel, squares.samples(index, PATTERN), smooth);
  const patches = new Patches(kernel, SQUARE_CACHE, fit, smooth.group);
  const { left, bottom, size } = squares;
  return (start, end) => {
    for (let at = start; (at = kernel.run.mapBySquares(at, end, patches.owner, left, bottom, 1 / size)) < end;) {
      patches.installMissing();
    }
    return false;
  };
}
