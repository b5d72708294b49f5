// The `uncertainty` option: each feature's covariance, carried to the target frame and epoch and written as fields.
import type { z } from "zod";
import { editProperties, type Batch } from "../../src/features/batch.js";
import { UsageError, type Problem } from "../../src/features/errors.js";
import type { PlanContext, Zod } from "../../src/features/stage.js";
import type { DecimalMark, Field } from "../../src/features/values.js";
import { accuracyOf, covarianceToEastNorthUp, type Accuracy } from "../../src/geodesy/datums/accuracy.js";
import { geocentric } from "../../src/geodesy/datums/geocentric.js";
import type { HelmertParameters } from "../../src/geodesy/datums/helmert.js";
import { vector3, type Matrix } from "../../src/geodesy/datums/matrix.js";
import { transformCovariance, type FrameChange, type HelmertSigmas } from "../../src/geodesy/datums/stations.js";
import type { Ellipsoid } from "../../src/geodesy/ellipsoid.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import {
  covarianceReader,
  covarianceShape,
  planCovariance,
  type CovarianceOption,
  type CovarianceParams,
} from "./covariance-fields.js";

export interface UncertaintyOption extends CovarianceOption {
  parameterSigmas?: HelmertSigmas & { referenceEpoch?: number };
  prefix?: string;
}

export function uncertaintyOption(zod: Zod): z.ZodType<UncertaintyOption> {
  const sigma = zod.number().nonnegative();
  const terms = {
    translation: zod.tuple([sigma, sigma, sigma]).optional().describe("Of the translations, in metres."),
    rotation: zod.tuple([sigma, sigma, sigma]).optional().describe("Of the rotations, in arcseconds."),
    scale: sigma.optional().describe("Of the scale, in parts per million."),
  };
  return zod
    .strictObject({
      ...covarianceShape(zod),
      parameterSigmas: zod
        .strictObject({
          ...terms,
          rates: zod.strictObject(terms).optional().describe("Of the rates, in the same units a year."),
          referenceEpoch: zod.number().optional().describe("When the sigmas hold. Default: the operation's own."),
        })
        .optional()
        .describe("The standard deviations of the Helmert parameters."),
      prefix: zod.string().optional().describe("Put before the name of each field that is added."),
    })
    .describe("Carries each feature's uncertainty along, and adds sigmas, an error ellipse and 95 % accuracies.");
}

/** Names of at most ten letters, so that a Shapefile keeps them. */
const OUTPUTS: readonly (readonly [name: string, value: keyof Accuracy])[] = [
  ["sigma_e", "sigmaEast"],
  ["sigma_n", "sigmaNorth"],
  ["sigma_u", "sigmaUp"],
  ["semi_major", "semiMajor"],
  ["semi_minor", "semiMinor"],
  ["major_az", "azimuth"],
  ["horiz_95", "horizontal95"],
  ["vert_95", "vertical95"],
];

export interface UncertaintyParams {
  readonly covariance: CovarianceParams;
  readonly parameterSigmas?: UncertaintyOption["parameterSigmas"];
  readonly names: readonly string[];
  readonly decimalMark?: DecimalMark;
}

export async function planUncertainty(
  option: UncertaintyOption,
  context: PlanContext,
): Promise<{ params: UncertaintyParams; fields: Field[]; description: string }> {
  const { parameterSigmas, prefix = "" } = option;
  if (!option.sigmas && !option.covariance && !option.velocitySigmas && !parameterSigmas) {
    throw new UsageError({
      code: "bad-uncertainty",
      reason: '"uncertainty" has nothing to carry along.',
      remedy: "Give sigmas, velocitySigmas, covariance or parameterSigmas.",
    });
  }
  const names = OUTPUTS.map(([name]) => prefix + name);
  const own = parameterSigmas ? "with the parameters' sigmas" : "without the error of the operation itself";
  return {
    params: {
      covariance: await planCovariance(option, context),
      parameterSigmas,
      names,
      decimalMark: context.layer.decimalMark,
    },
    fields: names.map((name) => ({ name, type: "real" })),
    description: `Uncertainty is propagated ${own}, to ${names.join(", ")}.`,
  };
}

export interface UncertaintyRoute {
  readonly sourceEllipsoid: Ellipsoid;
  readonly targetEllipsoid: Ellipsoid;
  readonly helmerts: readonly { readonly parameters: HelmertParameters; readonly inverse?: boolean }[];
}

/** Takes the feature's geodetic position and geocentric velocity in the source frame, and sets its fields. */
export type WriteUncertainty = (
  batch: Batch,
  feature: number,
  longitude: number,
  latitude: number,
  height: number,
  epoch: number,
  toEpoch: number,
  velocity: ArrayLike<number>,
) => Problem | undefined;

export function startUncertainty(params: UncertaintyParams, route: UncertaintyRoute): WriteUncertainty {
  const read = covarianceReader(params.covariance, params.decimalMark);
  const cartesian = geocentric(route.sourceEllipsoid);
  const errors = parameterErrors(params, route);
  return (batch, feature, longitude, latitude, height, epoch, toEpoch, velocity) => {
    const given = read(batch, feature, longitude, latitude);
    if ("code" in given) return given;
    const point = Float64Array.of(longitude, latitude, height, epoch);
    cartesian.forward(point);
    // A datum shift moves the point by 1e-4 of its radius at most, so the source position serves for every step.
    const stations = [{ position: vector3((axis) => point[axis]), velocity: vector3((axis) => velocity[axis]) }];
    let covariance: Matrix = transformCovariance(stations, given, { ...errors, epoch, toEpoch });
    for (const step of route.helmerts)
      covariance = transformCovariance(stations, covariance, { ...step, epoch: toEpoch });
    const position = covariance.slice(0, 3).map((row) => row.slice(0, 3));
    const accuracy = accuracyOf(covarianceToEastNorthUp(position, longitude, latitude));
    if (Number.isNaN(accuracy.horizontal95)) return NO_EPOCH;
    const properties = editProperties(batch)[feature];
    OUTPUTS.forEach(([, key], k) => {
      const value =
        key === "azimuth"
          ? (Math.round((100 * accuracy[key]) / DEGREE) % 18000) / 100
          : Math.round(1e6 * accuracy[key]) / 1e6;
      properties.set(params.names[k], value);
    });
    return undefined;
  };
}

const NO_EPOCH: Problem = {
  code: "missing-epoch",
  reason: "The sigmas of the parameters' rates need the coordinates' epoch.",
  remedy: 'Set "epoch" or "epochField" on the input.',
};

/** The parameters' errors, as those of a change of frame by zero about the same pivot and reference epoch. */
function parameterErrors(
  { parameterSigmas: sigmas }: UncertaintyParams,
  route: UncertaintyRoute,
): Partial<FrameChange> {
  if (!sigmas) return {};
  const sets = route.helmerts.map((step) => step.parameters);
  const epochs = new Set(sets.flatMap((set) => (set.rates ? (set.referenceEpoch ?? []) : [])));
  const referenceEpoch = sigmas.referenceEpoch ?? (epochs.size === 1 ? [...epochs][0] : undefined);
  if (sigmas.rates && referenceEpoch === undefined) {
    throw new UsageError({
      code: "bad-uncertainty",
      reason: "The sigmas of the rates need a reference epoch, and the operation has no single one.",
      remedy: 'Add "referenceEpoch" to "parameterSigmas".',
    });
  }
  const pivot = sets.length === 1 ? sets[0].pivot : undefined;
  return { sigmas, parameters: { pivot, referenceEpoch: sigmas.rates && referenceEpoch } };
}
