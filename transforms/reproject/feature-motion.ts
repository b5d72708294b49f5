// The velocity of a feature: from its own fields, or from where it lies.
import {
  checkOneSource,
  FAST,
  planMotion,
  startMotion,
  turnToGeocentric,
  type Motion,
  type MotionParams,
  type MotionPlan,
} from "../../src/crs/operations/motion.js";
import type { Batch } from "../../src/features/batch.js";
import type { Problem } from "../../src/features/errors.js";
import type { PlanContext } from "../../src/features/stage.js";
import type { DecimalMark } from "../../src/features/values.js";
import { requireFields } from "../../src/formats/known-fields.js";
import type { Ellipsoid } from "../../src/geodesy/ellipsoid.js";
import { numberReader } from "./number-fields.js";
import type { VelocityOption } from "./operation-options.js";

export type FeatureMotionParams =
  MotionParams | { readonly fields: readonly (string | number)[]; readonly decimalMark?: DecimalMark };

/** Writes the geocentric velocity in metres a year of a geodetic point of the feature to `out`. */
export type FeatureMotion = (
  batch: Batch,
  feature: number,
  point: Float64Array,
  out: Float64Array,
) => Problem | undefined;

export async function planFeatureMotion(
  option: VelocityOption,
  context: PlanContext,
): Promise<Omit<MotionPlan, "params"> & { readonly params: FeatureMotionParams }> {
  const { fields } = option;
  if (!fields) return planMotion(option, { ...context, source: context.layer.crs });
  checkOneSource(option, fields);
  const names = [fields.east, fields.north, fields.up ?? []].flat();
  await requireFields(names, context);
  return {
    params: { fields: [fields.east, fields.north, fields.up ?? 0], decimalMark: context.layer.decimalMark },
    files: [],
    description: `the velocities in the fields ${names.join(", ")}`,
  };
}

export async function startFeatureMotion(params: FeatureMotionParams, ellipsoid: Ellipsoid): Promise<FeatureMotion> {
  if (!("fields" in params)) {
    const motion: Motion = await startMotion(params, ellipsoid);
    return (_batch, _feature, point, out) => motion.velocityAt(point[0], point[1], point[2], out);
  }
  const read = numberReader(params.fields, { what: "velocity", decimalMark: params.decimalMark });
  return (batch, feature, point, out) => {
    const problem = read(batch, feature, out);
    if (problem) return problem;
    const speed = Math.sqrt(out[0] ** 2 + out[1] ** 2 + out[2] ** 2);
    if (speed > FAST) {
      return {
        code: "bad-velocity",
        reason: `The velocity is ${speed.toFixed(1)} m a year, far more than any plate moves.`,
        remedy: "Velocity fields are in metres a year: divide millimetres by 1000.",
      };
    }
    turnToGeocentric(out, point[0], point[1]);
    return undefined;
  };
}
