// Stands in for a costly smooth mapping of the plane by polynomials, one pair per square tile: Hubeny's (1975) series about
// a reference point, fitted numerically so that it serves any projection in either direction.
//
// The tiles are fixed in coordinate space and made on first use, so a point's result never depends on other points. They
// are large and their number is limited, which bounds both the memory and what scattered points can cost.
import { STRIDE } from "./operation.js";

type Step = (xyzt: Float64Array) => void;

export interface Tiling {
  /** A point of the input plane about which the tiles lie. */
  readonly centre: readonly [number, number];
  /** The side of a tile. A power of two keeps the arithmetic exact. */
  readonly size: number;
  /** The most by which a tile may miss the mapping at its check points, in the units of the output. */
  readonly tolerance: number;
}

/** A tiling by the corner of its first tile. */
interface Sheet extends Omit<Tiling, "centre"> {
  readonly left: number;
  readonly bottom: number;
  readonly perSize: number;
}

/** The coefficients for each ordinate of the output. */
interface Tile {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

const COLUMNS = 80;
const ROWS = 256;
const DEGREE = 6;
const ORDER = DEGREE + 1;
/** Per ordinate: the terms u^i · v^j with i + j <= DEGREE. */
const TERMS = (ORDER * (ORDER + 1)) / 2;

const NODES = Array.from({ length: ORDER }, (_, k) => Math.cos((Math.PI * (k + 0.5)) / ORDER));
/** The error of a Chebyshev fit peaks at the corners and edges. None of these points is a node. */
const CHECKS = [-1 + 1e-9, -0.6, 0.2, 0.6, 1 - 1e-9];
/** Row i takes values at the nodes to the factor of the Chebyshev polynomial T_i. */
const TO_CHEBYSHEV = NODES.map((_, i) => NODES.map((node) => ((i ? 2 : 1) * Math.cos(i * Math.acos(node))) / ORDER));
/** Row p holds the factor of u^p in each of T_0 to T_6. */
const TO_POWERS = [
  [1, 0, -1, 0, 1, 0, -1],
  [0, 1, 0, -3, 0, 5, 0],
  [0, 0, 2, 0, -8, 0, 18],
  [0, 0, 0, 4, 0, -20, 0],
  [0, 0, 0, 0, 8, 0, -48],
  [0, 0, 0, 0, 0, 16, 0],
  [0, 0, 0, 0, 0, 0, 32],
];

const values = new Float64Array(ORDER * ORDER);
const halfway = new Float64Array(ORDER * ORDER);

/** Multiplies a square of values by `matrix` along both of its axes, in place. */
function alongBothAxes(matrix: readonly number[][], square: Float64Array): void {
  for (let pass = 0; pass < 2; pass++) {
    const from = pass ? halfway : square;
    const to = pass ? square : halfway;
    for (let row = 0; row < ORDER; row++) {
      for (let i = 0; i < ORDER; i++) {
        let sum = 0;
        for (let k = 0; k < ORDER; k++) sum += matrix[i][k] * from[row * ORDER + k];
        to[i * ORDER + row] = sum;
      }
    }
  }
}

/** Sets the coefficients, by rising power of v and then of u, that carry one ordinate through the mapped nodes. */
function fit(mapped: Float64Array, ordinate: number, coefficients: Float64Array): void {
  // Relative to the middle node, so that rounding is that of the tile's size and not of the coordinates'.
  const middle = mapped[STRIDE * (values.length >> 1) + ordinate];
  for (let k = 0; k < values.length; k++) values[k] = mapped[STRIDE * k + ordinate] - middle;
  alongBothAxes(TO_CHEBYSHEV, values);
  for (let j = 1; j < ORDER; j++) values.fill(0, (j + 1) * ORDER - j, (j + 1) * ORDER);
  alongBothAxes(TO_POWERS, values);
  values[0] += middle;
  for (let j = 0, next = 0; j < ORDER; j++) {
    for (let i = 0; i + j < ORDER; i++) coefficients[next++] = values[j * ORDER + i];
  }
}

/** Every pair of `steps`, which run from -1 to 1 across the tile. */
function lattice(steps: readonly number[], { left, bottom, size }: Sheet, column: number, row: number): Float64Array {
  const xyzt = new Float64Array(STRIDE * steps.length ** 2);
  for (let k = 0; k < steps.length ** 2; k++) {
    xyzt[STRIDE * k] = left + size * (column + (1 + steps[k % steps.length]) / 2);
    xyzt[STRIDE * k + 1] = bottom + size * (row + (1 + steps[Math.floor(k / steps.length)]) / 2);
  }
  return xyzt;
}

/** One ordinate at u and v, each from -1 to 1. Written out, and short enough for V8 to inline. */
// prettier-ignore
function polynomial(c: Float64Array, u: number, v: number): number {
  return c[0] + u * (c[1] + u * (c[2] + u * (c[3] + u * (c[4] + u * (c[5] + u * c[6])))))
    + v * (c[7] + u * (c[8] + u * (c[9] + u * (c[10] + u * (c[11] + u * c[12]))))
    + v * (c[13] + u * (c[14] + u * (c[15] + u * (c[16] + u * c[17])))
    + v * (c[18] + u * (c[19] + u * (c[20] + u * c[21]))
    + v * (c[22] + u * (c[23] + u * c[24])
    + v * (c[25] + u * c[26] + v * c[27])))));
}

/** Maps the points from `start` while they lie on the tile, and returns where that ended. */
function mapRun({ x, y }: Tile, sheet: Sheet, column: number, row: number, xyzt: Float64Array, start: number): number {
  const { left, bottom, perSize } = sheet;
  let at = start;
  do {
    const across = (xyzt[at] - left) * perSize - column;
    const up = (xyzt[at + 1] - bottom) * perSize - row;
    if (!(across >= 0 && across < 1 && up >= 0 && up < 1)) break;
    const u = 2 * across - 1;
    const v = 2 * up - 1;
    xyzt[at] = polynomial(x, u, v);
    xyzt[at + 1] = polynomial(y, u, v);
    at += STRIDE;
  } while (at < xyzt.length);
  return at;
}

/** A pole, a cut or the edge of the domain within the tile makes the check fail, which gives null. */
function makeTile(exact: Step, sheet: Sheet, column: number, row: number): Tile | null {
  const nodes = lattice(NODES, sheet, column, row);
  exact(nodes);
  const coefficients = new Float64Array(2 * TERMS);
  const tile = { x: coefficients.subarray(0, TERMS), y: coefficients.subarray(TERMS) };
  fit(nodes, 0, tile.x);
  fit(nodes, 1, tile.y);
  const expected = lattice(CHECKS, sheet, column, row);
  const found = expected.slice();
  exact(expected);
  mapRun(tile, sheet, column, row, found, 0);
  for (let i = 0; i < found.length; i += STRIDE) {
    const miss = Math.abs(found[i] - expected[i]) + Math.abs(found[i + 1] - expected[i + 1]);
    if (!(miss <= sheet.tolerance)) return null;
  }
  return tile;
}

/** `exact`, which must depend on x and y only, made faster. Points on no fit tile still go through it. */
export function tiled(exact: Step, { centre, size, tolerance }: Tiling): Step {
  const left = (Math.round(centre[0] / size) - COLUMNS / 2) * size;
  const bottom = (Math.round(centre[1] / size) - ROWS / 2) * size;
  const perSize = 1 / size;
  const sheet: Sheet = { left, bottom, size, perSize, tolerance };
  const tiles = new Array<Tile | null | undefined>(COLUMNS * ROWS);
  const single = new Float64Array(STRIDE);

  return (xyzt) => {
    for (let at = 0, previous = -1; at < xyzt.length;) {
      const across = (xyzt[at] - left) * perSize;
      const up = (xyzt[at + 1] - bottom) * perSize;
      if (across >= 0 && across < COLUMNS && up >= 0 && up < ROWS) {
        const column = across | 0;
        const row = up | 0;
        const index = row * COLUMNS + column;
        let tile = tiles[index];
        if (tile === undefined) tile = tiles[index] = makeTile(exact, sheet, column, row);
        // A run keeps the coefficients at hand, which pays only once a second point has fallen on the tile.
        if (tile && index === previous) {
          at = mapRun(tile, sheet, column, row, xyzt, at);
          continue;
        }
        previous = index;
        if (tile) {
          const u = 2 * (across - column) - 1;
          const v = 2 * (up - row) - 1;
          xyzt[at] = polynomial(tile.x, u, v);
          xyzt[at + 1] = polynomial(tile.y, u, v);
          at += STRIDE;
          continue;
        }
      }
      single[0] = xyzt[at];
      single[1] = xyzt[at + 1];
      exact(single);
      xyzt[at] = single[0];
      xyzt[at + 1] = single[1];
      at += STRIDE;
    }
  };
}
