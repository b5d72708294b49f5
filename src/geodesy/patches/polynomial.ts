// A mapping of the plane as a polynomial in u and v: for each term u^i · v^j, by rising j and then i, the factors of x
// and y. That is how kernel/polynomials.ts reads it. Samples are `xyzt` arrays.
import { STRIDE } from "../operation.js";

/** Changes every point of an `xyzt` array in place. */
export type Mapping = (xyzt: Float64Array) => void;

export function termCount(degree: number): number {
  return ((degree + 1) * (degree + 2)) / 2;
}

/** Every pair of `steps` as a point: `middle` plus the steps times `reach`. */
export function samplePoints(
  steps: readonly number[],
  middle: readonly [number, number] = [0, 0],
  reach: readonly [number, number] = [1, 1],
): Float64Array {
  const xyzt = new Float64Array(STRIDE * steps.length ** 2);
  for (let row = 0, at = 0; row < steps.length; row++) {
    for (let column = 0; column < steps.length; column++, at += STRIDE) {
      xyzt[at] = middle[0] + reach[0] * steps[column];
      xyzt[at + 1] = middle[1] + reach[1] * steps[row];
      xyzt[at + 3] = NaN;
    }
  }
  return xyzt;
}

export function mapped(points: Float64Array, mapping: Mapping): Float64Array {
  const result = points.slice();
  mapping(result);
  return result;
}

/** The most by which the polynomial at `inputs` misses `outputs`, in x and y together; NaN if any of them is NaN. */
export function largestMiss(
  factors: Float64Array,
  degree: number,
  inputs: Float64Array,
  outputs: Float64Array,
): number {
  let largest = 0;
  for (let at = 0; at < inputs.length; at += STRIDE) {
    let x = 0;
    let y = 0;
    for (let j = degree, term = factors.length - 2; j >= 0; j--) {
      let rowX = 0;
      let rowY = 0;
      for (let i = degree - j; i >= 0; i--, term -= 2) {
        rowX = rowX * inputs[at] + factors[term];
        rowY = rowY * inputs[at] + factors[term + 1];
      }
      x = x * inputs[at + 1] + rowX;
      y = y * inputs[at + 1] + rowY;
    }
    largest = Math.max(largest, Math.abs(x - outputs[at]) + Math.abs(y - outputs[at + 1]));
  }
  return largest;
}

function putTerms(terms: Float64Array, degree: number, u: number, v: number): void {
  for (let j = 0, term = 0, powerOfV = 1; j <= degree; j++, powerOfV *= v) {
    for (let i = 0, product = powerOfV; i + j <= degree; i++, product *= u) terms[term++] = product;
  }
}

/** The polynomial that takes `inputs`, which lie around 0, to `outputs` by least squares. */
export function fitPolynomial(degree: number, inputs: Float64Array, outputs: Float64Array): Float64Array {
  const count = termCount(degree);
  const width = count + 2;
  const row = new Float64Array(width);
  // The upper half of the normal equations, with their right sides for x and y as two more columns.
  const normal = new Float64Array(count * width);
  for (let at = 0; at < inputs.length; at += STRIDE) {
    putTerms(row, degree, inputs[at], inputs[at + 1]);
    // Relative to the first sample, so that rounding is that of the patch's size and not of the coordinates'.
    row[count] = outputs[at] - outputs[0];
    row[count + 1] = outputs[at + 1] - outputs[1];
    for (let i = 0; i < count; i++) addMultiple(normal, i * width, row, 0, i, width, row[i]);
  }
  const factors = solve(normal, count);
  factors[0] += outputs[0];
  factors[1] += outputs[1];
  return factors;
}

function addMultiple(
  target: Float64Array,
  targetRow: number,
  source: Float64Array,
  sourceRow: number,
  first: number,
  end: number,
  factor: number,
): void {
  for (let k = first; k < end; k++) target[targetRow + k] += factor * source[sourceRow + k];
}

/** Gaussian elimination. The matrix is positive definite, so it needs no pivots and the terms' scales do not matter. */
function solve(normal: Float64Array, count: number): Float64Array {
  const width = count + 2;
  for (let i = 0; i < count; i++) {
    for (let below = i + 1; below < count; below++) {
      const factor = -normal[i * width + below] / normal[i * width + i];
      addMultiple(normal, below * width, normal, i * width, below, width, factor);
    }
  }
  const factors = new Float64Array(2 * count);
  for (let at = factors.length - 1; at >= 0; at--) {
    const i = at >> 1;
    let rest = normal[i * width + count + (at & 1)];
    for (let k = i + 1; k < count; k++) rest -= normal[i * width + k] * factors[2 * k + (at & 1)];
    factors[at] = rest / normal[i * width + i];
  }
  return factors;
}
