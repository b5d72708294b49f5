import { projectionOf, toGeodetic } from "../src/crs/conversion.js";
import { toProjString } from "../src/crs/format.js";
import type { Crs } from "../src/crs/model.js";
import { UsageError } from "../src/features/errors.js";
import { firstVertex } from "../src/features/geometries.js";
import { deriveLayer } from "../src/features/layer.js";
import type { Range } from "../src/features/ledger.js";
import { builtInStage, type Apply, type PlanContext } from "../src/features/stage.js";
import { distortionPpm, rounded, roundedOrNull } from "../src/geodesy/ground/factors.js";
import { DEGREE, STRIDE } from "../src/geodesy/operation.js";
import { Room } from "../src/features/room.js";
import { openGround } from "../src/ground/ground.js";
import {
  describeHeights,
  groundCrs,
  hasHeights,
  heightFiles,
  heightOptionsShape,
  planGroundHeights,
  type HeightOptions,
  type GroundHeightPlan,
} from "../src/ground/height-options.js";
import { warnIfMisread } from "./ground-distance/misreading.js";
import { scaleAndCurvature } from "./ldp-rescale/factors.js";
import { findSiteOrigin, type Pair } from "./ldp-rescale/site-origin.js";
import {
  TOLERATED_PPM,
  checkGivenFactor,
  projectedSystem,
  scaleAbout,
  scaledSystem,
  siteFactor,
  warnIfUnportable,
  type Scaling,
} from "./ldp-rescale/site-systems.js";

type Method = "projection" | "factor";

interface Options extends HeightOptions {
  readonly method?: Method;
  readonly origin?: Pair;
  readonly factor?: number;
  readonly shiftTo?: Pair;
  readonly name?: string;
}

interface Params {
  readonly source: Crs;
  readonly target: Crs;
  readonly heights: GroundHeightPlan | null;
  readonly areaCheck?: boolean;
  readonly scaling?: Scaling;
  /** The longitude and latitude of the site, in radians. */
  readonly centre: Pair;
}

