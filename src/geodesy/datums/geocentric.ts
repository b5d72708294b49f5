import { eccentricitySquared, type Ellipsoid } from "../ellipsoid.js";
import { STRIDE, type Operation } from "../operation.js";

/** Between geodetic longitude, latitude and ellipsoidal height (forward: from) and geocentric X, Y, Z in metres. */
export function geocentric(ellipsoid: Ellipsoid): Operation {
  return { forward: (xyzt) => toGeocentric(xyzt, ellipsoid), inverse: (xyzt) => toGeodetic(xyzt, ellipsoid) };
}

/** Bretterbauer & Weber 2003, chapter 3. Closed form: rounding error only. */
function toGeocentric(xyzt: Float64Array, ellipsoid: Ellipsoid): void {
  const { a } = ellipsoid;
  const e2 = eccentricitySquared(ellipsoid);
  for (let i = 0; i < xyzt.length; i += STRIDE) {
    const longitude = xyzt[i];
    const latitude = xyzt[i + 1];
    const height = xyzt[i + 2];
    const sinLatitude = Math.abs(latitude) <= Math.PI / 2 + 1e-12 ? Math.sin(latitude) : NaN;
    const primeVertical = a / Math.sqrt(1 - e2 * sinLatitude * sinLatitude);
    const axisDistance = (primeVertical + height) * Math.cos(latitude);
    xyzt[i] = axisDistance * Math.cos(longitude);
    xyzt[i + 1] = axisDistance * Math.sin(longitude);
    xyzt[i + 2] = (primeVertical * (1 - e2) + height) * sinLatitude;
  }
}

/**
 * Bowring's formula (Bretterbauer & Weber 2003, eq. 3.6, with e² in the denominator), on sines and cosines so that the
 * poles need no special case. One pass holds 0.001 mm within 10 km of the ellipsoid; farther points get three, which
 * holds that out to the Moon. Within 100 km of the geocentre the latitude is ambiguous, and the result is NaN.
 */
function toGeodetic(xyzt: Float64Array, ellipsoid: Ellipsoid): void {
  const { a, f } = ellipsoid;
  const e2 = eccentricitySquared(ellipsoid);
  const axisRatio = 1 - f;
  for (let i = 0; i < xyzt.length; i += STRIDE) {
    const x = xyzt[i];
    const y = xyzt[i + 1];
    const z = xyzt[i + 2];
    const axisDistance = Math.sqrt(x * x + y * y);
    // Proportional to the sine and cosine of the parametric latitude, then of the latitude.
    let sin = z;
    let cos = axisDistance * axisRatio;
    let norm = Math.sqrt(sin * sin + cos * cos);
    if (!(norm > 1e5)) {
      xyzt[i] = xyzt[i + 1] = NaN;
      continue;
    }
    for (let passes = Math.abs(norm - a * axisRatio) < 1e4 ? 1 : 3; ;) {
      const cubed = (e2 * a) / (norm * norm * norm);
      sin = z + (cubed / axisRatio) * sin * sin * sin;
      cos = axisDistance - cubed * cos * cos * cos;
      if (--passes === 0) break;
      sin *= axisRatio;
      norm = Math.sqrt(sin * sin + cos * cos);
    }
    norm = Math.sqrt(sin * sin + cos * cos);
    const sinLatitude = sin / norm;
    xyzt[i] = Math.atan2(y, x);
    xyzt[i + 1] = Math.atan2(sin, cos);
    xyzt[i + 2] = (axisDistance * cos) / norm + z * sinLatitude - a * Math.sqrt(1 - e2 * sinLatitude * sinLatitude);
  }
}
