// Krovak's oblique conformal conic of Gauss's sphere: IOGP Guidance Note 7-2, method 9819. Closed forms.
import { ARCSECOND } from "../operation.js";
import { doubleProjection, gaussSphere, type SphericalMap } from "./double-projection.js";
import { isometricLatitude } from "./latitudes.js";
import type { Mapping, Parameters } from "./mapping.js";
import { completeMapping } from "./numeric.js";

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

/** The co-latitude 30°17'17.30311" of ČÚZK and PROJ. EPSG rounds it to 17.303" for S-JTSK/05, which is 3 mm. */
const CONE_AXIS = (30 * 3600 + 17 * 60 + 17.30311) * ARCSECOND;
/** Metres south and west of the cone's apex, about which the polynomial is developed. */
const EVALUATION_POINT = [1089000, 654000];
/** C1 to C10 of EPSG's conversion 5511. */
const C = [
  2.946529277e-2, 2.515965696e-2, 1.193845912e-7, -4.668270147e-7, 9.233980362e-12, 1.523735715e-12, 1.696780024e-18,
  4.408314235e-18, -8.331083518e-24, -3.689471323e-24,
];

/** Writes the correction east and north at a point in metres east and north. It stays under 1 m in Czechia. */
function correctionAt(east: number, north: number, out: Float64Array): void {
  const x = -north - EVALUATION_POINT[0];
  const y = -east - EVALUATION_POINT[1];
  // The real and imaginary parts of (x + iy) to the powers 2, 3 and 4.
  const [re2, im2] = [x * x - y * y, 2 * x * y];
  const [re3, im3] = [re2 * x - im2 * y, re2 * y + im2 * x];
  const [re4, im4] = [re2 * re2 - im2 * im2, 2 * re2 * im2];
  out[0] = C[1] + C[2] * y + C[3] * x + C[4] * im2 + C[5] * re2 + C[6] * im3 + C[7] * re3 + C[8] * re4 - C[9] * im4;
  out[1] = C[0] + C[2] * x - C[3] * y + C[4] * re2 - C[5] * im2 + C[6] * re3 - C[7] * im3 + C[8] * im4 + C[9] * re4;
}

/** Krovak with the polynomial of S-JTSK/05: Guidance Note 7-2, method 1042. */
export function modifiedKrovak(parameters: Parameters): Mapping {
  const isRounded = Math.abs(parameters.azimuth - CONE_AXIS) < 0.001 * ARCSECOND;
  const plain = krovak(isRounded ? { ...parameters, azimuth: CONE_AXIS } : parameters);
  const correction = new Float64Array(2);
  const forward = (point: Float64Array, at: number): void => {
    plain.forward(point, at);
    correctionAt(point[at], point[at + 1], correction);
    point[at] += correction[0];
    point[at + 1] += correction[1];
  };
  return completeMapping(parameters, forward, (point, at) => plain.inverse(point, at));
}
