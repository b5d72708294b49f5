import type { Crs, GeodeticDatum } from "../src/crs/model.js";
import { findDatum, geographicCrsOf, identify } from "../src/crs/registry/registry.js";
import { UsageError } from "../src/features/errors.js";
import { builtInStage, type PlanContext } from "../src/features/stage.js";
import { startReprojection, type ReprojectParams } from "./reproject/apply.js";
import { shiftShape, textOrNumber, type ReprojectOptions } from "./reproject/options.js";
import { planReprojection } from "./reproject/plan.js";
import { sourceOf, targetOf } from "./reproject/systems.js";

export type DatumShiftOptions = Partial<ReprojectOptions>;

/** Geocentric coordinates stay so, and others become geographic; heights keep their kind. */
function systemOn(datum: GeodeticDatum, source: Crs): Crs {
  const {
    id: _id,
    area: _area,
    epoch: _epoch,
    ...flat
  } = source.kind === "geocentric" ? source : geographicCrsOf({ datum });
  const { vertical, ellipsoidalHeight } = source;
  return identify({ ...flat, name: datum.name, datum, vertical, ellipsoidalHeight });
}

async function shiftedTarget({ to, toEpoch }: DatumShiftOptions, source: Crs, context: PlanContext): Promise<Crs> {
  if (to === undefined) {
    if (toEpoch !== undefined) return { ...source, epoch: undefined };
    const remedy = 'Give "to", a datum or CRS, or "toEpoch" to move points within their frame.';
    throw new UsageError({ code: "missing-option", reason: "There is nothing to shift to.", remedy });
  }
  const datum = typeof to === "string" && /^[a-z][^:[=]*$/i.test(to) ? findDatum(to) : undefined;
  return datum ? systemOn(datum, source) : targetOf(to, source, context);
}

export const stage = builtInStage<DatumShiftOptions, ReprojectParams>({
  name: "datum-shift",
  summary: "Change the datum or frame, and move points in time.",
  curves: "moves",
  suitsDocuments: ({ uncertainty }) => !uncertainty,
  options: (zod) =>
    zod.strictObject({
      to: textOrNumber(zod).optional().describe("A CRS on the target datum, or the datum's name, such as ETRS89."),
      ...shiftShape(zod),
    }),
  async plan(options, context) {
    const source = await sourceOf(context);
    return planReprojection(source, await shiftedTarget(options, source, context), options, context);
  },
  start: startReprojection,
});
