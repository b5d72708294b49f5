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

/** The box around vertices, and their heights. */
class Footprint {
  readonly box = Float64Array.of(Infinity, Infinity, -Infinity, -Infinity);
  firstX = NaN;
  heightSum = 0;
  heightCount = 0;

  /** `turn` is a full circle where x is a longitude, since a site may straddle the antimeridian. Otherwise it is 0. */
  constructor(private readonly turn: number) {}

  widen(xy: Float64Array, start: number, end: number): void {
    const { box, turn } = this;
    if (start < end && Number.isNaN(this.firstX)) this.firstX = xy[2 * start];
    for (let i = 2 * start; i < 2 * end; i += 2) {
      const x = turn ? nearest(xy[i], this.firstX, turn) : xy[i];
      if (x < box[0]) box[0] = x;
      if (x > box[2]) box[2] = x;
      if (xy[i + 1] < box[1]) box[1] = xy[i + 1];
      if (xy[i + 1] > box[3]) box[3] = xy[i + 1];
    }
  }

  addHeights(vertices: Float64Array, start: number, end: number): void {
    for (let v = start; v < end; v++) this.heightSum += vertices[STRIDE * v + 2];
    this.heightCount += end - start;
  }

  centre(): Pair | undefined {
    const { box, turn } = this;
    if (Number.isNaN(this.firstX)) return undefined;
    const [x, y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
    return turn ? [rounded(nearest(x, 0, turn), 8), rounded(y, 8)] : [rounded(x, 3), rounded(y, 3)];
  }
}

/** Reads all features for the centre of their box and, if needed, the mean height of their vertices. */
async function footprint(ground: Ground, crs: Crs, needsHeight: boolean, context: PlanContext) {
  const found = new Footprint(crs.kind === "geographic" ? (2 * Math.PI) / crs.unit.factor : 0);
  let problem: Problem | undefined;
  let misplaced: Problem | undefined;
  for await (const batch of context.scan()) {
    const { geometries } = batch;
    ground.locate(batch);
    for (let feature = 0; feature < geometries.count; feature++) {
      const misplacement = ground.misplaced(batch, feature);
      misplaced ??= misplacement;
      if (misplacement) continue;
      const start = firstVertex(geometries, feature);
      const end = firstVertex(geometries, feature + 1);
      found.widen(geometries.xy, start, end);
      if (!needsHeight) continue;
      const heightless = ground.lift(batch, feature);
      problem ??= heightless;
      if (!heightless) found.addHeights(ground.vertices, start, end);
    }
  }
  return { centre: found.centre(), meanHeight: found.heightSum / found.heightCount, problem, misplaced };
}
