// The options that reproject, datum-shift, project and height share.
import type { z } from "zod";
import {
  ANGLE_UNITS,
  METRES_PER_UNIT,
  SCALE_UNITS,
  type OwnParameters,
} from "../../src/crs/operations/own-parameters.js";
import { TEXT_OR_NUMBER } from "../../src/options/kinds.js";
import type { Zod } from "../../src/features/stage.js";
import { pick, shapeOf, type Shape, type Values } from "../../src/options/option.js";
import { OPERATION_OPTIONS } from "./operation-options.js";
import { uncertaintyOption, type UncertaintyOption } from "./uncertainty.js";
import { checkpointsOption, type Checkpoint } from "./checkpoints.js";

export interface ReprojectOptions extends OwnParameters, Readonly<Values<typeof OPERATION_OPTIONS>> {
  /** A CRS in any form, or "utm" for the zone in which the data lies. */
  readonly to: string | number;
  readonly uncertainty?: UncertaintyOption;
  readonly checkpoints?: readonly Checkpoint[];
}

export function textOrNumber(zod: Zod): z.ZodType<string | number> {
  return TEXT_OR_NUMBER.schema(zod);
}

function ownParameterShape(zod: Zod): Shape<OwnParameters> {
  const unit = <Key extends string>(units: Record<Key, number>): z.ZodType<Key> =>
    zod.enum(Object.keys(units) as Key[]);
  const vector = zod.tuple([zod.number(), zod.number(), zod.number()]);
  const terms = {
    translation: vector.optional().describe("Along X, Y and Z, in translationUnit."),
    rotation: vector.optional().describe("About X, Y and Z, in rotationUnit."),
    scale: zod.number().optional().describe("The scale's difference from 1, in scaleUnit."),
  };
  const stated = {
    inverse: zod.boolean().optional().describe("The parameters run from the target datum to the source datum."),
    accuracy: zod.number().nonnegative().optional().describe("Their accuracy in metres, for the report."),
  };
  const helmert = zod.strictObject({
    ...terms,
    convention: zod.enum(["position-vector", "coordinate-frame"]).optional().describe("Required with a rotation."),
    translationUnit: unit(METRES_PER_UNIT).optional().describe("Default: m."),
    rotationUnit: unit(ANGLE_UNITS).optional().describe("Required with a rotation."),
    scaleUnit: unit(SCALE_UNITS).optional().describe("Required with a scale."),
    rates: zod.strictObject(terms).optional().describe("The change of each term in a year, in the same units."),
    referenceEpoch: zod.number().optional().describe("The decimal year at which the terms hold. Required with rates."),
    pivot: vector.optional().describe("The geocentric point of rotation in metres (Molodensky-Badekas)."),
    fullRotation: zod.boolean().optional().describe("The full rotation matrix, in place of the small-angle one."),
    ...stated,
  });
  const molodensky = zod.strictObject({
    translation: vector.describe("Along X, Y and Z, in metres."),
    abridged: zod.boolean().optional().describe("The abridged formulas, in place of the standard ones."),
    ...stated,
  });
  const offset = zod.strictObject({
    longitude: zod.number().optional().describe("Added to longitudes from Greenwich, east positive."),
    latitude: zod.number().optional().describe("Added to latitudes, north positive."),
    unit: unit(ANGLE_UNITS).describe("Of longitude and latitude."),
    height: zod.number().optional().describe("Added to ellipsoidal heights, in metres."),
    ...stated,
  });
  return {
    helmert: helmert.optional().describe("Your own 3, 7 or 14 Helmert parameters, or Molodensky-Badekas ones."),
    molodensky: molodensky.optional().describe("Your own parameters for the Molodensky formulas."),
    offset: offset.optional().describe("Your own offsets of longitude and latitude."),
  };
}

export function checkShape(zod: Zod): Shape<Pick<ReprojectOptions, "areaCheck" | "checkpoints">> {
  return {
    ...shapeOf(zod, pick(OPERATION_OPTIONS, "areaCheck")),
    checkpoints: checkpointsOption(zod).optional().describe("Known points, which must be met before any data is read."),
  };
}

export function limitShape(
  zod: Zod,
): Shape<Pick<ReprojectOptions, "accuracy" | "geoid" | "heightGrid" | "heightGridInverse">> {
  return shapeOf(zod, pick(OPERATION_OPTIONS, "accuracy", "geoid", "heightGrid", "heightGridInverse"));
}

/** All but `to`. */
export function shiftShape(zod: Zod): Shape<Omit<ReprojectOptions, "to">> {
  return {
    ...shapeOf(zod, OPERATION_OPTIONS),
    ...ownParameterShape(zod),
    uncertainty: uncertaintyOption(zod).optional().describe("Carry each feature's uncertainty along."),
    ...checkShape(zod),
  };
}
