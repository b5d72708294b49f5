import { sameDatum } from "../src/crs/compare.js";
import type { Crs } from "../src/crs/model.js";
import { linkEdges } from "../src/crs/operations/catalogue.js";
import { datumLabel } from "../src/crs/operations/describe.js";
import { UsageError } from "../src/features/errors.js";
import { builtInStage } from "../src/features/stage.js";
import { startReprojection, type ReprojectParams } from "./reproject/apply.js";
import { checkShape, textOrNumber, type ReprojectOptions } from "./reproject/options.js";
import { planReprojection } from "./reproject/plan.js";
import { sourceOf, targetOf } from "./reproject/systems.js";

export type ProjectOptions = Pick<ReprojectOptions, "to" | "areaCheck" | "checkpoints">;

/** EPSG counts NTF and NTF (Paris) as two datums. */
function differOnlyInMeridian({ datum: one }: Crs, { datum: other }: Crs): boolean {
  const joinsThem = (ends: (string | undefined)[]): boolean => ends.includes(one.id) && ends.includes(other.id);
  return (
    one.primeMeridian.longitude !== other.primeMeridian.longitude &&
    linkEdges().some(({ source, target }) => joinsThem([source, target]))
  );
}

export const stage = builtInStage<ProjectOptions, ReprojectParams>({
  name: "project",
  summary: "Change the projection, and refuse to change the datum.",
  curves: "moves",
  suitsDocuments: () => true,
  options: (zod) =>
    zod.strictObject({
      to: textOrNumber(zod).describe('A CRS on the same datum, or "utm" for the zone in which the data lies.'),
      ...checkShape(zod),
    }),
  async plan(options, context) {
    const source = await sourceOf(context);
    const target = await targetOf(options.to, source, context, true);
    if (!sameDatum(source, target) && !differOnlyInMeridian(source, target)) {
      throw new UsageError({
        code: "datum-change",
        reason: `This would change the datum, from ${datumLabel(source.datum)} to ${datumLabel(target.datum)}.`,
        remedy: "Use a reproject stage, or put a datum-shift stage before this one.",
      });
    }
    return planReprojection(source, target, options, context);
  },
  start: startReprojection,
});
