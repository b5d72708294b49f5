// Web Mercator by way of longitude and latitude, so that features can be clipped to a web map's square first.
import { DEGREE_UNIT, type Crs } from "../../src/crs/model.js";
import { Engine } from "../../src/crs/operations/engine.js";
import type { Transformation } from "../../src/crs/operations/model.js";
import type { Batch } from "../../src/features/batch.js";
import { firstVertex } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { clipToLatitude } from "../../src/geometry/mercator-clip.js";
import { wideFeatures } from "../../src/geometry/wide-edges.js";
import { pointProblemsFor } from "./point-problems.js";

/** The latitude at which the map is as high as it is wide. */
const LIMIT = Math.atan(Math.sinh(Math.PI)) / DEGREE;

type Finish = (batch: Batch, ledger: Ledger) => Batch;

function passesLimit(xy: Float64Array): boolean {
  for (let i = 1; i < xy.length; i += 2) if (Math.abs(xy[i]) > LIMIT) return true;
  return false;
}

/** Rejected features still hold source coordinates, which must not be clipped and counted. */
function blankRejected({ geometries, rows }: Batch, { rejected }: Ledger): void {
  if (rejected.size === 0) return;
  for (let feature = 0; feature < geometries.count; feature++) {
    if (!rejected.has(rows[feature])) continue;
    geometries.xy.fill(0, 2 * firstVertex(geometries, feature), 2 * firstVertex(geometries, feature + 1));
  }
}

/** The transformation as far as degrees on the target datum, and what clips and projects its result. */
export async function splitAtDegrees(whole: Transformation): Promise<[Transformation, Finish]> {
  const { target } = whole;
  const degrees: Crs = { ...target, kind: "geographic", projection: undefined, unit: DEGREE_UNIT };
  const rest = { steps: [], changesZ: false, bounds: [], strictBounds: false, areaCheck: false };
  const engine = await Engine.start({ source: degrees, target, ...rest });
  const finish: Finish = (batch, ledger) => {
    blankRejected(batch, ledger);
    const needsCut = passesLimit(batch.geometries.xy) || wideFeatures(batch.geometries, 180).length > 0;
    const clipped = needsCut ? clipToLatitude(batch, LIMIT, ledger) : batch;
    engine.run({ xy: clipped.geometries.xy, z: null, epoch: NaN }, pointProblemsFor(clipped, ledger));
    return clipped;
  };
  return [{ ...whole, target: degrees }, finish];
}
