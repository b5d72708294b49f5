// A polynomial through a square of Chebyshev nodes.
import { STRIDE } from "../operation.js";
import { termCount } from "./polynomial.js";

export const SQUARE_DEGREE = 6;
const ORDER = SQUARE_DEGREE + 1;

/** Where the mapping is sampled, from -1 to 1 across a patch. */
export const NODES = Array.from({ length: ORDER }, (_, k) => Math.cos((Math.PI * (k + 0.5)) / ORDER));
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

/** Takes the mapped nodes, row by row, and gives for each term its factors for x and y, with u and v from -1/2 to 1/2. */
export function fitAtNodes(mapped: Float64Array): Float64Array {
  const factors = new Float64Array(2 * termCount(SQUARE_DEGREE));
  for (let ordinate = 0; ordinate < 2; ordinate++) {
    // Relative to the middle node, so that rounding is that of the patch's size and not of the coordinates'.
    const middle = mapped[STRIDE * (values.length >> 1) + ordinate];
    for (let k = 0; k < values.length; k++) values[k] = mapped[STRIDE * k + ordinate] - middle;
    alongBothAxes(TO_CHEBYSHEV, values);
    for (let j = 1; j < ORDER; j++) values.fill(0, (j + 1) * ORDER - j, (j + 1) * ORDER);
    alongBothAxes(TO_POWERS, values);
    values[0] += middle;
    for (let j = 0, term = 0; j < ORDER; j++) {
      for (let i = 0; i + j < ORDER; i++) factors[2 * term++ + ordinate] = values[j * ORDER + i] * (1 << (i + j));
    }
  }
  return factors;
}
