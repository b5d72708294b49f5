// Shifts whose size is looked up at each point: geocentric translations, velocities and offsets in a plane.
import { eccentricitySquared, type Ellipsoid } from "../ellipsoid.js";
import { STRIDE, type Operation } from "../operation.js";
import { geocentric } from "./geocentric.js";
import { addShift } from "./shifts.js";

/** Writes up to three values at a place to `out`; NaN where it has none. */
export type Field = (x: number, y: number, out: Float64Array) => void;

/** A field changes by less than 1 m in a kilometre, so each pass gains three digits or more. */
const PASSES = 3;

/**
 * X' = X + T, with T in metres looked up by longitude and latitude on one of the two datums (EPSG method 1087; IGN's
 * note NT/G 88). Coming from the other datum, T is found by iteration, starting from a `typical` one, so that only
 * the result has to lie in the field.
 */
export function translationByField(
  translationAt: Field,
  typical: ArrayLike<number>,
  source: Ellipsoid,
  target: Ellipsoid,
  lookedUpOn: "source" | "target",
): Operation {
  const translation = new Float64Array(3);
  const [start, point] = [new Float64Array(STRIDE), new Float64Array(STRIDE)];
  const mapping = (from: Operation, to: Operation, sign: number, passes: number) => (xyzt: Float64Array) => {
    for (let i = 0; i < xyzt.length; i += STRIDE) {
      for (let axis = 0; axis < 3; axis++) start[axis] = point[axis] = xyzt[i + axis];
      from.forward(start);
      translation.set(typical);
      for (let pass = passes > 1 ? -1 : 0; pass < passes; pass++) {
        if (pass >= 0) translationAt(point[0], point[1], translation);
        for (let axis = 0; axis < 3; axis++) point[axis] = start[axis] + sign * translation[axis];
        to.inverse(point);
      }
      for (let axis = 0; axis < 3; axis++) xyzt[i + axis] = point[axis];
    }
  };
  const [first, second] = [geocentric(source), geocentric(target)];
  return {
    forward: mapping(first, second, 1, lookedUpOn === "source" ? 1 : PASSES),
    inverse: mapping(second, first, -1, lookedUpOn === "target" ? 1 : PASSES),
  };
}

/** Turns metres east and north into radians, in place. For steps of a few metres, and not within 10 km of a pole. */
export function metresToRadians(shift: Float64Array, ellipsoid: Ellipsoid, latitude: number, height: number): void {
  const e2 = eccentricitySquared(ellipsoid);
  const w2 = 1 - e2 * Math.sin(latitude) ** 2;
  const primeVertical = ellipsoid.a / Math.sqrt(w2);
  shift[0] /= (primeVertical + height) * Math.cos(latitude);
  shift[1] /= (primeVertical * (1 - e2)) / w2 + height;
}

/** So many years, or from an epoch to each point's own. */
export type Span = { readonly years: number } | { readonly since: number };

/** Moves geodetic points by velocities east, north and up in metres a year (EPSG methods 1113, 1114 and 1144). */
export function motionByField(velocityAt: Field, ellipsoid: Ellipsoid, span: Span, onlyUp = false): Operation {
  return addShift((xyzt, at, shift) => {
    const years = "years" in span ? span.years : xyzt[at + 3] - span.since;
    velocityAt(xyzt[at], xyzt[at + 1], shift);
    for (let axis = 0; axis < 3; axis++) shift[axis] *= onlyUp && axis < 2 ? 0 : years;
    metresToRadians(shift, ellipsoid, xyzt[at + 1], xyzt[at + 2]);
  });
}

/** Adds `constant` and the field's offsets to x and y. The field is in the source's coordinates. */
export function offsetByField(offsetAt: Field, constant: readonly number[]): Operation {
  const offset = new Float64Array(3);
  return {
    forward(xyzt) {
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        offsetAt(xyzt[i], xyzt[i + 1], offset);
        for (let axis = 0; axis < 2; axis++) xyzt[i + axis] += constant[axis] + offset[axis];
      }
    },
    inverse(xyzt) {
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        const [x, y] = [xyzt[i] - constant[0], xyzt[i + 1] - constant[1]];
        offset.fill(0);
        for (let pass = 0; pass < PASSES; pass++) offsetAt(x - offset[0], y - offset[1], offset);
        xyzt[i] = x - offset[0];
        xyzt[i + 1] = y - offset[1];
      }
    },
  };
}
