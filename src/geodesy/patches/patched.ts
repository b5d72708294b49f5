// Stands in for a costly smooth mapping of the plane by polynomials, one pair per square patch: Hubeny's (1975) series about
// a reference point, fitted numerically so that it serves any projection in either direction.
//
// The patches are fixed in coordinate space and made on first use, so a point's result never depends on other points. They
// are large and their number is limited, which bounds both the memory and what scattered points can cost.
import { STRIDE } from "../operation.js";
import { fit, NODES } from "./fit.js";
import { COLUMNS, ROWS, SLOTS } from "./layout.js";
import { patchLoop, type Loop } from "./loop.js";

type Step = (xyzt: Float64Array) => void;

export interface PatchLayout {
  /** A point of the input plane about which the patches lie. */
  readonly centre: readonly [number, number];
  /** The side of a patch. A power of two keeps the arithmetic exact. */
  readonly size: number;
  /** The most by which a patch may miss the mapping at its check points, in the units of the output. */
  readonly tolerance: number;
}

/** The error of a Chebyshev fit peaks at the corners and edges. None of these points is a node. */
const CHECKS = [-1 + 1e-9, -0.6, 0.2, 0.6, 1 - 1e-9];
/**
 * Each layout has its own range of keys, and a patch lies in slot key % SLOTS. COLUMNS * ROWS is a multiple of SLOTS, so
 * without the 1565 (0.382 SLOTS, the golden section) the much used middle patches of all layouts would evict each other.
 */
const KEYS_PER_LAYOUT = COLUMNS * ROWS + 1565;

let layoutCount = 0;

class PatchedMapping {
  private readonly left: number;
  private readonly bottom: number;
  private readonly firstKey = ++layoutCount * KEYS_PER_LAYOUT;
  /** The factors of each patch that has been made; null where none fits. */
  private readonly patches = new Map<number, Float64Array | null>();
  private readonly single = new Float64Array(STRIDE);

  constructor(
    private readonly exact: Step,
    private readonly layout: PatchLayout,
    private readonly loop: Loop,
  ) {
    const { centre, size } = layout;
    this.left = (Math.round(centre[0] / size) - COLUMNS / 2) * size;
    this.bottom = (Math.round(centre[1] / size) - ROWS / 2) * size;
  }

  map(xyzt: Float64Array): void {
    const { points } = this.loop;
    // The second half of the loop's points is where a new patch is checked.
    const most = points.length / 2;
    for (let start = 0; start < xyzt.length; start += most) {
      const part = xyzt.length > most ? xyzt.subarray(start, start + most) : xyzt;
      points.set(part);
      for (let at = 0; (at = this.mapInstalled(at, part.length)) < part.length;) {
        if (!this.installPatch(points[at], points[at + 1])) at = this.mapExactly(at);
      }
      for (let i = 0; i < part.length; i += STRIDE) {
        part[i] = points[i];
        part[i + 1] = points[i + 1];
      }
    }
  }

  /** Gives the first of the loop's points from `at` on whose patch is not installed. */
  private mapInstalled(at: number, end: number): number {
    const { left, bottom, firstKey } = this;
    return this.loop.map(8 * at, 8 * end, left, bottom, 1 / this.layout.size, firstKey, firstKey % SLOTS) / 8;
  }

  private mapExactly(at: number): number {
    const { single, loop } = this;
    single[0] = loop.points[at];
    single[1] = loop.points[at + 1];
    this.exact(single);
    loop.points[at] = single[0];
    loop.points[at + 1] = single[1];
    return at + STRIDE;
  }

  /** Copies the point's patch into the loop's memory, making it first if need be. False if the point has none. */
  private installPatch(x: number, y: number): boolean {
    const perSize = 1 / this.layout.size;
    const column = Math.floor((x - this.left) * perSize);
    const row = Math.floor((y - this.bottom) * perSize);
    if (!(column >= 0 && column < COLUMNS && row >= 0 && row < ROWS)) return false;
    const index = row * COLUMNS + column;
    let patch = this.patches.get(index);
    if (patch === undefined) this.patches.set(index, (patch = this.makePatch(column, row)));
    if (patch) this.loop.install(this.firstKey + index, patch);
    return patch !== null;
  }

  /** A pole, a cut or the edge of the domain within the patch makes the check fail, which gives null. */
  private makePatch(column: number, row: number): Float64Array | null {
    const { loop } = this;
    const [nodes, expected] = [NODES, CHECKS].map((steps) => this.lattice(steps, column, row));
    const start = loop.points.length / 2;
    loop.points.set(expected, start);
    this.exact(nodes);
    this.exact(expected);
    const patch = fit(nodes);
    const key = this.firstKey + row * COLUMNS + column;
    loop.install(key, patch);
    this.mapInstalled(start, start + expected.length);
    const found = loop.points.subarray(start);
    for (let i = 0; i < expected.length; i += STRIDE) {
      if (Math.abs(found[i] - expected[i]) + Math.abs(found[i + 1] - expected[i + 1]) <= this.layout.tolerance)
        continue;
      // Evicts the failed patch: key % SLOTS names the same slot but is below every real key, so no point matches it.
      loop.install(key % SLOTS, patch);
      return null;
    }
    return patch;
  }

  /** Every pair of `steps`, which run from -1 to 1 across the patch. */
  private lattice(steps: readonly number[], column: number, row: number): Float64Array {
    const { size } = this.layout;
    const xyzt = new Float64Array(STRIDE * steps.length ** 2);
    for (let k = 0; k < steps.length ** 2; k++) {
      xyzt[STRIDE * k] = this.left + size * (column + (1 + steps[k % steps.length]) / 2);
      xyzt[STRIDE * k + 1] = this.bottom + size * (row + (1 + steps[Math.floor(k / steps.length)]) / 2);
    }
    return xyzt;
  }
}

/** A faster `exact`, which must depend on x and y only and not be patched itself. Points on no patch still use it. */
export function patched(exact: Step, layout: PatchLayout): Step {
  const loop = patchLoop();
  if (!loop) return exact;
  const mapping = new PatchedMapping(exact, layout, loop);
  return (xyzt) => mapping.map(xyzt);
}
