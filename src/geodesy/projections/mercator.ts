// The normal Mercator projection: IOGP Guidance Note 7-2, methods 9804, 9805 and 1024. Closed forms; no poles.
import { gaussianRadius } from "../ellipsoid.js";
import { isPole, isometricLatitude, latitudeFromIsometric, parallelRadius } from "./latitudes.js";
import type { Mapping, Parameters } from "./mapping.js";
import { kruegerSeries } from "./series.js";

/** Scaled by `scale` on the parallel `standardParallel1`, which for variant A is the equator. */
export function mercator(parameters: Parameters): Mapping {
  const { e, scale, standardParallel1 } = parameters;
  if (isPole(standardParallel1)) throw new RangeError("the standard parallel cannot be a pole");
  const radius = scale * parallelRadius(parameters, standardParallel1);
  const { delta } = kruegerSeries(parameters);
  return {
    conformal: true,
    forward(point, at) {
      point[at] *= radius;
      point[at + 1] = isPole(point[at + 1]) ? NaN : radius * isometricLatitude(point[at + 1], e);
    },
    inverse(point, at) {
      point[at] /= radius;
      point[at + 1] = latitudeFromIsometric(point[at + 1] / radius, delta);
    },
    factors: (_longitude, latitude) => ({ scale: radius / parallelRadius(parameters, latitude), convergence: 0 }),
  };
}

/** The sphere's formulae applied to the ellipsoid's latitudes, which is not quite conformal. */
export function webMercator(parameters: Parameters): Mapping {
  const { a } = parameters;
  return {
    conformal: parameters.f === 0,
    forward(point, at) {
      point[at] *= a;
      point[at + 1] = isPole(point[at + 1]) ? NaN : a * Math.asinh(Math.tan(point[at + 1]));
    },
    inverse(point, at) {
      point[at] /= a;
      point[at + 1] = Math.atan(Math.sinh(point[at + 1] / a));
    },
    factors: (_longitude, latitude) => ({
      scale: a / (gaussianRadius(parameters, latitude) * Math.cos(latitude)),
      convergence: 0,
    }),
  };
}
