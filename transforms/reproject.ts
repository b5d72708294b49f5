import { asksForUtm } from "../src/crs/operations/utm-target.js";
import { parseCrs } from "../src/crs/parse.js";
import { builtInStage } from "../src/features/stage.js";
import { schemaOf } from "../src/options/option.js";
import { TARGET_OPTIONS } from "./reproject/operation-options.js";
import { startReprojection, type ReprojectParams } from "./reproject/apply.js";
import { shiftShape, type ReprojectOptions } from "./reproject/options.js";
import { planReprojection } from "./reproject/plan.js";
import { sourceOf, targetOf } from "./reproject/systems.js";

export type { ReprojectOptions };

export const stage = builtInStage<ReprojectOptions, ReprojectParams>({
  name: "reproject",
  summary: "Transform coordinates to any other system, by the best operation.",
  curves: "moves",
  suitsDocuments: ({ uncertainty }) => !uncertainty,
  options: (zod) =>
    zod.strictObject({
      to: schemaOf(zod, TARGET_OPTIONS.to),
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
