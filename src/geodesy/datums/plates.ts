import { ARCSECOND } from "../operation.js";
import { cross, vector3, type Vector3 } from "./matrix.js";

export type PlateModel = "ITRF2014" | "NNR-NUVEL-1A";

/** Each plate's rotation about the geocentric X, Y and Z axes, in milliarcseconds a year. It turns the point. */
export const PLATE_MODELS: Readonly<Record<PlateModel, Readonly<Record<string, Vector3>>>> = {
  // The ITRF2014 plate motion model (Altamimi and others 2017), as in PROJ's ITRF2014 file: no origin rate bias.
  ITRF2014: {
    Antarctica: [-0.248, -0.324, 0.675],
    Arabia: [1.154, -0.136, 1.444],
    Australia: [1.51, 1.182, 1.215],
    Eurasia: [-0.085, -0.531, 0.77],
    India: [1.154, -0.005, 1.454],
    Nazca: [-0.333, -1.544, 1.623],
    "North America": [0.024, -0.694, -0.063],
    Nubia: [0.099, -0.614, 0.733],
    Pacific: [-0.409, 1.047, -2.169],
    "South America": [-0.27, -0.301, -0.14],
    Somalia: [-0.121, -0.794, 0.884],
  },
  // Soler & Marshall 2002, table 2.
  "NNR-NUVEL-1A": {
    Africa: [0.1837, -0.6392, 0.809],
    Antarctica: [-0.1693, -0.3508, 0.7644],
    Arabia: [1.3789, -0.1075, 1.3943],
    Australia: [1.6169, 1.0569, 1.2957],
    Caribbean: [-0.0367, -0.6982, 0.3261],
    Cocos: [-2.1503, -4.4563, 2.2534],
    Eurasia: [-0.2023, -0.494, 0.6503],
    India: [1.3758, 0.0082, 1.4005],
    Nazca: [-0.316, -1.7691, 1.982],
    "North America": [0.0532, -0.7423, -0.0316],
    Pacific: [-0.3115, 0.9983, -2.0564],
    Philippines: [2.0812, -1.4768, -1.9946],
    "South America": [-0.2141, -0.3125, -0.1794],
  },
};

/**
 * The geocentric velocity in metres a year of a geocentric position on a rigid plate (Soler & Marshall 2002, eq. 19).
 * It holds in a global frame such as an ITRF, and away from the plate's edges.
 */
export function plateVelocity(rotation: Vector3, position: Vector3): Vector3 {
  return cross(
    vector3((axis) => (rotation[axis] * ARCSECOND) / 1000),
    position,
  );
}

/** Where a plate's axis meets the sphere, in radians, and its rate in milliarcseconds a year. */
export function eulerPole([x, y, z]: Vector3): { longitude: number; latitude: number; rate: number } {
  return { longitude: Math.atan2(y, x), latitude: Math.atan2(z, Math.hypot(x, y)), rate: Math.hypot(x, y, z) };
}
