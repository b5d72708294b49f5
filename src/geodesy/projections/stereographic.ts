// The oblique stereographic projection: IOGP Guidance Note 7-2, method 9809, on Gauss's sphere; PROJ's `stere` and Esri's
// "Stereographic" on the sphere of the conformal latitude. Closed forms, valid but opposite the centre.
import { polarStereographic } from "./conic.js";
import { doubleProjection, type ConformalSphere, type SphericalMap } from "./double-projection.js";
import { isPole } from "./latitudes.js";
import type { Mapping, Parameters } from "./mapping.js";

const FROM_ANTIPODE: SphericalMap = {
  forward(vector) {
    const stretch = 1 + vector[2] > 1e-9 ? 2 / (1 + vector[2]) : NaN;
    vector[0] *= stretch;
    vector[1] *= stretch;
  },
  inverse(vector) {
    vector[2] = 1 - (vector[0] * vector[0] + vector[1] * vector[1]) / 4;
  },
  derivative([east, north, up], tangent) {
    const stretch = 2 / (1 + up);
    const growth = -tangent[2] / (1 + up);
    return [stretch * (tangent[0] + east * growth), stretch * (tangent[1] + north * growth)];
  },
};

export function stereographic(parameters: Parameters, sphereOf: (parameters: Parameters) => ConformalSphere): Mapping {
  if (isPole(parameters.latitudeOfOrigin)) return polarStereographic(parameters, parameters.latitudeOfOrigin);
  return doubleProjection(parameters, sphereOf(parameters), FROM_ANTIPODE);
}
