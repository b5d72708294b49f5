// A deformation model: a sum of displacement fields, each times a function of time (OGC 22-010; EPSG method 1079).
import type { Ellipsoid } from "../ellipsoid.js";
import { DEGREE, type Operation } from "../operation.js";
import { metresToRadians, type Field } from "./fields.js";
import { addShift } from "./shifts.js";

export type Extrapolation = "zero" | "constant" | "linear";

/** Epochs are decimal years. */
export type TimeFunction =
  | { readonly type: "constant" }
  | { readonly type: "velocity" | "step" | "reverse_step"; readonly epoch: number }
  | {
      readonly type: "piecewise";
      readonly before: Extrapolation;
      readonly after: Extrapolation;
      /** At least one, in order of time. */
      readonly points: readonly { readonly epoch: number; readonly factor: number }[];
    }
  | {
      readonly type: "exponential";
      readonly epoch: number;
      readonly end: number;
      /** In years. */
      readonly relaxation: number;
      readonly before: number;
      readonly initial: number;
      readonly final: number;
    };

/** West, south, east and north in degrees; east may exceed 180. */
type Box = readonly number[];

export interface DeformationComponent {
  readonly box: Box;
  readonly time: TimeFunction;
  /** East and north in the model's unit, and up in metres; zero beyond its grid. */
  readonly displacementAt: Field;
}

export interface DeformationModel {
  readonly box: Box;
  /** The first and last epoch at which it holds. */
  readonly epochs: readonly [number, number];
  readonly unit: "metre" | "degree";
  readonly components: readonly DeformationComponent[];
}

function piecewiseFactor({ before, after, points }: Extract<TimeFunction, { type: "piecewise" }>, t: number): number {
  const next = points.findIndex(({ epoch }) => t < epoch);
  const beyond = next === 0 ? before : next < 0 ? after : "linear";
  const nearest = points[next < 0 ? points.length - 1 : next];
  if (beyond === "zero") return 0;
  if (beyond === "constant" || points.length === 1) return nearest.factor;
  const end = next < 0 ? points.length - 1 : Math.max(1, next);
  const [from, to] = [points[end - 1], points[end]];
  if (from.epoch === to.epoch) return nearest.factor;
  return from.factor + ((to.factor - from.factor) * (t - from.epoch)) / (to.epoch - from.epoch);
}

export function timeFactor(time: TimeFunction, t: number): number {
  switch (time.type) {
    case "constant":
      return 1;
    case "velocity":
      return t - time.epoch;
    case "step":
      return t < time.epoch ? 0 : 1;
    case "reverse_step":
      return t < time.epoch ? -1 : 0;
    case "piecewise":
      return piecewiseFactor(time, t);
    case "exponential": {
      if (t < time.epoch) return time.before;
      const share = -Math.expm1((time.epoch - Math.min(t, time.end)) / time.relaxation);
      return time.initial + (time.final - time.initial) * share;
    }
  }
}

/** In degrees: a point on the border must not fall off through rounding. */
const EDGE = 1e-8;

export function isInBox(box: Box, longitude: number, latitude: number): boolean {
  const east = longitude / DEGREE - box[0] + EDGE;
  const north = latitude / DEGREE;
  return (
    east - 360 * Math.floor(east / 360) <= box[2] - box[0] + 2 * EDGE &&
    north >= box[1] - EDGE &&
    north <= box[3] + EDGE
  );
}

/** Displaces geodetic points as the model says for each one's epoch; outside its area or time they become NaN. */
export function deformation({ box, epochs, unit, components }: DeformationModel, ellipsoid: Ellipsoid): Operation {
  const part = new Float64Array(3);
  return addShift((xyzt, at, shift) => {
    const longitude = xyzt[at];
    const latitude = xyzt[at + 1];
    const t = xyzt[at + 3];
    shift.fill(t >= epochs[0] && t <= epochs[1] && isInBox(box, longitude, latitude) ? 0 : NaN);
    for (const component of components) {
      const factor = isInBox(component.box, longitude, latitude) ? timeFactor(component.time, t) : 0;
      if (factor === 0) continue;
      component.displacementAt(longitude, latitude, part);
      for (let axis = 0; axis < 3; axis++) shift[axis] += factor * part[axis];
    }
    if (unit === "metre") metresToRadians(shift, ellipsoid, latitude, 0);
    else for (let axis = 0; axis < 2; axis++) shift[axis] *= DEGREE;
  });
}