export const stage = builtInStage<Options, Params>({
  name: "ldp-rescale",
  summary: "Change to a projected CRS whose distances are those on the ground at the site.",
  curves: "moves",
  suitsDocuments: () => true,

  options(zod) {
    const pair = zod.tuple([zod.number(), zod.number()]).optional();
    return zod.strictObject({
      method: zod
        .enum(["projection", "factor"])
        .optional()
        .describe("A local transverse Mercator at the site's height (default), or the grid scaled by one factor."),
      ...heightOptionsShape(zod),
      origin: pair.describe("The site's reference point in the incoming CRS. Default: the centre of the data."),
      factor: zod
        .number()
        .min(0.9)
        .max(1.1)
        .optional()
        .describe("A prescribed combined factor: grid length over ground length. Default: the one at the origin."),
      shiftTo: pair.describe("The coordinates that the origin gets, such as [5000, 2000]."),
      name: zod.string().min(1).optional().describe("The name of the new CRS."),
    });
  },

  async plan(options, context) {
    const { layer, warn, say } = context;
    const source = groundCrs(layer);
    const method = chooseMethod(options, source);
    const heights =
      options.factor === undefined || hasHeights(options, source) ? await planGroundHeights(options, context) : null;
    await warnIfMisread(source, options, context);
    // Modified State Plane is often scaled about the grid's own zero, which may lie thousands of kilometres from the site.
    const isAboutZero = method === "factor" && options.origin?.every((ordinate) => ordinate === 0);
    const site = await findSiteOrigin(
      isAboutZero ? { areaCheck: options.areaCheck } : options,
      source,
      heights,
      context,
    );
    const { point } = site;
    const origin = options.origin ?? site.origin;
    const computedFactor = source.kind === "projected" ? await siteFactor(source, point) : NaN;
    const factor = options.factor ?? computedFactor;
    const { shiftTo, name } = options;
    const scaling = method === "factor" ? { factor, origin, shiftTo: shiftTo ?? origin } : undefined;
    const target = scaling ? scaledSystem(source, site, scaling, name) : projectedSystem(source, site, shiftTo, name);
    warnIfUnportable(target, warn);
    if (options.factor !== undefined) await checkGivenFactor(options.factor, source, point, warn);

    const { longitudeOfOrigin, scale } = target.projection ?? {};
    const how =
      method === "factor"
        ? `Grid to ground by the combined factor ${factor} about (${origin.join(", ")})`
        : `Grid to ground by a local transverse Mercator, meridian ${longitudeOfOrigin}°, scale ${scale}`;
    if (heights) say(`The site is ${point.height.toFixed(2)} m above the ellipsoid (${describeHeights(heights)}).`);
    return {
      layer: deriveLayer(layer, { xy: true }, { crs: target }),
      params: {
        source,
        target,
        heights,
        areaCheck: options.areaCheck,
        scaling,
        centre: [point.longitude, point.latitude],
      },
      operations: [{ code: null, name: shiftTo ? `${how}, origin at (${shiftTo.join(", ")})` : how, accuracy: 0 }],
      files: heightFiles(heights),
      conclude: (ranges) => ({
        method,
        factor: roundedOrNull(factor, 15),
        computedFactor: roundedOrNull(computedFactor, 15),
        origin,
        shiftTo: shiftTo ?? null,
        longitude: roundedOrNull(point.longitude / DEGREE, 9),
        latitude: roundedOrNull(point.latitude / DEGREE, 9),
        height: roundedOrNull(point.height, 3),
        worstDistortionPpm: concludeDistortion(ranges.get("distortion"), method, context),
        proj: toProjString(target),
      }),
    };
  },

  async start({ source, target, heights, areaCheck, scaling, centre }): Promise<Apply> {
    const ground = await openGround(source, heights, areaCheck);
    const [toTarget, projection] = [await toGeodetic(target), await projectionOf(target)];
    const { ellipsoid } = target.datum;
    const toFactors = scaleAndCurvature(projection, ellipsoid, centre);
    const [planeRoom, factorRoom] = [new Room(), new Room()];

    return (batch, ledger) => {
      const { geometries, rows } = batch;
      ground.locate(batch);
      const { vertices } = ground;
      const plane = scaling ? undefined : planeRoom.copyOf(vertices);
      if (plane) toTarget.inverse(plane);
      const factors = heights ? factorRoom.copyOf(vertices) : undefined;
      if (factors) toFactors(factors);
      let least = Infinity;
      let greatest = -Infinity;
      for (let feature = 0; feature < geometries.count; feature++) {
        const start = firstVertex(geometries, feature);
        const end = firstVertex(geometries, feature + 1);
        const problem =
          ground.misplaced(batch, feature, ledger) ?? (plane && !isProjected(plane, start, end) && TOO_FAR);
        if (problem) {
          ledger.reject(rows[feature], problem);
        } else if (ground.lift(batch, feature)) {
          ledger.warn("missing-height", "Features without a usable height were rescaled, but not checked.");
        } else if (factors) {
          for (let at = STRIDE * start; at < STRIDE * end; at += STRIDE) {
            const distortion = distortionPpm(factors[at] / (1 + (vertices[at + 2] * factors[at + 1]) / ellipsoid.a));
            if (distortion < least) least = distortion;
            if (distortion > greatest) greatest = distortion;
          }
        }
      }
      if (least <= greatest) ledger.observe("distortion", least, greatest);
      if (plane) copyPlane(plane, geometries.xy);
      if (scaling) scaleAbout(scaling, geometries.xy);
      return undefined;
    };
  },
});

const TOO_FAR = {
  code: "cannot-project",
  reason: "The feature is too far from the site for its local projection.",
  remedy: "Check its coordinates, or leave it out with a filter or clip stage.",
};

function chooseMethod({ factor, method = factor === undefined ? "projection" : "factor" }: Options, crs: Crs): Method {
  if (method === "projection" && factor !== undefined) {
    throw new UsageError({
      code: "conflicting-options",
      reason: 'A local projection takes its scale from the height, not from "factor".',
      remedy: 'Leave out "factor", or use "method: factor".',
    });
  }
  if (method === "factor" && crs.kind !== "projected") {
    throw new UsageError({
      code: "unsuitable-crs",
      reason: `${crs.name} is geographic, so it has no grid to scale.`,
      remedy: 'Use "method: projection", or put a "project" stage before this one.',
    });
  }
  return method;
}

function concludeDistortion(range: Range | undefined, method: Method, { say, warn }: PlanContext): number | null {
  if (!range) return null;
  const worst = rounded(Math.max(-range.min, range.max), 2);
  const finding = `The worst distortion that remains is ${worst} ppm (${rounded(worst / 10, 2)} mm per 100 m).`;
  const remedy = method === "factor" ? '"method: projection"' : "datumflow design-ldp";
  if (worst <= TOLERATED_PPM) say(finding);
  else warn("remaining-distortion", `${finding} Check the origin and the heights, try ${remedy}, or split the site.`);
  return worst;
}

function isProjected(plane: Float64Array, start: number, end: number): boolean {
  for (let v = start; v < end; v++) if (!Number.isFinite(plane[STRIDE * v])) return false;
  return true;
}

function copyPlane(plane: Float64Array, xy: Float64Array): void {
  for (let i = 0, at = 0; i < xy.length; i += 2, at += STRIDE) {
    xy[i] = plane[at];
    xy[i + 1] = plane[at + 1];
  }
}
