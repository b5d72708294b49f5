// From covariances to statements of accuracy, for normally distributed errors: Dennis 2016, section 5.
import { propagate, type Matrix } from "./matrix.js";
import { horizonMatrix } from "./topocentric.js";

/** Lengths are in the unit of the sigmas. */
export interface Accuracy {
  readonly sigmaEast: number;
  readonly sigmaNorth: number;
  readonly sigmaUp: number;
  /** The one-sigma error ellipse. */
  readonly semiMajor: number;
  readonly semiMinor: number;
  /** Of the major axis, in radians clockwise from north, from 0 up to π. */
  readonly azimuth: number;
  /** The radius of the circle, and half the length of the interval, that hold the truth with 95 % probability. */
  readonly horizontal95: number;
  readonly vertical95: number;
}

const SCALE_95 = 1.959963984540054;

/** A geocentric 3 x 3 covariance in east, north and up (Soler & Marshall 2002, eq. 23). */
export function covarianceToEastNorthUp(covariance: Matrix, longitude: number, latitude: number): number[][] {
  return propagate(horizonMatrix(longitude, latitude), covariance);
}

/** Of a 3 x 3 covariance in east, north and up. The horizontal radius is a cubic that holds to 0.2 % for any ellipse. */
export function accuracyOf(covariance: Matrix): Accuracy {
  const [[east, mixed], [, north], [, , up]] = covariance;
  const root = (variance: number): number => Math.sqrt(Math.max(0, variance));
  const [mean, spread] = [(east + north) / 2, Math.hypot((north - east) / 2, mixed)];
  const [semiMajor, semiMinor] = [root(mean + spread), root(mean - spread)];
  const c = semiMajor > 0 ? semiMinor / semiMajor : 1;
  return {
    sigmaEast: root(east),
    sigmaNorth: root(north),
    sigmaUp: root(up),
    semiMajor,
    semiMinor,
    // A circle has no direction, and rounding must not invent one.
    azimuth: spread > 1e-6 * mean ? (Math.atan2(2 * mixed, north - east) / 2 + Math.PI) % Math.PI : 0,
    horizontal95: semiMajor * (1.96079 + c * (0.004071 + c * (0.114276 + c * 0.371625))),
    vertical95: SCALE_95 * root(up),
  };
}

/** The probability that an error lies within `scale` times the one-sigma interval, ellipse or ellipsoid. */
export function confidenceOf(scale: number, dimensions: 1 | 2 | 3): number {
  // The series of the regularised incomplete gamma function P(dimensions / 2, scale² / 2).
  if (scale > 10) return 1;
  const [a, x] = [dimensions / 2, (scale * scale) / 2];
  const gammaOfNext = [Math.sqrt(Math.PI) / 2, 1, (3 * Math.sqrt(Math.PI)) / 4][dimensions - 1];
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-17 * sum; k++) sum += term *= x / (a + k);
  return Math.min(1, (sum * x ** a * Math.exp(-x)) / gammaOfNext);
}

/** The inverse of `confidenceOf`: 1.96, 2.4477 and 2.7955 for 0.95 in one, two and three dimensions. */
export function confidenceScale(probability: number, dimensions: 1 | 2 | 3): number {
  return bisect((scale) => confidenceOf(scale, dimensions), probability);
}

/** The radius of the circle that holds the truth with `probability`, by integrating over the error ellipse. */
export function confidenceRadius(ellipse: Pick<Accuracy, "semiMajor" | "semiMinor">, probability: number): number {
  const { semiMajor, semiMinor } = ellipse;
  const ratio = semiMajor > 0 ? semiMinor / semiMajor : 1;
  const steps = 256;
  const within = (radius: number): number => {
    let outside = 0;
    for (let k = 0; k < steps; k++) {
      const angle = ((k + 0.5) * Math.PI) / (2 * steps);
      outside += Math.exp(-(radius ** 2) / (2 * (Math.cos(angle) ** 2 + (ratio * Math.sin(angle)) ** 2)));
    }
    return 1 - outside / steps;
  };
  return semiMajor * bisect(within, probability);
}

/** Where a function that rises from 0 to 1 over 0 to 10 reaches `probability`. */
function bisect(rising: (x: number) => number, probability: number): number {
  if (!(probability >= 0 && probability < 1)) return NaN;
  let [low, high] = [0, 10];
  while (high - low > 1e-12) {
    const middle = (low + high) / 2;
    if (rising(middle) < probability) low = middle;
    else high = middle;
  }
  return high;
}
