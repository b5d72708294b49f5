import { beforeEach, vi } from "vitest";
import { stage as reproject } from "../../transforms/reproject.js";
import { gtx, ntv2 } from "./grids.js";
import { pointFeature, runStage } from "./stage.js";

/** Grids that happen to be installed must not take part. */
export const NO_GRIDS = { DATUMFLOW_GRIDS: "", PROJ_DATA: "", PROJ_LIB: "" };

export function withoutInstalledGrids() {
  beforeEach(() => Object.entries(NO_GRIDS).forEach(([name, value]) => vi.stubEnv(name, value)));
}

/** Runs points through a stage, and adds `points`, `codes` of the operations and `warned` codes to the result. */
export async function shift(crs, options, points, { stage = reproject, ...context } = {}) {
  const features = points.map((point) => (Array.isArray(point) ? pointFeature(point) : point));
  const result = await runStage(stage, options, features, { crs, ...context });
  return {
    ...result,
    points: result.features.map(({ geometry }) => geometry?.coordinates),
    codes: result.plan.operations?.map(({ code }) => code),
    warned: result.warnings.map(({ code }) => code),
  };
}

/** A grid that shifts by 3.6" east and 7.2" north, a thousandth and two of a degree, over a box of whole degrees. */
export const evenGrid = ([west, south, east, north], header = {}, at = () => [3.6, 7.2]) =>
  ntv2([{ west, south, step: 0.5, columns: 2 * (east - west) + 1, rows: 2 * (north - south) + 1, at }], header);

/** A geoid over Germany that rises by a metre per degree east, and is 47 m at 9°E. */
export const slopedGeoid = () =>
  gtx({ west: 5, south: 47, step: 1, columns: 11, rows: 10, at: (longitude) => 38 + longitude });
