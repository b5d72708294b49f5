// Projections whose meridians are straight and true to scale: IOGP Guidance Note 7-2, methods 1028 and 1119.
import { isPole, parallelRadius } from "./latitudes.js";
import type { Mapping, Parameters } from "./mapping.js";
import { completeMapping } from "./numeric.js";
import { transverseMercator } from "./transverse-mercator.js";

/** Metres from the equator at a latitude in radians, and back. On its meridian the transverse Mercator is this arc. */
function meridianArc(parameters: Parameters): Record<"arcTo" | "latitudeAt", (value: number) => number> {
  const mapping = transverseMercator({ ...parameters, scale: 1, latitudeOfOrigin: 0 });
  const foot = new Float64Array(2);
  const along = (direction: "forward" | "inverse") => (value: number) => {
    foot[0] = 0;
    foot[1] = value;
    mapping[direction](foot, 0);
    return foot[1];
  };
  return { arcTo: along("forward"), latitudeAt: along("inverse") };
}

export function equidistantCylindrical(parameters: Parameters): Mapping {
  if (isPole(parameters.standardParallel1)) throw new RangeError("the standard parallel must not be a pole");
  const { arcTo, latitudeAt } = meridianArc(parameters);
  const radius = parallelRadius(parameters, parameters.standardParallel1);
  return completeMapping(
    parameters,
    (point, at) => {
      point[at] *= radius;
      point[at + 1] = arcTo(point[at + 1]);
    },
    (point, at) => {
      point[at] /= radius;
      point[at + 1] = latitudeAt(point[at + 1]);
    },
  );
}

export function equidistantConic(parameters: Parameters): Mapping {
  const { standardParallel1: first, standardParallel2: second } = parameters;
  const { arcTo, latitudeAt } = meridianArc(parameters);
  const constant =
    Math.abs(first - second) < 1e-10
      ? Math.sin(first)
      : (parallelRadius(parameters, first) - parallelRadius(parameters, second)) / (arcTo(second) - arcTo(first));
  if (Math.abs(constant) < 1e-10) throw new RangeError("the standard parallels must not be centred on the equator");
  // Radii have the sign of the cone's constant.
  const equatorRadius = parallelRadius(parameters, first) / constant + arcTo(first);
  const originRadius = equatorRadius - arcTo(parameters.latitudeOfOrigin);
  const sign = Math.sign(constant);
  return completeMapping(
    parameters,
    (point, at) => {
      const angle = constant * point[at];
      const radius = equatorRadius - arcTo(point[at + 1]);
      point[at] = radius * Math.sin(angle);
      point[at + 1] = originRadius - radius * Math.cos(angle);
    },
    (point, at) => {
      const across = sign * point[at];
      const along = sign * (originRadius - point[at + 1]);
      point[at] = Math.atan2(across, along) / constant;
      point[at + 1] = latitudeAt(equatorRadius - sign * Math.hypot(across, along));
    },
  );
}
