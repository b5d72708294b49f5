// What becomes of Z: kept, shifted with the ellipsoid, or taken through geoids and offsets between vertical datums.
import { DatumflowError, UsageError } from "../../features/errors.js";
import { GRS80 } from "../../geodesy/ellipsoid.js";
import { sameVertical } from "../compare.js";
import { METRE, type Crs, type VerticalCrs } from "../model.js";
import { sameEllipsoid } from "./catalogue.js";
import type { ChoiceContext } from "./choose.js";
import { accuracyText, datumLabel } from "./describe.js";
import { isGeoid } from "./height-chains.js";
import { HeightPlanner, warnIfHorizontal, type HeightEnds } from "./height-planner.js";
import { hubsOf, routeAccuracy, type Leg, type Step } from "./model.js";
import { ownGeoid, ownOffsets, verticalDatumName } from "./own-heights.js";
import { findGridFile } from "./requested.js";

export interface HeightFiles {
  /** A geoid file, in place of the one that the registry names. */
  readonly geoid?: string;
  /** A grid or triangulation of offsets between two vertical datums. */
  readonly heightGrid?: string;
  readonly heightGridInverse?: boolean;
}

export interface HeightRequest extends HeightEnds, HeightFiles {
  readonly allowBallpark?: boolean;
  /** "unseen" when some features may have a Z, although none was sampled. */
  readonly hasZ: boolean | "unseen";
}

export interface HeightPlan {
  readonly changesZ: boolean;
  /** Whether the datum shift must leave Z alone. */
  readonly keepHeight: boolean;
  readonly heightSteps?: readonly Step[];
  /** The geoids and vertical offsets. */
  readonly legs: readonly Leg[];
}

const KEPT: HeightPlan = { changesZ: false, keepHeight: true, legs: [] };

const NO_Z = "The input has no Z, so no height is converted. If a CSV column holds it, name that with --z (input.z).";

function isEllipsoidal({ kind, ellipsoidalHeight }: Crs): boolean {
  return kind === "geocentric" || ellipsoidalHeight !== undefined;
}

function sameVerticalDatum(one: VerticalCrs, other: VerticalCrs): boolean {
  return sameVertical({ ...one, unit: METRE, direction: "up" }, { ...other, unit: METRE, direction: "up" });
}

function ellipsoidalPlan({ source, target, legs, hasZ }: HeightRequest, context: ChoiceContext): HeightPlan {
  const [from, to] = [source, target].map(isEllipsoidal);
  if (!from && !to) return KEPT;
  if (hasZ === true && !from)
    context.say(`Z is taken as the ellipsoidal height on ${datumLabel(source.datum)}, in metres.`);
  if (hasZ === true && !to)
    context.say(`Z comes out as the ellipsoidal height on ${datumLabel(target.datum)}, in metres.`);
  if (hasZ === true) warnIfHorizontal(legs, context);
  if (hasZ === false && source.ellipsoidalHeight && target.ellipsoidalHeight && legs.length > 0) context.say(NO_Z);
  return { changesZ: true, keepHeight: false, legs: [] };
}

function takeAsEllipsoidal({ source, target, geoid }: HeightRequest, { warn, say }: ChoiceContext): void {
  const compound = `${source.id ?? "CRS"}+${target.vertical?.id?.replace("EPSG:", "") ?? "HEIGHTS"}`;
  const advice = `If it is ${target.vertical?.name} already, give --from ${compound}.`;
  const taken = `Z is taken as the ellipsoidal height on ${datumLabel(source.datum)}, in metres.`;
  if (geoid !== undefined) say(taken);
  else if (sameEllipsoid(source.datum.ellipsoid, GRS80)) warn("z-taken-as-ellipsoidal", `${taken} ${advice}`);
  else {
    const reason = `${source.name} does not say what Z is, and heights on its datum are hardly ever ellipsoidal.`;
    throw new DatumflowError({
      code: "unknown-heights",
      reason,
      remedy: `Name the heights in the source CRS. ${advice}`,
    });
  }
}

/** EPSG's planes to EVRF2007 from DHHN92 and DHHN85, and the one from DHHN2016. */
const OLD_GERMAN_PLANES = ["EPSG:5211", "EPSG:5212"];
const DHHN2016_PLANE = "EPSG:7838";

