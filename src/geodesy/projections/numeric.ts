// Completes a projection of which only the way forward is exact: the way back and the factors come from its differences.
import { meridianRadius, type Ellipsoid } from "../ellipsoid.js";
import { parallelRadius } from "./latitudes.js";
import type { Mapping } from "./mapping.js";

type Step = (point: Float64Array, at: number) => void;

/** In radians: 6 m, where truncation and rounding both leave about 1e-10 of a derivative. */
const DIFFERENCE = 1e-6;
const MAX_STEPS = 25;
/** Misses in metres: the first ends the iteration; the second is allowed for a rounded point on the map's very edge. */
const CONVERGED = 2e-8;
const ACCEPTED = 1e-3;

const clamp = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value));

/** `estimate` is a rough inverse, from which Newton's method starts. A point that does not project back gets NaN. */
export function completeMapping(ellipsoid: Ellipsoid, forward: Step, estimate: Step): Mapping {
  const probe = new Float64Array(2);
  /** Of x and y by longitude, then by latitude. */
  const slopes = new Float64Array(4);

  function project(longitude: number, latitude: number): void {
    probe[0] = longitude;
    probe[1] = latitude;
    forward(probe, 0);
  }

  /** Sets `slopes` and returns their determinant. At an edge of the map they are taken just inside it. */
  function differentiate(longitude: number, latitude: number): number {
    const lon = clamp(longitude, Math.PI - 2 * DIFFERENCE);
    const lat = clamp(latitude, Math.PI / 2 - 2 * DIFFERENCE);
    slopes.fill(0);
    for (let axis = 0; axis < 2; axis++) {
      for (let side = -1; side <= 1; side += 2) {
        project(lon + (1 - axis) * side * DIFFERENCE, lat + axis * side * DIFFERENCE);
        slopes[2 * axis] += (side * probe[0]) / (2 * DIFFERENCE);
        slopes[2 * axis + 1] += (side * probe[1]) / (2 * DIFFERENCE);
      }
    }
    return slopes[0] * slopes[3] - slopes[1] * slopes[2];
  }

  return {
    conformal: false,
    forward,
    inverse(point, at) {
      const x = point[at];
      const y = point[at + 1];
      estimate(point, at);
      let longitude = point[at];
      let latitude = point[at + 1];
      let leastMiss = ACCEPTED;
      point[at] = NaN;
      for (let step = 0; step < MAX_STEPS && !Number.isNaN(longitude + latitude); step++) {
        longitude = clamp(longitude, Math.PI);
        latitude = clamp(latitude, Math.PI / 2);
        project(longitude, latitude);
        const missX = x - probe[0];
        const missY = y - probe[1];
        const miss = Math.hypot(missX, missY);
        if (miss < leastMiss) {
          leastMiss = miss;
          point[at] = longitude;
          point[at + 1] = latitude;
          if (miss <= CONVERGED) return;
        } else if (leastMiss < ACCEPTED) return;
        const determinant = differentiate(longitude, latitude);
        longitude += (missX * slopes[3] - missY * slopes[2]) / determinant;
        latitude += (missY * slopes[0] - missX * slopes[1]) / determinant;
      }
    },
    factors(longitude, latitude) {
      const inside = clamp(latitude, Math.PI / 2 - 2 * DIFFERENCE);
      const area =
        differentiate(longitude, inside) / (parallelRadius(ellipsoid, inside) * meridianRadius(ellipsoid, inside));
      return { scale: Math.sqrt(area), convergence: -Math.atan2(slopes[2], slopes[3]) };
    },
  };
}
