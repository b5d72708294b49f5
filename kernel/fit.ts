// Fits a polynomial in u and v to samples of a mapping of the plane, by least squares, for x and y at once.
import { FACTORS, MOST_SAMPLES, SAMPLE_INPUTS, SAMPLE_OUTPUTS } from "../src/kernel/layout";

const MOST_TERMS = 28;

/** For each term, its values at the samples; made orthogonal to those of the terms before it. */
const COLUMNS = memory.data(8 * MOST_TERMS * MOST_SAMPLES, 16);
/** For each term, how much of each term before it was taken away. */
const SHARES = memory.data(8 * MOST_TERMS * MOST_TERMS);
/** What the terms so far leave of the outputs. */
const RESIDUALS = memory.data(16 * MOST_SAMPLES, 16);

function column(term: i32): usize {
  return COLUMNS + 8 * MOST_SAMPLES * term;
}

function share(earlier: i32, term: i32): usize {
  return SHARES + 8 * (MOST_TERMS * earlier + term);
}

/** Terms go by rising power of v and then of u, as in polynomials.ts. */
function putTerms(degree: i32, sample: i32, u: f64, v: f64): void {
  let term = 0;
  for (let j = 0, powerOfV = 1.0; j <= degree; j++, powerOfV *= v) {
    for (let i = 0, product = powerOfV; i + j <= degree; i++, product *= u) {
      store<f64>(column(term++) + 8 * sample, product);
    }
  }
}

function dot(a: usize, b: usize, count: i32): f64 {
  const last = 8 * (count - 1);
  let sums = f64x2(count & 1 ? load<f64>(a + last) * load<f64>(b + last) : 0, 0);
  for (let k = 0; k < last; k += 16) sums = f64x2.add(sums, f64x2.mul(v128.load(a + k), v128.load(b + k)));
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

/** One step of modified Gram-Schmidt: takes the term out of the later ones and of the residuals. Gives its factors. */
function takeOut(term: i32, terms: i32, nodes: i32, samples: i32): v128 {
  const own = column(term);
  const weight = 1 / dot(own, own, nodes);
  for (let later = term + 1; later < terms; later++) {
    const other = column(later);
    const part = dot(own, other, nodes) * weight;
    store<f64>(share(term, later), part);
    const parts = v128.load64_splat(share(term, later));
    for (let k = 0; k < 8 * samples; k += 16) {
      v128.store(other + k, f64x2.sub(v128.load(other + k), f64x2.mul(parts, v128.load(own + k))));
    }
  }
  let factors = f64x2.splat(0);
  for (let k = 0; k < nodes; k++) {
    factors = f64x2.add(factors, f64x2.mul(v128.load64_splat(own + 8 * k), v128.load(RESIDUALS + 16 * k)));
  }
  factors = f64x2.mul(factors, f64x2.splat(weight));
  for (let k = 0; k < samples; k++) {
    const part = f64x2.mul(factors, v128.load64_splat(own + 8 * k));
    v128.store(RESIDUALS + 16 * k, f64x2.sub(v128.load(RESIDUALS + 16 * k), part));
  }
  return factors;
}

/**
 * Writes to FACTORS the polynomial that takes the first `nodes` of SAMPLE_INPUTS, less `x` and `y`, to SAMPLE_OUTPUTS.
 * Gives the most by which it misses any of the `samples`, in x and y together; NaN if any of them is NaN.
 */
export function fitPolynomial(degree: i32, nodes: i32, samples: i32, x: f64, y: f64): f64 {
  const terms = ((degree + 1) * (degree + 2)) / 2;
  // Relative to the first sample, so that rounding is that of the patch's size and not of the coordinates'.
  const base = v128.load(SAMPLE_OUTPUTS);
  for (let k = 0; k < samples; k++) {
    putTerms(degree, k, load<f64>(SAMPLE_INPUTS + 16 * k) - x, load<f64>(SAMPLE_INPUTS + 16 * k, 8) - y);
    v128.store(RESIDUALS + 16 * k, f64x2.sub(v128.load(SAMPLE_OUTPUTS + 16 * k), base));
  }
  for (let term = 0; term < terms; term++) v128.store(FACTORS + 16 * term, takeOut(term, terms, nodes, samples));
  for (let term = terms - 1; term > 0; term--) {
    for (let earlier = 0; earlier < term; earlier++) {
      const part = f64x2.mul(v128.load(FACTORS + 16 * term), v128.load64_splat(share(earlier, term)));
      v128.store(FACTORS + 16 * earlier, f64x2.sub(v128.load(FACTORS + 16 * earlier), part));
    }
  }
  v128.store(FACTORS, f64x2.add(v128.load(FACTORS), base));
  let largest = 0.0;
  for (let k = 0; k < samples; k++) {
    largest = max(largest, abs(load<f64>(RESIDUALS + 16 * k)) + abs(load<f64>(RESIDUALS + 16 * k, 8)));
  }
  return largest;
}
