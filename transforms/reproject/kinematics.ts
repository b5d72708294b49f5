// What depends on a feature's velocity: its move to another epoch, its velocity in the target frame, its uncertainty.
import type { PointProblems } from "../../src/crs/operations/engine.js";
import type { Transformation } from "../../src/crs/operations/model.js";
import { startSteps } from "../../src/crs/operations/steps.js";
import { editProperties, type Batch } from "../../src/features/batch.js";
import type { Problem } from "../../src/features/errors.js";
import { firstVertex } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { geocentric, toEastNorthUp } from "../../src/geodesy/datums/index.js";
import { STRIDE } from "../../src/geodesy/operation.js";
import { startFeatureMotion, type FeatureMotionParams } from "./feature-motion.js";
import type { VelocityFields } from "./operation-options.js";
import { startUncertainty, type UncertaintyParams } from "./uncertainty.js";
import { featureOf } from "./point-problems.js";

export interface KinematicsParams {
  readonly toEpoch?: number;
  readonly motion?: FeatureMotionParams;
  readonly velocityFields?: VelocityFields;
  readonly uncertainty?: UncertaintyParams;
}

/** Gives the engine's `adjust` for one batch, whose vertices are at `epochs`. */
export type Kinematics = (batch: Batch, epochs: number | Float64Array, ledger: Ledger) => PointProblems["adjust"];

/** Is given a feature's first geodetic point with its epoch, and its geocentric velocity. */
type Annotate = (batch: Batch, feature: number, point: Float64Array, velocity: Float64Array) => Problem | undefined;

/** The velocity in the target frame is how far the result moves when the source point moves on by a year. */
async function velocityWriter(
  { source, target, steps }: Transformation,
  { east, north, up }: VelocityFields,
  toEpoch: number | undefined,
): Promise<Annotate> {
  const shift = await startSteps(steps.map((step) => ({ ...step, keepHeight: false })));
  const [from, to] = [source, target].map(({ datum }) => geocentric(datum.ellipsoid));
  const pair = new Float64Array(2 * STRIDE);
  return (batch, feature, point, velocity) => {
    pair.set(point);
    pair.set(point, STRIDE);
    from.forward(pair);
    for (let axis = 0; axis < 3; axis++) pair[STRIDE + axis] += velocity[axis];
    pair[3] = toEpoch ?? point[3];
    pair[STRIDE + 3] = pair[3] + 1;
    from.inverse(pair);
    shift(pair);
    const [longitude, latitude] = pair;
    to.forward(pair);
    const turned = toEastNorthUp([pair[4] - pair[0], pair[5] - pair[1], pair[6] - pair[2]], longitude, latitude);
    const properties = editProperties(batch)[feature];
    [east, north, up].forEach((field, axis) => {
      if (field !== undefined) properties.set(field, Math.round(turned[axis] * 1e6) / 1e6);
    });
    return undefined;
  };
}

function uncertaintyWriter(
  { source, target, steps }: Transformation,
  params: UncertaintyParams,
  toEpoch?: number,
): Annotate {
  const write = startUncertainty(params, {
    sourceEllipsoid: source.datum.ellipsoid,
    targetEllipsoid: target.datum.ellipsoid,
    helmerts: steps.filter((step) => step.kind === "helmert"),
  });
  return (batch, feature, [longitude, latitude, height, epoch], velocity) =>
    write(batch, feature, longitude, latitude, height, epoch, toEpoch ?? epoch, velocity);
}

export async function startKinematics(transformation: Transformation, params: KinematicsParams): Promise<Kinematics> {
  const { toEpoch, velocityFields, uncertainty } = params;
  const { ellipsoid } = transformation.source.datum;
  const cartesian = geocentric(ellipsoid);
  const motion = params.motion && (await startFeatureMotion(params.motion, ellipsoid));
  const annotators = [
    ...(uncertainty ? [uncertaintyWriter(transformation, uncertainty, toEpoch)] : []),
    ...(velocityFields ? [await velocityWriter(transformation, velocityFields, toEpoch)] : []),
  ];
  const [point, velocity] = [new Float64Array(STRIDE), new Float64Array(3)];

  return (batch, epochs, ledger) => {
    const { geometries, rows } = batch;
    let [current, isRejected] = [-1, false];
    /** Reads the velocity at `point`, and writes the feature's fields at its first vertex. */
    const visit = (feature: number): void => {
      const isFirst = feature !== current;
      if (isFirst) isRejected = ledger.rejected.has(rows[feature]);
      current = feature;
      // Fields give one velocity to the whole feature, and are overwritten at its first vertex.
      if (isRejected || Number.isNaN(point[0]) || (velocityFields && !isFirst)) return;
      let problem = motion?.(batch, feature, point, velocity);
      if (isFirst) for (const annotate of annotators) problem ??= annotate(batch, feature, point, velocity);
      if (problem) ledger.reject(rows[feature], problem);
      isRejected = problem !== undefined;
    };
    return (xyzt, first) => {
      for (let i = 0, vertex = first, feature = featureOf(geometries, first); i < xyzt.length; i += STRIDE, vertex++) {
        while (firstVertex(geometries, feature + 1) <= vertex) feature++;
        for (let axis = 0; axis < 3; axis++) point[axis] = xyzt[i + axis];
        point[3] = typeof epochs === "number" ? epochs : epochs[vertex];
        visit(feature);
        if (toEpoch === undefined) continue;
        cartesian.forward(point);
        for (let axis = 0; axis < 3; axis++) point[axis] += velocity[axis] * (toEpoch - point[3]);
        cartesian.inverse(point);
        for (let axis = 0; axis < 3; axis++) xyzt[i + axis] = point[axis];
      }
    };
  };
}
