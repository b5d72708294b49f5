// The source and target of a stage, and the sample that is used to check them and to choose the operation.
import { crsLabel } from "../../src/crs/format.js";
import type { Crs } from "../../src/crs/model.js";
import { asksForUtm, utmTarget } from "../../src/crs/operations/utm-target.js";
import { parseCrs } from "../../src/crs/parse.js";
import { DatumflowError } from "../../src/features/errors.js";
import { extentOf, HAS_Z, joinExtents, type Extent } from "../../src/features/geometries.js";
import type { PlanContext } from "../../src/features/stage.js";
import { STRIDE } from "../../src/geodesy/operation.js";
import { guessCrs } from "../../src/crs/guess.js";
import { isInDegrees } from "../../src/crs/units.js";
import { evidenceOf360, wrappedVertices } from "./longitudes.js";

/** About how many vertices are sampled. */
const SAMPLED_VERTICES = 1500;

/** Vertices spread evenly over the sample, as x, y, z, t. */
export async function sampledVertices(context: Pick<PlanContext, "sample">): Promise<Float64Array> {
  const all = (await context.sample()).map(({ geometries }) => geometries);
  const stride = Math.ceil(all.reduce((sum, { xy }) => sum + xy.length / 2, 0) / SAMPLED_VERTICES);
  const count = all.reduce((sum, { xy }) => sum + (xy.length && Math.ceil(xy.length / 2 / stride)), 0);
  const vertices = new Float64Array(STRIDE * count).fill(NaN);
  let at = 0;
  for (const { xy, z } of all) {
    for (let vertex = 0; 2 * vertex < xy.length; vertex += stride, at += STRIDE) {
      vertices[at] = xy[2 * vertex];
      vertices[at + 1] = xy[2 * vertex + 1];
      if (z) vertices[at + 2] = z[vertex];
    }
  }
  return vertices;
}

export async function sampleHasZ(context: PlanContext): Promise<boolean | "unseen"> {
  const { dimensions } = context.layer;
  if (dimensions !== undefined && !(dimensions & HAS_Z)) return false;
  return (await context.sample()).some(({ geometries }) => geometries.z) || "unseen";
}

export async function sourceOf(context: PlanContext): Promise<Crs> {
  const { crs, crsText } = context.layer;
  if (crs) return crs;
  const batches = await context.sample();
  const extent = batches.reduce<Extent | null>(
    (all, { geometries }) => joinExtents(all, extentOf(geometries.xy)),
    null,
  );
  const likely = (extent ? guessCrs(extent) : []).slice(0, 4).map(crsLabel);
  throw new DatumflowError({
    code: "missing-crs",
    reason: crsText === undefined ? "The input does not say which CRS it is in." : "The input's CRS is not understood.",
    remedy: `Name it with --from (input.crs in a pipeline).${likely.length > 0 ? ` The coordinates would fit ${likely.join(", ")}.` : ""}`,
  });
}

export async function targetOf(
  to: string | number,
  source: Crs,
  context: PlanContext,
  keepDatum = false,
): Promise<Crs> {
  if (!asksForUtm(to)) return parseCrs(String(to), context);
  const vertices = await sampledVertices(context);
  const wraps = isInDegrees(source) && evidenceOf360(vertices, [source]) === "seen";
  const zone = await utmTarget(source, wraps ? wrappedVertices(vertices) : vertices, keepDatum);
  context.say(`UTM zone picked from the data: ${crsLabel(zone)}.`);
  return zone;
}
