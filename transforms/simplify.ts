import type { Crs } from "../src/crs/model.js";
import { deriveLayer } from "../src/features/layer.js";
import { builtInStage } from "../src/features/stage.js";
import { measurableCrs, metricOf } from "../src/geometry/metric.js";
import { mayCrossAntimeridian, planar } from "../src/geometry/planar-stage.js";
import { simplify } from "../src/geometry/simplify.js";

interface Options {
  readonly tolerance: number;
}

export const stage = builtInStage<Options, Options & { crs: Crs; mayCross: boolean }>({
  name: "simplify",
  summary: "Drop the vertices that change a line or ring by less than a tolerance; polygons stay valid.",
  options: (zod) =>
    zod.strictObject({
      tolerance: zod.number().min(0).describe("How far a dropped vertex may lie from the result, in metres."),
    }),
  plan: ({ tolerance }, { layer }) => ({
    layer: deriveLayer(layer, { shape: true }),
    params: { tolerance, crs: measurableCrs(layer.crs), mayCross: mayCrossAntimeridian(layer) },
  }),
  async start({ tolerance, crs, mayCross }) {
    const metricAt = await metricOf(crs);
    return planar(mayCross, (batch) => ({ ...batch, geometries: simplify(batch.geometries, tolerance, metricAt) }));
  },
});
