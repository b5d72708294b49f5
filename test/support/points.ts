import { DEGREE } from "../../src/geodesy/operation.js";

/** Runs one point of up to four ordinates through an operation, and gives three. */
export function through(operation, [x, y, z = 0, t = NaN], direction = "forward") {
  const xyzt = Float64Array.of(x, y, z, t);
  operation[direction](xyzt);
  return [...xyzt.subarray(0, 3)];
}

export const inRadians = ([longitude, latitude, ...rest]) => [longitude * DEGREE, latitude * DEGREE, ...rest];
export const inDegrees = ([longitude, latitude, ...rest]) => [longitude / DEGREE, latitude / DEGREE, ...rest];

/** The same for geodetic points in degrees. */
export const shifted = (operation, point, direction = "forward") =>
  inDegrees(through(operation, inRadians(point), direction));

export const distance = (a, b) => Math.hypot(...a.map((x, axis) => x - b[axis]));

/** Roughly the metres between two nearby geodetic points in degrees. */
export function metresApart([longitude, latitude, height = 0], other) {
  const east = (((longitude - other[0] + 540) % 360) - 180) * Math.cos(latitude * DEGREE);
  return Math.hypot(111320 * east, 111320 * (latitude - other[1]), height - (other[2] ?? 0));
}
