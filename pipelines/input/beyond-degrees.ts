import type { Crs } from "../../src/crs/model.js";
import type { Extent } from "../../src/features/geometries.js";

export const NOT_DEGREES = {
  code: "not-degrees",
  message:
    "The output states longitude and latitude, but some coordinates cannot be. If they are metres, name their CRS with --from (input.crs); else check their order.",
};

/** Files of the whole world overshoot the poles by a rounding error. */
const SLACK = 1.0001;

/** Whether `crs` is geographic and the extent cannot be angles in it. */
export function isBeyondDegrees(crs: Crs | undefined, extent: Extent | null | undefined): boolean {
  if (crs?.kind !== "geographic" || !extent) return false;
  const turn = (SLACK * 2 * Math.PI) / crs.unit.factor;
  return extent.some((value, index) => Math.abs(value) > (index % 2 ? turn / 4 : turn));
}
