// From two systems and a user's options to a transformation.
import { DatumflowError } from "../../features/errors.js";
import type { OperationReport } from "../../features/stage.js";
import { sameDatum } from "../compare.js";
import { WGS84_DATUM } from "../registry/datums.js";
import type { Crs } from "../model.js";
import { sizeOf, WORLD } from "./areas.js";
import { isGlobalFrame } from "./catalogue.js";
import { checkAccuracy, chooseRoute, type Choice, type ChoiceContext, type ChoiceOptions } from "./choose.js";
import { conversionOf } from "./conversions.js";
import { accuracyText, datumLabel, reportOf, routeText } from "./describe.js";
import { withZoneArea } from "../checks/diagnose.js";
import { componentFiles } from "./grid-steps.js";
import { planHeights, type HeightFiles, type HeightRequest } from "./heights.js";
import {
  routeAccuracy,
  gridsOf,
  hubsOf,
  needsEpoch,
  stepsOf,
  type Leg,
  type Step,
  type Transformation,
} from "./model.js";
import { checkRequest, requestKeys } from "./requested.js";
import { footprintOf, type Footprint } from "../checks/footprint.js";

export interface OperationOptions extends ChoiceOptions, HeightFiles {
  /** False turns off the rejections and warnings that come from areas of use. */
  readonly areaCheck?: boolean;
}

export interface TransformationContext extends Omit<ChoiceContext, "footprint" | "areaCheck" | "systems"> {
  /** Sampled vertices as x, y, z, t in the source system; asked for only if something depends on them. */
  vertices(): Promise<Float64Array>;
  /** Whether they are a few of many, from all over a large input. */
  isSparse?(): Promise<boolean>;
  hasZ(): Promise<HeightRequest["hasZ"]>;
  /** Whether the caller needs the epoch even if the operation does not. */
  readonly usesEpoch?: boolean;
  /** Nothing will be transformed, so a missing epoch is only noted. */
  readonly describesOnly?: boolean;
}

export interface TransformationPlan extends Choice {
  readonly transformation: Transformation;
  readonly heightLegs: readonly Leg[];
  readonly footprint: Footprint;
  /** One per leg, and at least one. */
  readonly operations: readonly OperationReport[];
}

function epochAdvice({ source, target }: Transformation, legs: readonly Leg[]): string {
  const ends = [source.datum.id ?? "", target.datum.id ?? ""];
  if (ends.includes(WGS84_DATUM))
    return " For one that does, name the frames, such as ITRF2014 (EPSG:9000) in place of WGS 84.";
  if (!ends.some(isGlobalFrame) || !hubsOf(legs).includes(WGS84_DATUM)) return "";
  return " None that does is usable here, so the motion of the plate stays in the result; `datumflow explain` lists the routes.";
}

function checkEpoch(transformation: Transformation, legs: readonly Leg[], context: TransformationContext): void {
  const { steps, heightSteps = [], source } = transformation;
  const isTimed = needsEpoch([...steps, ...heightSteps]);
  if (isTimed && context.epoch === undefined) {
    if (context.describesOnly) return context.say("It depends on time: give --epoch to use it.");
    const subject = needsEpoch(steps)
      ? routeText(legs)
      : `The way from ${datumLabel(source.datum)} to the geoid's datum`;
    throw new DatumflowError({
      code: "missing-epoch",
      reason: `${subject} depends on time, and the coordinates have no epoch.`,
      remedy:
        "Give the date of the survey with --epoch, such as 2021.5 or 2021-07-02, or its field with --epoch-field (input.epoch or input.epochField in a pipeline).",
    });
  }
  const isForOneEpoch = legs.some(({ operation }) => operation.validAt !== undefined);
  if (!isTimed && !isForOneEpoch && context.epoch !== undefined && !context.usesEpoch) {
    context.warn(
      "epoch-without-effect",
      `The epoch has no effect: the operation (${reportOf(legs).name}) does not depend on time.${epochAdvice(transformation, legs)}`,
    );
  }
}

function boundsOf(legs: readonly Leg[]): Transformation["bounds"] {
  return (
    legs
      // A velocity grid spans several countries, and so bounds nothing.
      .filter(({ operation }) => gridsOf(operation.steps.filter(({ kind }) => kind !== "velocity-grid")).length === 0)
      .map(({ operation: { code, name, area } }) => ({ name: code === null ? name : `${code} ${name}`, area }))
  );
}