function noteHubs(legs: readonly Leg[], { say }: ChoiceContext): void {
  const offsets = legs.filter(({ operation }) => !isGeoid(operation));
  if (offsets.length > 1 && offsets.length === legs.length) {
    const sum = routeAccuracy(legs);
    const hubs = hubsOf(legs).map(verticalDatumName).join(" and ");
    say(`The heights go through ${hubs}${sum === null ? "" : `, with ${accuracyText(sum)} in all`}.`);
  }
  const codes = legs.map(({ operation }) => operation.code);
  if (codes.includes(DHHN2016_PLANE) && OLD_GERMAN_PLANES.some((code) => codes.includes(code))) {
    say(
      "The AdV's model HOETRA2016 is finer between DHHN92 and DHHN2016: it holds the local differences of some " +
        "centimetres that these planes leave out. Give it as a GeoTIFF or GTX file with --height-grid (heightGrid).",
    );
  }
}

/** A vertical datum without a code gets a name in its place, by which the user's offsets can join it. */
function withHeightsNamed(crs: Crs): Crs {
  const { vertical } = crs;
  if (!vertical || vertical.datum.id) return crs;
  return { ...crs, vertical: { ...vertical, datum: { ...vertical.datum, id: `"${vertical.datum.name}"` } } };
}

async function plannerOf(request: HeightRequest, context: ChoiceContext): Promise<HeightPlanner> {
  const { geoid, heightGrid, heightGridInverse = false, legs } = request;
  const [source, target] = [request.source, request.target].map(withHeightsNamed);
  const heights = [source.vertical, target.vertical];
  const own = {
    geoid: geoid === undefined ? undefined : await ownGeoid(findGridFile(geoid, context)),
    offsets:
      heightGrid === undefined
        ? undefined
        : await ownOffsets(findGridFile(heightGrid, context), heightGridInverse, heights, context),
  };
  return new HeightPlanner({ source, target, legs }, own, context);
}

function checkHeightGrid(request: HeightRequest, changesHeights: boolean): void {
  const { source, target, geoid, heightGrid, heightGridInverse } = request;
  const refuse = (reason: string, remedy: string): never => {
    throw new UsageError({ code: "conflicting-options", reason, remedy });
  };
  if (heightGrid === undefined) {
    if (heightGridInverse) refuse("--height-grid-inverse has no grid to turn round.", "Give --height-grid as well.");
  } else if (!changesHeights) {
    refuse(
      "Height offsets are given, but the two systems ask for no change of heights.",
      "Give two compound systems, such as EPSG:25832+5783 and EPSG:25832+7837.",
    );
  } else if (geoid !== undefined && source.vertical && target.vertical) {
    refuse("geoid and heightGrid each name the way between the two heights.", "Give only one of them.");
  }
}

export async function planHeights(request: HeightRequest, context: ChoiceContext): Promise<HeightPlan> {
  const { source, target, geoid, hasZ } = request;
  const [from, to] = [source.vertical, target.vertical];
  const isRelabelled = from && (to ? sameVerticalDatum(from, to) : !isEllipsoidal(target));
  if (geoid !== undefined && (isRelabelled || !(from ?? to))) {
    throw new UsageError({
      code: "unused-geoid",
      reason: "A geoid is given, but the two systems ask for no change of heights.",
      remedy:
        "Give a compound system such as EPSG:25832+7837 at one end and a 3D one at the other, or use the height stage.",
    });
  }
  checkHeightGrid(request, !isRelabelled && (from ?? to) !== undefined);
  if (!from && !to) return ellipsoidalPlan(request, context);
  if (hasZ === false && !isRelabelled) context.warn("no-heights", NO_Z);
  if (hasZ === false) return target.kind === "geocentric" ? ellipsoidalPlan(request, context) : KEPT;
  if (from && !to && hasZ === true && isRelabelled) context.say(`Z is kept as it is: ${from.name}.`);
  if (isRelabelled) return { ...KEPT, changesZ: to !== undefined && !sameVertical(from, to) };
  if (!from && !isEllipsoidal(source)) takeAsEllipsoidal(request, context);

  const planner = await plannerOf(request, context);
  const route = await planner.plan();
  if (route) {
    noteHubs(route.legs, context);
    return { changesZ: true, keepHeight: true, ...route };
  }
  if (!request.allowBallpark || request.heightGrid !== undefined) throw planner.refusal();
  context.warn("ballpark", "Heights are relabelled without any operation: they may be off by tens of metres.");
  return { ...KEPT, changesZ: true };
}
