// Datum shifts that are added to geodetic coordinates directly.
import { eccentricitySquared, type Ellipsoid } from "../ellipsoid.js";
import { ARCSECOND, DEGREE, STRIDE, type Operation } from "../operation.js";
import type { Vector3 } from "./matrix.js";

/** Writes the change of longitude, latitude (radians) and height (metres) at the point `xyzt[at]` to `shift`. */
type Shift = (xyzt: Float64Array, at: number, shift: Float64Array) => void;

const MAX_ITERATIONS = 20;
/** 0.0006 mm on the ground. */
const CONVERGED = 1e-13;

/** Adds a shift that varies slowly with position. The inverse is exact, by fixed-point iteration. */
export function addShift(shiftAt: Shift): Operation {
  const shift = new Float64Array(3);
  const guess = new Float64Array(STRIDE);
  return {
    forward(xyzt) {
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        shiftAt(xyzt, i, shift);
        for (let axis = 0; axis < 3; axis++) xyzt[i + axis] += shift[axis];
        if (!(Math.abs(xyzt[i + 1]) <= Math.PI / 2) || Number.isNaN(xyzt[i])) xyzt[i] = xyzt[i + 1] = NaN;
      }
    },
    inverse(xyzt) {
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        for (let axis = 0; axis < STRIDE; axis++) guess[axis] = xyzt[i + axis];
        let step = Infinity;
        for (let pass = 0; pass < MAX_ITERATIONS && step > CONVERGED; pass++) {
          shiftAt(guess, 0, shift);
          step = Math.abs(xyzt[i] - shift[0] - guess[0]) + Math.abs(xyzt[i + 1] - shift[1] - guess[1]);
          for (let axis = 0; axis < 3; axis++) guess[axis] = xyzt[i + axis] - shift[axis];
        }
        for (let axis = 0; axis < 3; axis++) xyzt[i + axis] = guess[axis];
        if (!(step <= CONVERGED && Math.abs(guess[1]) <= Math.PI / 2)) xyzt[i] = xyzt[i + 1] = NaN;
      }
    },
  };
}

export interface GeographicOffsets {
  /** Arcseconds, east and north positive. */
  readonly longitude?: number;
  readonly latitude?: number;
  /** Metres. */
  readonly height?: number;
}

export function geographicOffset({ longitude = 0, latitude = 0, height = 0 }: GeographicOffsets): Operation {
  const offsets = Float64Array.of(longitude * ARCSECOND, latitude * ARCSECOND, height);
  return addShift((_xyzt, _at, shift) => shift.set(offsets));
}

export interface MolodenskyParameters {
  readonly source: Ellipsoid;
  readonly target: Ellipsoid;
  /** Geocentric, in metres. */
  readonly translation: Vector3;
  readonly abridged?: boolean;
}

/**
 * The standard and abridged Molodensky formulas (Sahl 2014, chapter 2; EPSG methods 9604 and 9605). They approximate a
 * geocentric translation, to centimetres and decimetres in middle latitudes, and fail at the poles.
 */
export function molodensky({ source, target, translation, abridged }: MolodenskyParameters): Operation {
  const { a, f } = source;
  const e2 = eccentricitySquared(source);
  const [da, df] = [target.a - a, target.f - f];
  const [dx, dy, dz] = translation;
  return addShift((xyzt, at, shift) => {
    const sinLongitude = Math.sin(xyzt[at]);
    const cosLongitude = Math.cos(xyzt[at]);
    const sin = Math.sin(xyzt[at + 1]);
    const cos = Math.cos(xyzt[at + 1]);
    const height = abridged ? 0 : xyzt[at + 2];
    const w2 = 1 - e2 * sin * sin;
    const primeVertical = a / Math.sqrt(w2);
    const meridian = (primeVertical * (1 - e2)) / w2;
    const outward = dx * cosLongitude + dy * sinLongitude;
    const tilt = abridged
      ? 2 * (a * df + f * da)
      : (da * primeVertical * e2) / a + df * (meridian / (1 - f) + primeVertical * (1 - f));
    const lift = abridged
      ? (a * df + f * da) * sin * sin - da
      : df * (1 - f) * primeVertical * sin * sin - (da * a) / primeVertical;
    shift[0] = cos > 1e-9 ? (dy * cosLongitude - dx * sinLongitude) / ((primeVertical + height) * cos) : NaN;
    shift[1] = (dz * cos - outward * sin + tilt * sin * cos) / (meridian + height);
    shift[2] = outward * cos + dz * sin + lift;
  });
}

/** Shifts in degrees as polynomials in U = latitude - origin and V = longitude - origin, also in degrees. */
export interface PolynomialParameters {
  /** Longitude and latitude. */
  readonly origin: readonly [number, number];
  /** Coefficients of 1, U, V, U², UV, V², U³, U²V, ... */
  readonly longitude: readonly number[];
  readonly latitude: readonly number[];
  /** How far from the origin the polynomial may be used, in degrees; NaN beyond. */
  readonly range: number;
}

/** A reversible polynomial (Sahl 2014, eq. 2.54; EPSG method 9651). */
export function polynomialShift({ origin, longitude, latitude, range }: PolynomialParameters): Operation {
  const terms = new Float64Array(Math.max(longitude.length, latitude.length));
  return addShift((xyzt, at, shift) => {
    const u = xyzt[at + 1] / DEGREE - origin[1];
    const v = xyzt[at] / DEGREE - origin[0];
    terms[0] = Math.abs(u) <= range && Math.abs(v) <= range ? DEGREE : NaN;
    // The terms of one degree are those of the last times U, and then its final one times V.
    for (let degree = 1, k = 1; k < terms.length; degree++) {
      for (let j = 0; j <= degree && k < terms.length; j++, k++) {
        terms[k] = j < degree ? terms[k - degree] * u : terms[k - degree - 1] * v;
      }
    }
    shift[0] = shift[1] = shift[2] = 0;
    for (let k = 0; k < longitude.length; k++) shift[0] += longitude[k] * terms[k];
    for (let k = 0; k < latitude.length; k++) shift[1] += latitude[k] * terms[k];
  });
}

/** ED50 to ED87 in the North Sea (EPSG:15753; Sahl 2014, table A.3): the first step of the North Sea Formulae. */
export const NORTH_SEA_POLYNOMIAL: PolynomialParameters = {
  origin: [0, 55],
  range: 20,
  latitude: [
    -5.56098e-6, -1.55391e-6, -4.0262e-7, -5.09693e-7, -8.19775e-7, -2.47592e-7, 1.36682e-7, 1.86198e-7, 1.2335e-7,
    5.68797e-8, -2.32217e-9, -7.69931e-9, -7.86953e-9, -6.12216e-9, -4.01382e-9,
  ],
  longitude: [
    1.48944e-5, 2.68191e-6, 2.4529e-6, 2.944e-7, 1.5226e-6, 9.10592e-7, -3.68241e-7, -8.51732e-7, -5.66713e-7,
    -1.85188e-7, 2.84312e-8, 6.84853e-8, 5.00828e-8, 4.15937e-8, 7.62236e-9,
  ],
};
