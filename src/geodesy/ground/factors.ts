// Between ground, ellipsoid and grid. Angles are in radians, lengths and ellipsoidal heights in metres.
import { gaussianRadius, meridianRadius, primeVerticalRadius, type Ellipsoid } from "../ellipsoid.js";
import type { Projection } from "../projections/definition.js";

export const PPM = 1e-6;

export interface GroundPoint {
  readonly longitude: number;
  readonly latitude: number;
  /** Above the ellipsoid. */
  readonly height: number;
}

/**
 * Ellipsoid length over ground length: R / (R + h) with the Gaussian radius (Dennis 2016, eq. 3.2). The radius in a
 * line's own azimuth would change it by at most 0.53 ppm per 1,000 m of height.
 */
export function heightFactor(ellipsoid: Ellipsoid, latitude: number, height: number): number {
  return 1 / (1 + height / gaussianRadius(ellipsoid, latitude));
}

/** Grid length over ground length at a point; the project scale of Lothar 2019 and Heunecke 2017. */
export function combinedFactor(projection: Projection, ellipsoid: Ellipsoid, point: GroundPoint): number {
  const { longitude, latitude, height } = point;
  return projection.factors(longitude, latitude).scale * heightFactor(ellipsoid, latitude, height);
}

/** The linear distortion of a combined factor; negative where the grid is shorter than the ground. */
export function distortionPpm(factor: number): number {
  return (factor - 1) / PPM;
}

/** Euler's radius of curvature of the normal section in an azimuth (Dennis 2016, eq. 1.5). */
export function radiusInAzimuth(ellipsoid: Ellipsoid, latitude: number, azimuth: number): number {
  const north = Math.cos(azimuth) ** 2 / meridianRadius(ellipsoid, latitude);
  return 1 / (north + Math.sin(azimuth) ** 2 / primeVerticalRadius(ellipsoid, latitude));
}

/**
 * The horizontal ground distance of a GNSS vector whose ends differ by `rise` in ellipsoidal height, curvature
 * included (Dennis 2016, eqs. 3.8 and 3.9). For lines of up to some tens of kilometres.
 */
export function groundDistanceOfVector(
  ellipsoid: Ellipsoid,
  latitude: number,
  [x, y, z]: readonly [number, number, number],
  rise: number,
): number {
  const diameter = 2 * gaussianRadius(ellipsoid, latitude);
  return diameter * Math.asin(Math.sqrt(x * x + y * y + z * z - rise * rise) / diameter);
}

/** About 60 m: long enough against rounding, and short enough for central differences good to 0.001 ppm. */
const STEP = 1e-5;

/** The least and greatest scale over all directions: the semi-axes of Tissot's indicatrix (Snyder 1987, eq. 4-12). */
export function scaleLimits(projection: Projection, ellipsoid: Ellipsoid, point: GroundPoint): [number, number] {
  const { longitude, latitude } = point;
  const around = Float64Array.of(
    ...[longitude + STEP, latitude, 0, NaN, longitude - STEP, latitude, 0, NaN],
    ...[longitude, latitude + STEP, 0, NaN, longitude, latitude - STEP, 0, NaN],
  );
  projection.forward(around);
  const east = 2 * STEP * primeVerticalRadius(ellipsoid, latitude) * Math.cos(latitude);
  const north = 2 * STEP * meridianRadius(ellipsoid, latitude);
  const [xByEast, yByEast] = [(around[0] - around[4]) / east, (around[1] - around[5]) / east];
  const [xByNorth, yByNorth] = [(around[8] - around[12]) / north, (around[9] - around[13]) / north];
  const turning = Math.hypot(xByEast + yByNorth, yByEast - xByNorth) / 2;
  const mirroring = Math.hypot(xByEast - yByNorth, yByEast + xByNorth) / 2;
  return [Math.abs(turning - mirroring), turning + mirroring];
}

/** `value` less the whole periods that bring it nearest to `centre`. */
export function nearest(value: number, centre: number, period: number): number {
  return value - period * Math.round((value - centre) / period);
}

const POWERS_OF_TEN: readonly (number | undefined)[] = Array.from({ length: 16 }, (_, power) => 10 ** power);

/** `10 ** power`, which is slow, from a table. */
export function powerOfTen(power: number): number {
  return POWERS_OF_TEN[power] ?? 10 ** power;
}

/** Rounds to decimals, and never gives -0. */
export function rounded(value: number, decimals: number): number {
  const scale = powerOfTen(decimals);
  return Math.round(value * scale) / scale + 0;
}

export function roundedOrNull(value: number, decimals: number): number | null {
  return Number.isFinite(value) ? rounded(value, decimals) : null;
}
