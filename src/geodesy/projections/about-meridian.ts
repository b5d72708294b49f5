// Projections that are true along the central meridian: Cassini-Soldner, its hyperbolic form, Guam's and the polyconic
// (IOGP Guidance Note 7-2, methods 9806, 9833, 9831 and 9818). The first three are defined by truncated series.
import { eccentricitySquared, gaussianRadius, primeVerticalRadius } from "../ellipsoid.js";
import { DEGREE } from "../operation.js";
import { parallelRadius } from "./latitudes.js";
import type { Mapping, Parameters } from "./mapping.js";
import { completeMapping } from "./numeric.js";
import { transverseMercator } from "./transverse-mercator.js";

/** Further from the central meridian the series no longer tell one point from another. */
const SERIES_REACH = 45 * DEGREE;

/** `offsets` gives x, and y from the meridian arc between the origin and the point's latitude. */
function aboutMeridian(
  parameters: Parameters,
  reach: number,
  offsets: (point: Float64Array, at: number, arc: number) => void,
): Mapping {
  // On its central meridian the transverse Mercator is the meridian arc, and near it a close estimate.
  const similar = transverseMercator({ ...parameters, scale: 1 });
  const foot = new Float64Array(2);
  function forward(point: Float64Array, at: number): void {
    foot[0] = 0;
    foot[1] = point[at + 1];
    similar.forward(foot, 0);
    offsets(point, at, Math.abs(point[at]) <= reach ? foot[1] : NaN);
  }
  return completeMapping(parameters, forward, (point, at) => similar.inverse(point, at));
}

export function cassini(parameters: Parameters, form: "plain" | "hyperbolic"): Mapping {
  const e2 = eccentricitySquared(parameters);
  return aboutMeridian(parameters, SERIES_REACH, (point, at, arc) => {
    const latitude = point[at + 1];
    const radius = primeVerticalRadius(parameters, latitude);
    const tangent = Math.tan(latitude);
    const t = tangent * tangent;
    const c = (e2 * Math.cos(latitude) ** 2) / (1 - e2);
    const a = point[at] * Math.cos(latitude);
    const a2 = a * a;
    const north = arc + radius * tangent * a2 * (1 / 2 + ((5 - t + 6 * c) * a2) / 24);
    point[at] = radius * a * (1 - t * a2 * (1 / 6 + ((8 - t + 8 * c) * a2) / 120));
    point[at + 1] = form === "plain" ? north : north - north ** 3 / (6 * gaussianRadius(parameters, latitude) ** 2);
  });
}

export function guam(parameters: Parameters): Mapping {
  return aboutMeridian(parameters, SERIES_REACH, (point, at, arc) => {
    const latitude = point[at + 1];
    const radius = primeVerticalRadius(parameters, latitude);
    point[at] *= radius * Math.cos(latitude);
    point[at + 1] = arc + (point[at] ** 2 * Math.tan(latitude)) / (2 * radius);
  });
}

/** Each parallel is true to scale, and drawn as on the cone that touches it. */
export function polyconic(parameters: Parameters): Mapping {
  return aboutMeridian(parameters, Math.PI / 2, (point, at, arc) => {
    const latitude = point[at + 1];
    const length = point[at] * parallelRadius(parameters, latitude);
    const angle = point[at] * Math.sin(latitude);
    point[at] = angle === 0 ? length : (length * Math.sin(angle)) / angle;
    point[at + 1] = angle === 0 ? arc : arc + (length * 2 * Math.sin(angle / 2) ** 2) / angle;
  });
}
