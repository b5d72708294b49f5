// Krovak's oblique conformal conic of Gauss's sphere: IOGP Guidance Note 7-2, method 9819. Closed forms.
import { doubleProjection, gaussSphere, type SphericalMap } from "./double-projection.js";
import { isometricLatitude } from "./latitudes.js";
import type { Mapping, Parameters } from "./mapping.js";

/** The cone has its apex above the centre, and touches the sphere on the pseudo standard parallel. */
function cone(parallel: number): SphericalMap {
  const constant = Math.sin(parallel);
  const equatorRadius = Math.exp(constant * isometricLatitude(parallel, 0)) / Math.tan(parallel);
  const radiusAt = (up: number): number => equatorRadius * Math.exp(-constant * Math.atanh(up));
  return {
    forward(vector) {
      const angle = constant * Math.atan2(vector[0], -vector[1]);
      const radius = radiusAt(vector[2]);
      vector[0] = radius * Math.sin(angle);
      vector[1] = -radius * Math.cos(angle);
    },
    inverse(vector) {
      const bearing = Math.atan2(vector[0], -vector[1]) / constant;
      const isometric = Math.log(equatorRadius / Math.hypot(vector[0], vector[1])) / constant;
      vector[0] = Math.sin(bearing);
      vector[1] = -Math.cos(bearing);
      vector[2] = Math.abs(bearing) <= Math.PI ? Math.sinh(isometric) : NaN;
    },
    derivative([east, north, up], tangent) {
      const angle = constant * Math.atan2(east, -north);
      const stretch = (constant * radiusAt(up)) / (1 - up * up);
      const outward = -stretch * tangent[2];
      const around = stretch * (east * tangent[1] - north * tangent[0]);
      const [sine, cosine] = [Math.sin(angle), Math.cos(angle)];
      return [outward * sine + around * cosine, around * sine - outward * cosine];
    },
  };
}

export function krovak(parameters: Parameters): Mapping {
  const { standardParallel1, azimuth } = parameters;
  if (!(standardParallel1 > 0)) throw new RangeError("the pseudo standard parallel must be north of the equator");
  return doubleProjection(parameters, gaussSphere(parameters), cone(standardParallel1), Math.PI / 2 - azimuth);
}
