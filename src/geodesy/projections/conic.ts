// Lambert's conformal conic, and the polar stereographic as the limiting case of a flat cone: IOGP Guidance Note
// 7-2, methods 9801, 9802, 9810, 9829 and 9830. Closed forms, valid everywhere but at the pole opposite the apex.
import { isPole, isometricLatitude, latitudeFromIsometric, parallelRadius } from "./latitudes.js";
import type { Mapping, Parameters } from "./mapping.js";
import { kruegerSeries } from "./series.js";

/** Rounding may put the apex this many metres into the gap of the unrolled cone. */
const APEX_SLACK = 1e-4;

/**
 * `cone` is the angle on the map per angle of longitude, negative where the apex is the south pole. The map has the scale
 * `parameters.scale` on `trueLatitude`, and its origin on `originLatitude`.
 */
function conic(parameters: Parameters, cone: number, trueLatitude: number, originLatitude: number): Mapping {
  const { e, scale } = parameters;
  if (!(Math.abs(cone) > 1e-6)) throw new RangeError("parallels on or symmetric about the equator make no cone");
  const { delta } = kruegerSeries(parameters);
  // Radii carry the sign of the cone. At a pole the two factors, one tiny and one huge, have the right finite product.
  const equatorRadius =
    (scale * parallelRadius(parameters, trueLatitude) * Math.exp(cone * isometricLatitude(trueLatitude, e))) / cone;
  const radiusAt = (latitude: number): number => {
    if (isPole(latitude)) return latitude * cone > 0 ? 0 : NaN;
    return equatorRadius * Math.exp(-cone * isometricLatitude(latitude, e));
  };
  const originRadius = radiusAt(originLatitude);
  if (Number.isNaN(originRadius)) throw new RangeError("the origin cannot be the pole opposite the cone's apex");
  const sign = Math.sign(cone);

  return {
    conformal: true,
    forward(point, at) {
      const angle = cone * point[at];
      const radius = radiusAt(point[at + 1]);
      point[at] = radius * Math.sin(angle);
      point[at + 1] = originRadius - radius * Math.cos(angle);
    },
    inverse(point, at) {
      const across = sign * point[at];
      const down = sign * (originRadius - point[at + 1]);
      const distance = Math.sqrt(across * across + down * down);
      point[at] = distance < APEX_SLACK ? 0 : Math.atan2(across, down) / cone;
      point[at + 1] =
        distance === 0
          ? (sign * Math.PI) / 2
          : latitudeFromIsometric(Math.log((sign * equatorRadius) / distance) / cone, delta);
    },
    factors(longitude, latitude) {
      const radius = equatorRadius * Math.exp(-cone * isometricLatitude(latitude, e));
      const atApex = isPole(latitude) && Math.abs(cone) < 1;
      return {
        scale: atApex ? Infinity : (cone * radius) / parallelRadius(parameters, latitude),
        convergence: cone * longitude,
      };
    },
  };
}

export function tangentConic(parameters: Parameters, parallel: number): Mapping {
  return conic(parameters, Math.sin(parallel), parallel, parameters.latitudeOfOrigin);
}

export function secantConic(parameters: Parameters): Mapping {
  const { e, standardParallel1: first, standardParallel2: second } = parameters;
  if (Math.abs(first - second) < 1e-10) return tangentConic(parameters, first);
  if (isPole(first) || isPole(second)) throw new RangeError("one of two standard parallels cannot be a pole");
  const cone =
    Math.log(parallelRadius(parameters, first) / parallelRadius(parameters, second)) /
    (isometricLatitude(second, e) - isometricLatitude(first, e));
  return conic(parameters, cone, first, parameters.latitudeOfOrigin);
}

/** About the pole of the hemisphere of `trueLatitude`, which is also the origin unless another is given. */
export function polarStereographic(parameters: Parameters, trueLatitude: number, originLatitude?: number): Mapping {
  const cone = trueLatitude < 0 ? -1 : 1;
  return conic(parameters, cone, trueLatitude, originLatitude ?? (cone * Math.PI) / 2);
}
