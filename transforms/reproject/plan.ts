// Plans a stage that takes a layer from one system to another.
import type { Crs } from "../../src/crs/model.js";
import { keepsXy } from "../../src/crs/operations/engine.js";
import { needsEpoch, type Transformation } from "../../src/crs/operations/model.js";
import { planTransformation } from "../../src/crs/operations/plan.js";
import { targetEpoch } from "../../src/crs/operations/motion.js";
import { isInDegrees } from "../../src/crs/units.js";
import { HAS_Z } from "../../src/features/geometries.js";
import { deriveLayer, hasFixedVertices, type Layer } from "../../src/features/layer.js";
import type { PlanContext, StagePlan } from "../../src/features/stage.js";
import type { Field } from "../../src/features/values.js";
import { withAddedFields } from "../../src/formats/known-fields.js";
import { planFeatureMotion } from "./feature-motion.js";
import { planUncertainty } from "./uncertainty.js";
import { startReprojection, type ReprojectParams } from "./apply.js";
import { runCheckpoints } from "./checkpoints.js";
import type { KinematicsParams } from "./kinematics.js";
import { evidenceOf360, wrappedVertices } from "./longitudes.js";
import type { ReprojectOptions } from "./options.js";
import { sampledVertices, sampleHasZ } from "./systems.js";

type Options = Omit<ReprojectOptions, "to">;

interface KinematicsPlan {
  readonly params?: KinematicsParams;
  readonly fields: readonly Field[];
  readonly files?: readonly string[];
}

async function planKinematics(
  options: Options,
  toEpoch: number | undefined,
  context: PlanContext,
): Promise<KinematicsPlan> {
  const motion = options.velocity && (await planFeatureMotion(options.velocity, context));
  const uncertainty = options.uncertainty && (await planUncertainty(options.uncertainty, context));
  const velocityFields = options.velocity?.fields;
  if (motion && toEpoch !== undefined) context.say(`Points are moved to epoch ${toEpoch} by ${motion.description}.`);
  else if (motion && !velocityFields)
    context.warn("velocity-without-effect", "The velocity moves nothing without --to-epoch (toEpoch).");
  if (uncertainty) context.say(uncertainty.description);
  if (toEpoch !== undefined && typeof context.layer.epoch === "object")
    context.say(`The field "${context.layer.epoch.field}" keeps the epoch from before the move.`);
  if (toEpoch === undefined && !velocityFields && !uncertainty) return { fields: [] };
  const names = velocityFields ? [velocityFields.east, velocityFields.north, velocityFields.up ?? []].flat() : [];
  return {
    params: { toEpoch, motion: motion?.params, velocityFields, uncertainty: uncertainty?.params },
    fields: [...names.map((name): Field => ({ name, type: "real" })), ...(uncertainty?.fields ?? [])],
    files: motion?.files,
  };
}

function clips(transformation: Transformation, layer: Layer): boolean {
  return (
    !hasFixedVertices(layer) && transformation.target.projection?.method === "web-mercator" && !keepsXy(transformation)
  );
}

function layerAfter(layer: Layer, transformation: Transformation, { params }: KinematicsPlan): Layer {
  const { target, changesZ } = transformation;
  const moved = params?.toEpoch;
  const dimensions =
    layer.dimensions !== undefined && target.kind === "geocentric" ? layer.dimensions | HAS_Z : layer.dimensions;
  const changed = { xy: !keepsXy(transformation), z: changesZ, shape: clips(transformation, layer) };
  return deriveLayer(layer, changed, { crs: target, epoch: moved ?? layer.epoch, dimensions });
}

export async function planReprojection(
  source: Crs,
  target: Crs,
  options: Options,
  context: PlanContext,
): Promise<StagePlan<ReprojectParams>> {
  const { layer } = context;
  const epoch = layer.epoch ?? source.epoch;
  const toEpoch = targetEpoch(options, target, epoch);
  const usesEpoch = toEpoch !== undefined || options.uncertainty?.parameterSigmas?.rates !== undefined;
  const sampled = isInDegrees(source) ? await sampledVertices(context) : undefined;
  const evidence = sampled ? evidenceOf360(sampled, options.areaCheck === false ? [] : [source, target]) : "refuted";
  const planned = await planTransformation(source, target, options, {
    ...context,
    epoch: toEpoch ?? (typeof epoch === "object" ? "varies" : epoch),
    // An earlier stage that changed coordinates may have used it.
    usesEpoch: usesEpoch || layer.changed.xy || target.epoch !== undefined,
    isSparse: async () => (await context.sample()).length > 1,
    vertices: async () =>
      evidence === "seen" && sampled ? wrappedVertices(sampled) : (sampled ?? sampledVertices(context)),
    hasZ: () => sampleHasZ(context),
  });
  const moves = toEpoch !== undefined;
  const changesZ = planned.transformation.changesZ || (moves && !!source.vertical && !!target.vertical);
  const transformation = { ...planned.transformation, changesZ, moves };
  const isTimed = usesEpoch || needsEpoch([...transformation.steps, ...(transformation.heightSteps ?? [])]);
  const kinematics = await planKinematics(options, toEpoch, context);
  // Where no other coordinate changes, the source's text is copied unless the sample shows the need to rewrite it.
  const wraps = evidence === "seen" || (evidence === "unseen" && !keepsXy(transformation));
  const after = deriveLayer(layerAfter(layer, transformation, kinematics), { xy: wraps });
  const params = { wraps, transformation, epoch: isTimed ? epoch : undefined, kinematics: kinematics.params };
  if (options.checkpoints?.length)
    runCheckpoints(options.checkpoints, await startReprojection(params), target, context.say);
  return {
    layer: await withAddedFields(after, kinematics.fields, context),
    params: { ...params, clips: clips(transformation, layer) },
    operations: planned.operations,
    files: kinematics.files,
  };
}
