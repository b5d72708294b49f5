import type { Crs } from "../src/crs/model.js";
import { UsageError } from "../src/features/errors.js";
import type { Geometries } from "../src/features/geometries.js";
import { deriveLayer } from "../src/features/layer.js";
import { builtInStage, type PlanContext } from "../src/features/stage.js";
import { cutAtAntimeridian } from "../src/geometry/antimeridian.js";
import type { SimplifiedPaths } from "../src/geometry/borders/simplified-paths.js";
import { chordingOf } from "../src/geometry/chording.js";
import { linearize } from "../src/geometry/linearize.js";
import { measurableCrs, metricOf } from "../src/geometry/metric.js";
import { mayCrossAntimeridian, planar } from "../src/geometry/planar-stage.js";
import { simplify } from "../src/geometry/simplify.js";

interface Options {
  readonly tolerance: number;
  readonly sharedBorders?: boolean;
  readonly snap?: number;
}

interface Params {
  readonly tolerance: number;
  readonly crs: Crs;
  readonly mayCross: boolean;
  readonly borders?: SimplifiedPaths;
}

/** In metres: what rounding leaves between neighbours, and never much of the tolerance. */
function defaultSnap(tolerance: number): number {
  return Math.min(Math.max(tolerance / 1000, 0.002), 0.05, tolerance / 4);
}

/** The geometries just as they will reach the stage in the run. */
async function* arriving(context: PlanContext): AsyncGenerator<Geometries> {
  const { layer } = context;
  const { tolerance } = chordingOf(layer);
  for await (const batch of context.scan()) {
    const straight = { ...batch, geometries: linearize(batch.geometries, tolerance) };
    yield (mayCrossAntimeridian(layer) ? cutAtAntimeridian(straight) : straight).geometries;
  }
}

export const stage = builtInStage<Options, Params>({
  name: "simplify",
  summary: "Drop the vertices that change a line or ring by less than a tolerance; polygons stay valid.",
  options: (zod) =>
    zod.strictObject({
      tolerance: zod.number().min(0).describe("How far a dropped vertex may lie from the result, in metres."),
      sharedBorders: zod.boolean().optional().describe("Simplify a border that neighbours share once, for both."),
      snap: zod.number().min(0).optional().describe("With sharedBorders: how near counts as shared, in metres."),
    }),

  async plan({ tolerance, sharedBorders, snap }, context) {
    const { layer } = context;
    if (snap !== undefined && (!sharedBorders || snap > tolerance / 2)) {
      const reason = "`snap` needs `sharedBorders`, and may be at most half the tolerance.";
      throw new UsageError({ code: "bad-config", reason, remedy: "Add `sharedBorders: true`, or lower `snap`." });
    }
    const crs = measurableCrs(layer.crs);
    let borders: SimplifiedPaths | undefined;
    if (sharedBorders) {
      const { simplifyPaths } = await import("../src/geometry/borders/simplified-paths.js");
      borders = await simplifyPaths(arriving(context), tolerance, snap ?? defaultSnap(tolerance), await metricOf(crs));
    }
    return {
      layer: deriveLayer(layer, { shape: true }),
      params: { tolerance, crs, mayCross: mayCrossAntimeridian(layer), borders },
    };
  },

  async start({ tolerance, crs, mayCross, borders }) {
    if (borders) {
      const { withSimplifiedPaths } = await import("../src/geometry/borders/simplified-paths.js");
      return planar(mayCross, (batch) => ({ ...batch, geometries: withSimplifiedPaths(batch.geometries, borders) }));
    }
    const metricAt = await metricOf(crs);
    return planar(mayCross, (batch) => ({ ...batch, geometries: simplify(batch.geometries, tolerance, metricAt) }));
  },
});
