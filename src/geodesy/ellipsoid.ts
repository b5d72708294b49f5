/** An ellipsoid of revolution: semi-major axis in metres, and flattening (0 for a sphere). */
export interface Ellipsoid {
  readonly a: number;
  readonly f: number;
}

export const GRS80: Ellipsoid = { a: 6378137, f: 1 / 298.257222101 };
export const WGS84: Ellipsoid = { a: 6378137, f: 1 / 298.257223563 };
export const BESSEL_1841: Ellipsoid = { a: 6377397.155, f: 1 / 299.1528128 };

export function eccentricitySquared({ f }: Ellipsoid): number {
  return f * (2 - f);
}

// Radii of curvature in metres at a latitude in radians: Dennis 2016, section 2. Closed forms, valid everywhere.

export function primeVerticalRadius(ellipsoid: Ellipsoid, latitude: number): number {
  return ellipsoid.a / Math.sqrt(1 - eccentricitySquared(ellipsoid) * Math.sin(latitude) ** 2);
}

export function meridianRadius(ellipsoid: Ellipsoid, latitude: number): number {
  const e2 = eccentricitySquared(ellipsoid);
  return (ellipsoid.a * (1 - e2)) / (1 - e2 * Math.sin(latitude) ** 2) ** 1.5;
}

/** The geometric mean of the two principal radii. */
export function gaussianRadius(ellipsoid: Ellipsoid, latitude: number): number {
  const e2 = eccentricitySquared(ellipsoid);
  return (ellipsoid.a * Math.sqrt(1 - e2)) / (1 - e2 * Math.sin(latitude) ** 2);
}
