// Conformal and isometric latitude, in radians: Deakin, Hunter & Karney 2011. `e` is the first eccentricity.
// All forms stay finite at the poles, where the cosine of a double is 6e-17 and never 0.
import { primeVerticalRadius, type Ellipsoid } from "../ellipsoid.js";

/** tan χ · cos φ, for the conformal latitude χ of the geodetic latitude φ. */
export function conformalRise(sinLatitude: number, e: number): number {
  const sigma = Math.sinh(e * Math.atanh(e * sinLatitude));
  return sinLatitude * Math.sqrt(1 + sigma * sigma) - sigma;
}

export function isometricLatitude(latitude: number, e: number): number {
  return Math.asinh(Math.tan(latitude)) - e * Math.atanh(e * Math.sin(latitude));
}

/** The geodetic latitude where tan χ = rise / run, by Clenshaw summation of the series `delta`; good to nanometres. */
export function latitudeFromConformal(rise: number, run: number, delta: Float64Array): number {
  const norm = rise * rise + run * run;
  const twiceCos = (2 * (run * run - rise * rise)) / norm;
  let sum = 0;
  let previous = 0;
  for (let k = delta.length - 1; k >= 0; k--) {
    const next = twiceCos * sum - previous + delta[k];
    previous = sum;
    sum = next;
  }
  return Math.atan2(rise, run) + (sum * 2 * rise * run) / norm;
}

export function latitudeFromIsometric(isometric: number, delta: Float64Array): number {
  return latitudeFromConformal(Math.tanh(isometric), 1 / Math.cosh(isometric), delta);
}

/** In metres. */
export function parallelRadius(ellipsoid: Ellipsoid, latitude: number): number {
  return primeVerticalRadius(ellipsoid, latitude) * Math.cos(latitude);
}

export function isPole(latitude: number): boolean {
  return Math.PI / 2 - Math.abs(latitude) < 1e-12;
}
