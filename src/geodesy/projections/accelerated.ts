import { wrapLongitude } from "../angles.js";
import { DEGREE, type Operation } from "../operation.js";
import { patched } from "../patches/patched.js";
import type { ProjectionDefinition, ProjectionMethod } from "./definition.js";

/** In metres on the Earth. */
const TOLERANCE = 1e-6;
const EARTH_RADIUS = 6.4e6;
/** 1.8° and 66 km: the largest patches that meet the tolerance up to about 70° of latitude. */
const PATCH_RADIANS = 2 ** -5;
const PATCH_METRES = 2 ** 16;

/** Maps of the whole world whose formulae cost little more than a polynomial. */
const CHEAP: readonly ProjectionMethod[] = ["web-mercator", "mercator-a", "mercator-b", "robinson"];

export function isCheap({ method }: ProjectionDefinition): boolean {
  return CHEAP.includes(method);
}

/** The same projection to within a micrometre, several times faster, by polynomials on patches about its origin. */
export function accelerated(projection: Operation, definition: ProjectionDefinition): Operation {
  if (isCheap(definition)) return projection;
  const { longitudeOfOrigin = 0, latitudeOfOrigin = definition.standardParallel1 ?? 0 } = definition;
  const centre = [wrapLongitude(longitudeOfOrigin * DEGREE), latitudeOfOrigin * DEGREE] as const;
  const origin = Float64Array.of(...centre, 0, NaN);
  projection.forward(origin);
  return {
    forward: patched((xyzt) => projection.forward(xyzt), { centre, size: PATCH_RADIANS, tolerance: TOLERANCE }),
    inverse: patched((xyzt) => projection.inverse(xyzt), {
      centre: [origin[0], origin[1]],
      size: PATCH_METRES,
      tolerance: TOLERANCE / EARTH_RADIUS,
    }),
  };
}
