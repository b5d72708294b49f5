import type { Crs } from "../src/crs/model.js";
import { deriveLayer } from "../src/features/layer.js";
import { builtInStage } from "../src/features/stage.js";
import { densify } from "../src/geometry/densify.js";
import { measurableCrs, metricOf } from "../src/geometry/metric.js";
import { mayCrossAntimeridian, planar } from "../src/geometry/planar-stage.js";

interface Options {
  readonly maxLength: number;
}

export const stage = builtInStage<Options, Options & { crs: Crs; mayCross: boolean }>({
  name: "densify",
  summary: "Add vertices along long edges, so that they keep their course when they are reprojected.",
  options: (zod) =>
    zod.strictObject({
      maxLength: zod.number().positive().describe("The greatest length of an edge afterwards, in metres."),
    }),
  plan: ({ maxLength }, { layer }) => ({
    layer: deriveLayer(layer, { shape: true }),
    params: { maxLength, crs: measurableCrs(layer.crs), mayCross: mayCrossAntimeridian(layer) },
  }),
  async start({ maxLength, crs, mayCross }) {
    const metricAt = await metricOf(crs);
    return planar(mayCross, (batch) => ({ ...batch, geometries: densify(batch.geometries, maxLength, metricAt) }));
  },
});