/** An operation without parameters keeps X, Y and Z, and not quite the latitude, between two geocentric systems. */
function positionSteps(source: Crs, target: Crs, legs: readonly Leg[], keepHeight: boolean): Step[] {
  const steps = stepsOf(legs, keepHeight);
  if (steps.length > 0 || legs.length === 0 || source.kind !== "geocentric" || target.kind !== "geocentric")
    return steps;
  return [{ kind: "helmert", parameters: {}, source: source.datum.ellipsoid, target: target.datum.ellipsoid }];
}

/** A deformation model's result also rests on the grids that it names. */
export async function reportWithComponents(legs: readonly Leg[]): Promise<OperationReport> {
  const report = reportOf(legs);
  const models = stepsOf(legs).filter((step) => step.kind === "deformation-model");
  const components = (await Promise.all(models.map(componentFiles))).flat();
  return components.length > 0 ? { ...report, grids: [...new Set([...(report.grids ?? []), ...components])] } : report;
}

function warnOfPlateCarree(source: Crs, target: Crs, { warn }: TransformationContext): void {
  const [first, second] = [source, target].map(
    ({ projection, datum }) => projection?.method === "equidistant-cylindrical" && datum.ellipsoid.f !== 0,
  );
  if (first === second) return;
  const { name, datum } = first ? source : target;
  warn(
    "sphere-or-ellipsoid",
    `${name} is computed on the ellipsoid, as EPSG and PROJ 9.8 do. Older PROJ and ArcGIS's Plate Carrée use a sphere, ` +
      `and put points up to 25 km further from the equator. For their coordinates give "+proj=eqc +R=${datum.ellipsoid.a} +nadgrids=@null", with any +lat_ts and +lon_0.`,
  );
}

function hasLimitedArea({ area }: Crs): boolean {
  return area !== undefined && sizeOf(area) < 0.9 * sizeOf(WORLD);
}

export async function planTransformation(
  stated: Crs,
  target: Crs,
  options: OperationOptions,
  context: TransformationContext,
): Promise<TransformationPlan> {
  checkRequest(options);
  const source = withZoneArea(stated);
  // An engineering system, or a projection that we lack, is refused before anything is said about datums.
  for (const crs of [source, target]) await conversionOf(crs);
  warnOfPlateCarree(source, target, context);
  const { areaCheck = true, accuracy } = options;
  const shifts = !sameDatum(source, target) || requestKeys(options).length > 0;
  const hasHeights = [source, target].some((crs) => crs.vertical ?? crs.ellipsoidalHeight ?? crs.kind === "geocentric");
  const mayLookWrong = areaCheck && (source.kind === "projected" || [source, target].some(hasLimitedArea));
  const vertices = shifts || hasHeights || mayLookWrong ? await context.vertices() : new Float64Array(0);
  const footprint = await footprintOf(
    source,
    target,
    vertices,
    areaCheck,
    vertices.length > 0 && (await context.isSparse?.()),
  );
  const choosing = { ...context, areaCheck, footprint, systems: [source, target] };
  const choice = shifts
    ? await chooseRoute([source.datum, target.datum], options, choosing)
    : { legs: [], alternatives: [] };
  const { legs } = choice;
  const { suspicion } = footprint;
  if (suspicion) context.warn(suspicion.code, `${suspicion.reason} ${suspicion.remedy}`);
  const hasZ = hasHeights && (await context.hasZ());
  const heights = await planHeights({ ...options, source, target, legs, hasZ }, choosing);
  if (heights.legs.length > 0) checkAccuracy(accuracy, heights.legs);

  const transformation: Transformation = {
    source,
    target,
    steps: positionSteps(source, target, legs, heights.keepHeight),
    changesZ: heights.changesZ,
    heightSteps: heights.heightSteps,
    bounds: boundsOf([...legs, ...heights.legs]),
    strictBounds: accuracy !== undefined,
    areaCheck,
    isWidespread: footprint.isWidespread,
  };
  checkEpoch(transformation, legs, context);
  if (routeAccuracy(legs) === 0 && stepsOf(legs).length > 0) {
    context.say("An accuracy of 0 m means that one datum is defined by the other. The data is as good as its survey.");
  }
  if (legs.length > 1) {
    const hubs = hubsOf(legs).map(datumLabel).join(" and ");
    const sum = routeAccuracy(legs);
    context.say(`The route goes through ${hubs}${sum === null ? "" : `, with ${accuracyText(sum)} in all`}.`);
  }
  const reported = await Promise.all([...legs, ...heights.legs].map((leg) => reportWithComponents([leg])));
  return {
    ...choice,
    transformation,
    footprint,
    heightLegs: heights.legs,
    operations: reported.length > 0 ? reported : [reportOf([])],
  };
}
