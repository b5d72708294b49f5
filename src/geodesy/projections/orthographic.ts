// The ellipsoid seen from far above a point: IOGP Guidance Note 7-2, method 9840; turned and scaled, method 1130.
import { eccentricitySquared, primeVerticalRadius, type Ellipsoid } from "../ellipsoid.js";
import type { Mapping, Parameters } from "./mapping.js";
import { completeMapping } from "./numeric.js";

/** The cosine of the angle from the centre down to which a point counts as on the horizon. */
const HORIZON = -1e-10;
/** In metres: a rounded point of the horizon may lie this far beyond it. */
const RIM = 1e-3;

/** The far side of the Earth cannot be projected. The factors are those on `ground`, where a sphere is drawn in its place. */
export function orthographic(parameters: Parameters, ground: Ellipsoid = parameters): Mapping {
  const { a, latitudeOfOrigin, azimuth, scale } = parameters;
  const squeeze = 1 - eccentricitySquared(parameters);
  const [sin0, cos0] = [Math.sin(latitudeOfOrigin), Math.cos(latitudeOfOrigin)];
  const [sinTurn, cosTurn] = [Math.sin(azimuth), Math.cos(azimuth)];
  // Geocentric, with X through the central meridian.
  const originRadius = primeVerticalRadius(parameters, latitudeOfOrigin);
  const [x0, z0] = [originRadius * cos0, originRadius * squeeze * sin0];

  function forward(point: Float64Array, at: number): void {
    const sine = Math.sin(point[at + 1]);
    const cosine = Math.cos(point[at + 1]);
    const towards = cosine * Math.cos(point[at]);
    const radius = sin0 * sine + cos0 * towards < HORIZON ? NaN : primeVerticalRadius(parameters, point[at + 1]);
    const east = radius * cosine * Math.sin(point[at]);
    const north = (radius * squeeze * sine - z0) * cos0 - (radius * towards - x0) * sin0;
    point[at] = scale * (east * cosTurn - north * sinTurn);
    point[at + 1] = scale * (east * sinTurn + north * cosTurn);
  }

  /** Where the line of sight through the point of the plane first meets the ellipsoid. */
  function inverse(point: Float64Array, at: number): void {
    const east = (point[at] * cosTurn + point[at + 1] * sinTurn) / scale;
    const north = (point[at + 1] * cosTurn - point[at] * sinTurn) / scale;
    const planeX = x0 - north * sin0;
    const planeZ = z0 + north * cos0;
    const square = cos0 * cos0 + (sin0 * sin0) / squeeze;
    const half = planeX * cos0 + (planeZ * sin0) / squeeze;
    const discriminant = half * half - square * (planeX ** 2 + east ** 2 + planeZ ** 2 / squeeze - a * a);
    const up = discriminant < -2 * a * RIM ? NaN : (Math.sqrt(Math.max(0, discriminant)) - half) / square;
    const x = planeX + up * cos0;
    point[at] = Math.atan2(east, x);
    point[at + 1] = Math.atan2(planeZ + up * sin0, squeeze * Math.hypot(x, east));
  }

  return { ...completeMapping(ground, forward, inverse), inverse };
}
