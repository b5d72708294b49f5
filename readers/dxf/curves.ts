// Ellipses and splines as chords, since no format of features holds them.
import { malformed, type Entity, type Vector } from "../../src/formats/dxf/entity.js";
import { ellipsePoint, sweepOf } from "../../src/formats/dxf/plane.js";

const CHORDS_PER_TURN = 256;
const CHORDS_PER_SPAN = 16;
/** AutoCAD allows 25. */
const MOST_DEGREE = 32;

/** The count depends on the parameters alone, so that a drawing and its transformed copy get matching vertices. */
export function ellipseChords(centre: Vector, major: Vector, ratio: number, start: number, end: number): Vector[] {
  const sweep = sweepOf(start, end) || 2 * Math.PI;
  const count = Math.max(4, Math.round((CHORDS_PER_TURN * sweep) / (2 * Math.PI)));
  const points = Array.from({ length: count + 1 }, (_, i) =>
    ellipsePoint(centre, major, ratio, start + (sweep * i) / count),
  );
  if (sweep > 2 * Math.PI - 1e-9) points[count] = points[0];
  return points;
}

/** De Boor's algorithm, on control points with weights (x w, y w, z w, w), for `t` in the knot span `span`. */
function splinePoint(
  controls: readonly number[][],
  knots: readonly number[],
  degree: number,
  span: number,
  t: number,
): Vector {
  const points = controls.slice(span - degree, span + 1);
  for (let level = 1; level <= degree; level++) {
    for (let j = degree; j >= level; j--) {
      const [low, high] = [knots[j + span - degree], knots[j + 1 + span - level]];
      const share = (t - low) / (high - low);
      points[j] = points[j].map((value, axis) => points[j - 1][axis] + share * (value - points[j - 1][axis]));
    }
  }
  const [x, y, z, weight] = points[degree];
  return [x / weight, y / weight, z / weight];
}

/** Of a SPLINE or a hatch's edge, which differ in two codes. Undefined for a spline that has only fit points. */
export function splineChords(spline: Entity, degreeCode: number, weightCode: number): Vector[] | undefined {
  const weights = spline.all(weightCode).map((tag) => spline.at(tag));
  const controls = spline.all(10).map((tag, index) => {
    const weight = weights.at(index) ?? 1;
    return [...spline.vectorAt(tag).map((value) => value * weight), weight];
  });
  if (controls.length === 0) return undefined;
  const knots = spline.all(40).map((tag) => spline.at(tag));
  const degree = spline.number(degreeCode, 3);
  const isValid = Number.isInteger(degree) && degree > 0 && degree <= MOST_DEGREE && degree < controls.length;
  if (!isValid || knots.length !== controls.length + degree + 1)
    throw malformed("has knots that do not fit its control points");
  const points: Vector[] = [];
  for (let span = degree; span < controls.length; span++) {
    const [low, high] = [knots[span], knots[span + 1]];
    for (let i = points.length === 0 ? 0 : 1; high > low && i <= CHORDS_PER_SPAN; i++) {
      points.push(splinePoint(controls, knots, degree, span, low + ((high - low) * i) / CHORDS_PER_SPAN));
    }
  }
  return points;
}
