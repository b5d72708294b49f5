// What the distortion at a vertex depends on besides its height.
import { gaussianRadius, type Ellipsoid } from "../../src/geodesy/ellipsoid.js";
import { STRIDE } from "../../src/geodesy/operation.js";
import { patched } from "../../src/geodesy/patches/patched.js";
import type { Mapping } from "../../src/geodesy/patches/polynomial.js";
import type { Projection } from "../../src/geodesy/projections/definition.js";

/** 0.0001 ppm, a hundredth of what the report shows. */
const TOLERANCE = 1e-10;
/** 1.8° */
const PATCH_RADIANS = 2 ** -5;

/** From longitude and latitude to the projection's scale, and the semi-major axis over the Gaussian radius. */
export function scaleAndCurvature(
  projection: Projection,
  ellipsoid: Ellipsoid,
  centre: readonly [number, number],
): Mapping {
  const exact: Mapping = (xyzt) => {
    for (let at = 0; at < xyzt.length; at += STRIDE) {
      const latitude = xyzt[at + 1];
      xyzt[at] = projection.factors(xyzt[at], latitude).scale;
      xyzt[at + 1] = ellipsoid.a / gaussianRadius(ellipsoid, latitude);
    }
  };
  return patched(exact, { centre, size: PATCH_RADIANS, tolerance: TOLERANCE });
}
