// The fields that ground-distance can add.
import type { Crs } from "../../src/crs/model.js";
import type { DecimalMark } from "../../src/features/values.js";
import { distortionPpm, nearest, rounded } from "../../src/geodesy/ground/factors.js";
import { ARCSECOND, DEGREE } from "../../src/geodesy/operation.js";
import type { GroundHeightPlan } from "../../src/ground/height-options.js";
import type { Directions, Measure } from "../../src/ground/measure.js";

/** What is known of one feature. Convergence and directions are filled in only where a wanted field needs them. */
export interface Findings {
  readonly measure: Measure;
  convergence: number;
  directions: Directions | undefined;
}

export interface Quantity {
  readonly decimals: number;
  readonly needs: readonly ("grid" | "height" | "angles")[];
  /** NaN where the feature has no such value. */
  of(findings: Findings): number;
}

const quantity = (decimals: number, needs: Quantity["needs"], of: Quantity["of"]): Quantity => ({
  decimals,
  needs,
  of,
});
const combined = ({ measure }: Findings) => measure.gridScale * measure.heightFactor;
const compass = (radians = NaN) => (rounded(radians / DEGREE, 8) + 360) % 360;

export const QUANTITIES = {
  grid_length: quantity(4, ["grid"], ({ measure }) => measure.gridLength),
  ellipsoid_length: quantity(4, [], ({ measure }) => measure.ellipsoidLength),
  ground_length: quantity(4, ["height"], ({ measure }) => measure.groundLength),
  grid_area: quantity(4, ["grid"], ({ measure }) => measure.gridArea),
  ellipsoid_area: quantity(4, [], ({ measure }) => measure.ellipsoidArea),
  ground_area: quantity(4, ["height"], ({ measure }) => measure.groundArea),
  combined_factor: quantity(10, ["grid", "height"], combined),
  grid_scale: quantity(10, ["grid"], ({ measure }) => measure.gridScale),
  height_factor: quantity(10, ["height"], ({ measure }) => measure.heightFactor),
  distortion_ppm: quantity(3, ["grid", "height"], (findings) => distortionPpm(combined(findings))),
  convergence: quantity(8, ["grid", "angles"], ({ convergence }) => convergence / DEGREE),
  grid_bearing: quantity(8, ["grid", "angles"], ({ directions }) => compass(directions?.bearing)),
  geodetic_azimuth: quantity(8, ["angles"], ({ directions }) => compass(directions?.azimuth)),
  // Dennis's t - T: geodetic azimuth = grid bearing + convergence - (t - T).
  arc_to_chord: quantity(4, ["grid", "angles"], ({ directions, convergence }) =>
    directions ? nearest(directions.bearing + convergence - directions.azimuth, 0, 2 * Math.PI) / ARCSECOND : NaN,
  ),
} as const;

export type QuantityName = keyof typeof QUANTITIES;
export const QUANTITY_NAMES = Object.keys(QUANTITIES) as QuantityName[];
export const DEFAULT_QUANTITIES = QUANTITY_NAMES.slice(0, QUANTITY_NAMES.indexOf("combined_factor") + 1);

export interface Conversion {
  readonly field: string;
  readonly as: string;
  readonly to: "grid" | "ground";
}

export interface Params {
  readonly crs: Crs;
  readonly heights: GroundHeightPlan | null;
  readonly areaCheck?: boolean;
  /** Each wanted quantity, with the name of its field. */
  readonly fields: readonly (readonly [QuantityName, string])[];
  readonly conversions: readonly Conversion[];
  readonly decimalMark?: DecimalMark;
}

export const CONVERTED_DECIMALS = 4;
