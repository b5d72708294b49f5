/**
 * Ordinates per point in an `xyzt` array. Geodetic points are longitude and latitude in radians and ellipsoidal height
 * in metres; projected and geocentric points are in metres; `t` is the epoch in decimal years, NaN when unknown.
 */
export const STRIDE = 4;

/**
 * A reversible mapping that changes every point of an `xyzt` array in place. A point outside its domain gets NaN for
 * x and y, and NaN passes through. A point's result never depends on the other points or on earlier calls.
 */
export interface Operation {
  forward(xyzt: Float64Array): void;
  inverse(xyzt: Float64Array): void;
}

export const DEGREE = Math.PI / 180;
export const ARCSECOND = DEGREE / 3600;
