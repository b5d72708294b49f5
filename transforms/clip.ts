import type { Geometries } from "../src/features/geometries.js";
import { deriveLayer, withRowsMoved } from "../src/features/layer.js";
import { builtInStage } from "../src/features/stage.js";
import { clipPartToBox } from "../src/geometry/box-clip.js";
import { clipBatch } from "../src/geometry/clip-batch.js";
import { mayCrossAntimeridian, planar } from "../src/geometry/planar-stage.js";
import type { Shape } from "../src/geometry/shapes.js";
import { planMask, type ClipOptions, type Mask } from "./clip/mask.js";

interface Params {
  readonly mask: Mask;
  readonly mayCross: boolean;
}

export const stage = builtInStage<ClipOptions, Params>({
  name: "clip",
  summary: "Keep what lies in a box or polygon, and cut the features that cross its border.",
  options(zod) {
    const box = zod.array(zod.number()).length(4);
    return zod.strictObject({
      box: box.describe("Least x, least y, greatest x, greatest y.").optional(),
      bbox: box.describe("Another name for box.").optional(),
      polygon: zod
        .union([zod.string(), zod.record(zod.string(), zod.unknown()), zod.array(zod.unknown())])
        .describe("The path of a GeoJSON file, a GeoJSON object, or a list of positions.")
        .optional(),
      crs: zod
        .string()
        .describe("The CRS of the box or polygon. Default: a file's own, else that of the features.")
        .optional(),
    });
  },
  async plan(options, context) {
    const { mask, files } = await planMask(options, context);
    const { layer } = context;
    return {
      layer: deriveLayer(withRowsMoved(layer), { shape: true }),
      params: { mask, mayCross: mayCrossAntimeridian(layer) },
      files,
      conclude(ranges) {
        if (ranges.get("kept")?.max === 0) {
          context.warn(
            "clip-empty",
            "No feature lies in the clip area. If that is given in another CRS, name it with crs.",
          );
        }
        return undefined;
      },
    };
  },
  async start({ mask, mayCross }) {
    const clip = await clipperOf(mask);
    return planar(mayCross, (source, ledger) => {
      const { geometries, rows } = source;
      const { batch, removed } = clipBatch(source, ledger, (part) => clip(geometries, part));
      const placeless = rows.filter((_, i) => geometries.featureParts[i] === geometries.featureParts[i + 1]);
      for (const row of placeless) ledger.filter(row);
      if (rows.length > 0) ledger.observe("kept", Math.sign(rows.length - removed - placeless.length));
      return batch;
    });
  },
});

async function clipperOf(mask: Mask): Promise<(geometries: Geometries, part: number) => Shape[] | undefined> {
  if ("box" in mask) return (geometries, part) => clipPartToBox(geometries, part, mask.box);
  const { PolygonMask } = await import("../src/geometry/polygon-clip.js");
  const polygons = new PolygonMask(mask.polygons);
  return (geometries, part) => polygons.clip(geometries, part);
}
