// The entry of "datumflow/geodesy".
export { BESSEL_1841, GRS80, WGS84, gaussianRadius, meridianRadius, primeVerticalRadius } from "./ellipsoid.js";
export type { Ellipsoid } from "./ellipsoid.js";
export { ARCSECOND, DEGREE, type Operation } from "./operation.js";
export * from "./projections/index.js";
export * from "./datums/index.js";
export * from "./ground/index.js";
