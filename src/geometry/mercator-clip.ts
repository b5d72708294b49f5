import type { Batch } from "../features/batch.js";
import type { Extent } from "../features/geometries.js";
import type { Ledger } from "../features/ledger.js";
import { cutAtAntimeridian } from "./antimeridian.js";
import { clipPartToBox } from "./box-clip.js";
import { clipBatch } from "./clip-batch.js";

/**
 * Fits freshly reprojected longitudes and latitudes in degrees into the square of a web map: cuts them at the
 * antimeridian, which closes rings around a pole, and then at the latitude `limit` north and south.
 */
export function clipToLatitude(source: Batch, limit: number, ledger: Ledger): Batch {
  const planar = cutAtAntimeridian(source);
  const box: Extent = [-1000, -limit, 1000, limit];
  const { batch, cut, removed } = clipBatch(planar, ledger, (part) => clipPartToBox(planar.geometries, part, box));
  const edge = `Web Mercator's limit of ${limit.toFixed(2)} degrees of latitude`;
  if (cut > 0) ledger.warn("mercator-clipped", `Features were clipped at ${edge}.`, cut);
  if (removed > 0) ledger.warn("mercator-filtered", `Features that lie wholly beyond ${edge} were left out.`, removed);
  return batch;
}
