// Maps of the whole world that are defined on a sphere. As in PROJ, its radius is the ellipsoid's semi-major axis.
import type { Mapping, Parameters } from "./mapping.js";
import { completeMapping } from "./numeric.js";

/** The mean of Aitoff's projection and the equidistant cylindrical: Snyder & Voxland 1989, An Album of Map Projections. */
export function winkelTripel(parameters: Parameters): Mapping {
  const { a } = parameters;
  const cosParallel = Math.cos(parameters.standardParallel1);
  return completeMapping(
    parameters,
    (point, at) => {
      const longitude = point[at];
      const latitude = point[at + 1];
      const east = Math.cos(latitude) * Math.sin(longitude / 2);
      const north = Math.sin(latitude);
      // The arc from the centre by its sine and cosine, since the arccosine alone loses digits near 0.
      const sine = Math.hypot(east, north);
      const stretch = sine === 0 ? 1 : Math.atan2(sine, Math.cos(latitude) * Math.cos(longitude / 2)) / sine;
      point[at] = a * (east * stretch + (longitude * cosParallel) / 2);
      point[at + 1] = (a * (north * stretch + latitude)) / 2;
    },
    (point, at) => {
      const latitude = Math.max(-1.4, Math.min(1.4, point[at + 1] / a));
      point[at] = (2 * point[at]) / (a * (cosParallel + Math.cos(latitude)));
      point[at + 1] = latitude;
    },
  );
}

/** The polynomials of Šavrič, Jenny, Patterson, Petrovič & Hurni 2011, in the latitude in radians. */
export function naturalEarth(parameters: Parameters): Mapping {
  const { a } = parameters;
  const width = (square: number): number =>
    0.8707 + square * (-0.131979 + square * (-0.013791 + square ** 3 * (0.003971 - 0.001529 * square)));
  const height = (square: number): number =>
    1.007226 + square * (0.015085 + square * square * (-0.044475 + square * (0.028874 - 0.005916 * square)));
  return completeMapping(
    parameters,
    (point, at) => {
      const square = point[at + 1] ** 2;
      point[at] *= a * width(square);
      point[at + 1] *= a * height(square);
    },
    (point, at) => {
      point[at + 1] /= a;
      point[at] /= a * width(point[at + 1] ** 2);
    },
  );
}
