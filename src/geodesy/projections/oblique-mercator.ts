// The Mercator projection of Gauss's sphere along a great circle through the centre. This is Hotine's oblique Mercator
// (IOGP Guidance Note 7-2, methods 9812 and 9815); along the meridian it is the Gauss-Schreiber projection (Shin 2019),
// and at right angles to it the Swiss one. Closed forms, valid but at the two poles of that circle.
import { doubleProjection, gaussSphere, type SphericalMap } from "./double-projection.js";
import type { Mapping, Parameters } from "./mapping.js";

/** `originArc` is the way along the circle from the origin to the centre, in radians. */
function alongCircle(azimuth: number, gridAngle: number, originArc: number): SphericalMap {
  const [sinAzimuth, cosAzimuth] = [Math.sin(azimuth), Math.cos(azimuth)];
  const [sinGrid, cosGrid] = [Math.sin(gridAngle), Math.cos(gridAngle)];
  const along = (vector: Float64Array): number => vector[1] * cosAzimuth + vector[0] * sinAzimuth;
  const across = (vector: Float64Array): number => vector[0] * cosAzimuth - vector[1] * sinAzimuth;
  return {
    forward(vector) {
      const u = Math.atan2(along(vector), vector[2]) + originArc;
      const v = Math.asinh(across(vector) / Math.hypot(along(vector), vector[2]));
      vector[0] = v * cosGrid + u * sinGrid;
      vector[1] = u * cosGrid - v * sinGrid;
    },
    inverse(vector) {
      const u = vector[1] * cosGrid + vector[0] * sinGrid - originArc;
      const v = vector[0] * cosGrid - vector[1] * sinGrid;
      const ahead = Math.sin(u);
      const aside = Math.sinh(v);
      vector[0] = aside * cosAzimuth + ahead * sinAzimuth;
      vector[1] = ahead * cosAzimuth - aside * sinAzimuth;
      vector[2] = Math.abs(u) <= Math.PI ? Math.cos(u) : NaN;
    },
    derivative(point, tangent) {
      const norm = 1 - across(point) ** 2;
      const u = (point[2] * along(tangent) - along(point) * tangent[2]) / norm;
      const v = across(tangent) / norm;
      return [v * cosGrid + u * sinGrid, u * cosGrid - v * sinGrid];
    },
  };
}

/** With the origin at the centre, or (Hotine's variant A) where the circle crosses the sphere's equator. */
export function obliqueMercator(parameters: Parameters, origin: "centre" | "equator"): Mapping {
  const sphere = gaussSphere(parameters);
  // EPSG's formulae, and so all data, see the azimuth only through its sine.
  const azimuth = Math.atan2(Math.sin(parameters.azimuth), Math.abs(Math.cos(parameters.azimuth)));
  const originArc = origin === "centre" ? 0 : Math.atan2(Math.tan(sphere.originLatitude), Math.cos(azimuth));
  return doubleProjection(parameters, sphere, alongCircle(azimuth, parameters.rectifiedGridAngle, originArc));
}
