// Data that lies a few degrees from its place, by swapped axes or the wrong unit, would get a plausible factor.
import type { Crs } from "../../src/crs/model.js";
import { footprintOf } from "../../src/crs/checks/footprint.js";
import type { PlanContext } from "../../src/features/stage.js";
import type { HeightOptions } from "../../src/ground/height-options.js";
import { sampledVertices } from "../reproject/systems.js";

/** Warns as a reprojection from the system would. */
export async function warnIfMisread(
  crs: Crs,
  { areaCheck = true }: HeightOptions,
  context: Pick<PlanContext, "layer" | "sample" | "warn">,
): Promise<void> {
  // An earlier stage that changed the coordinates has already checked them.
  if (!areaCheck || context.layer.changed.xy) return;
  const { suspicion } = await footprintOf(crs, crs, await sampledVertices(context), true);
  if (suspicion) context.warn(suspicion.code, `${suspicion.reason} ${suspicion.remedy}`);
}
