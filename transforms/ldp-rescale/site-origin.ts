// The origin of a site and its height, from the options or else from all the data.
import type { Crs } from "../../src/crs/model.js";
import { DatumflowError, UsageError, type Problem } from "../../src/features/errors.js";
import { firstVertex } from "../../src/features/geometries.js";
import type { PlanContext } from "../../src/features/stage.js";
import { nearest, rounded, type GroundPoint } from "../../src/geodesy/ground/factors.js";
import { STRIDE } from "../../src/geodesy/operation.js";
import { OFF_GEOID, openGeoid, openGround, type Ground } from "../../src/ground/ground.js";
import type { GroundHeightPlan } from "../../src/ground/height-options.js";

export type Pair = readonly [number, number];

export interface SiteOrigin {
  /** In the incoming CRS. */
  readonly origin: Pair;
  /** Its height is the site's mean ellipsoidal height; NaN without heights. */
  readonly point: GroundPoint;
}

export async function findSiteOrigin(
  { origin: given, areaCheck }: { readonly origin?: Pair; readonly areaCheck?: boolean },
  crs: Crs,
  heights: GroundHeightPlan | null,
  context: PlanContext,
): Promise<SiteOrigin> {
  const ground = await openGround(crs, heights, areaCheck);
  const geoid = await openGeoid(heights?.geoid ?? null);
  const isLevel = !heights || (typeof heights.source === "number" && (heights.geoid === null || !!geoid));
  const data = given && isLevel ? undefined : await footprint(ground, crs, !isLevel, context);
  const origin = given ?? data?.centre;
  if (!origin) {
    if (data?.misplaced) throw new DatumflowError(data.misplaced);
    throw new DatumflowError({
      code: "no-geometry",
      reason: "The input has no usable coordinates, so it has no centre.",
      remedy: 'Check the input and its CRS, or set "origin".',
    });
  }
  const point = ground.pointAt(...origin, NaN);
  const pointStatus = ground.placement.pointStatus(...origin, point.longitude, point.latitude);
  if (pointStatus && "reason" in pointStatus) {
    throw new UsageError({
      code: "bad-origin",
      reason: `The origin cannot be right. ${pointStatus.reason}`,
      remedy: 'Give "origin" in the incoming CRS, easting or longitude first.',
    });
  }
  if (!heights) return { origin, point };
  const height = isLevel
    ? Number(heights.source) * heights.metresPerUnit + (geoid?.(point.longitude, point.latitude) ?? 0)
    : (data?.meanHeight ?? NaN);
  if (Number.isNaN(height)) throw new DatumflowError(isLevel ? OFF_GEOID : noHeights(data?.problem));
  return { origin, point: { ...point, height } };
}

function noHeights(first: Problem | undefined): Problem {
  return {
    code: "missing-height",
    reason: `No feature has a usable height. ${first?.reason ?? "The input has no coordinates."}`,
    remedy: first?.remedy ?? "Give one height in metres.",
  };
}

/** Reads all features for the centre of their box and, if needed, the mean height of their vertices. */
async function footprint(ground: Ground, crs: Crs, needsHeight: boolean, context: PlanContext) {
  const turn = crs.kind === "geographic" ? (2 * Math.PI) / crs.unit.factor : 0;
  let [minX, minY, maxX, maxY] = [Infinity, Infinity, -Infinity, -Infinity];
  let [firstX, heightSum, heightCount] = [NaN, 0, 0];
  let problem: Problem | undefined;
  let misplaced: Problem | undefined;
  for await (const batch of context.scan()) {
    const { geometries } = batch;
    ground.locate(batch);
    for (let feature = 0; feature < geometries.count; feature++) {
      const misplacement = ground.misplaced(batch, feature);
      misplaced ??= misplacement;
      if (misplacement) continue;
      const heightless = needsHeight ? ground.lift(batch, feature) : undefined;
      problem ??= heightless;
      for (let v = firstVertex(geometries, feature), end = firstVertex(geometries, feature + 1); v < end; v++) {
        if (Number.isNaN(firstX)) firstX = geometries.xy[2 * v];
        // A site may straddle the antimeridian.
        const x = turn ? nearest(geometries.xy[2 * v], firstX, turn) : geometries.xy[2 * v];
        minX = Math.min(minX, x);
        maxX = Math.max(maxX, x);
        minY = Math.min(minY, geometries.xy[2 * v + 1]);
        maxY = Math.max(maxY, geometries.xy[2 * v + 1]);
        if (heightless || !needsHeight) continue;
        heightSum += ground.vertices[STRIDE * v + 2];
        heightCount++;
      }
    }
  }
  const [x, y] = [(minX + maxX) / 2, (minY + maxY) / 2];
  const centre: Pair = turn ? [rounded(nearest(x, 0, turn), 8), rounded(y, 8)] : [rounded(x, 3), rounded(y, 3)];
  return { centre: Number.isNaN(firstX) ? undefined : centre, meanHeight: heightSum / heightCount, problem, misplaced };
}
