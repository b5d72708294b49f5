import { asksForUtm } from "../src/crs/operations/utm-target.js";
import { parseCrs } from "../src/crs/parse.js";
import { defineStage } from "../src/features/stage.js";
import { startReprojection, type ReprojectTask } from "./reprojection/apply.js";
import { shiftShape, textOrNumber, type ReprojectOptions } from "./reprojection/options.js";
import { planReprojection } from "./reprojection/plan.js";
import { sourceOf, targetOf } from "./reprojection/systems.js";

export type { ReprojectOptions };

export const stage = defineStage<ReprojectOptions, ReprojectTask>({
  name: "reproject",
  summary: "Transform coordinates to any other system, by the best operation.",
  options: (zod) =>
    zod.strictObject({
      to: textOrNumber(zod).describe('The target CRS, or "utm" for the zone in which the data lies.'),
      ...shiftShape(zod),
    }),
  async plan(options, context) {
    if (context.layer.isEmpty && !context.layer.crs && !asksForUtm(options.to)) {
      // A server's empty answer states no CRS, and has nothing to transform.
      const target = parseCrs(String(options.to), context);
      return planReprojection(target, target, {}, context);
    }
    const source = await sourceOf(context);
    return planReprojection(source, await targetOf(options.to, source, context), options, context);
  },
  start: startReprojection,
});
