// Moves a transformer's points from their epochs to another, and back.
import { geocentric } from "../../geodesy/datums/geocentric.js";
import { STRIDE } from "../../geodesy/operation.js";
import type { PointStatus } from "../checks/point-check.js";
import { reversedSteps, type Transformation } from "./model.js";
import { startMotion, type MotionParams } from "./motion.js";
import { startSteps } from "./steps.js";

/** Sees a block of geodetic points before the datum shift. `note` warns of the k-th point, or fails it. */
export type PointHook = (
  xyzt: Float64Array,
  note: (k: number, status: PointStatus) => void,
  epochAt: (k: number) => number,
) => void;

export type PointHooks = Readonly<Record<"forward" | "inverse", PointHook>>;

export async function startMoves(
  { source, steps }: Transformation,
  params: MotionParams,
  toEpoch: number,
): Promise<PointHooks> {
  const cartesian = geocentric(source.datum.ellipsoid);
  const motion = await startMotion(params, source.datum.ellipsoid);
  const [toTarget, toSource] = [await startSteps(steps), await startSteps(reversedSteps(steps))];
  const velocity = new Float64Array(3);
  const moving =
    (sense: 1 | -1): PointHook =>
    (xyzt, note, epochAt) => {
      for (let k = 0; k < xyzt.length / STRIDE; k++) {
        const point = xyzt.subarray(k * STRIDE, (k + 1) * STRIDE);
        if (Number.isNaN(point[0])) continue;
        const problem = motion.velocityAt(point[0], point[1], point[2], velocity);
        if (problem) note(k, problem);
        cartesian.forward(point);
        for (let axis = 0; axis < 3; axis++) point[axis] += sense * velocity[axis] * (toEpoch - epochAt(k));
        cartesian.inverse(point);
      }
    };
  const moveBack = moving(-1);
  return {
    forward: moving(1),
    // Velocities hold in the source frame, and the engine goes on from the target's.
    inverse(xyzt, note, epochAt) {
      toSource(xyzt);
      moveBack(xyzt, note, epochAt);
      toTarget(xyzt);
    },
  };
}
