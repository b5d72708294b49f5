// The two kinds of ground-true CRS that ldp-rescale makes.
import { projectionOf } from "../../src/crs/conversion.js";
import type { Crs } from "../../src/crs/model.js";
import { UsageError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import { gaussianRadius } from "../../src/geodesy/ellipsoid.js";
import { PPM, combinedFactor, rounded, type GroundPoint } from "../../src/geodesy/ground/factors.js";
import { anchored, localConformal, scaledProjection } from "../../src/geodesy/ground/local-projection.js";
import { fromPrimeMeridian, localCrs } from "../../src/ground/local-crs.js";
import { planeUnit } from "../../src/ground/units.js";
import type { Pair, SiteOrigin } from "./site-origin.js";

/** Heunecke 2017: one factor serves a site over which the scale varies by no more than this. */
export const TOLERATED_PPM = 10;
const FACTOR_DECIMALS = 9;
/** The range of heights that a building site can plausibly have. */
const LAND_HEIGHTS = [-450, 5500] as const;

const inMetres = ([x, y]: Pair, { factor }: Crs["unit"]): Pair => [x * factor, y * factor];

export function projectedSystem(crs: Crs, { point }: SiteOrigin, shiftTo?: Pair, name?: string): Crs {
  const { ellipsoid } = crs.datum;
  const unit = planeUnit(crs);
  const site = fromPrimeMeridian(point, crs);
  const lifted = localConformal(ellipsoid, site);
  // South of the equator, a round number of units that is at least 10,000 km keeps northings positive.
  const [falseEasting, falseNorthing] = inMetres([500_000, 10_000_000 * Math.ceil(1 / unit.factor)], unit);
  const projection = shiftTo
    ? anchored(lifted, ellipsoid, site, inMetres(shiftTo, unit))
    : { ...lifted, falseEasting, falseNorthing: site.latitude < 0 ? falseNorthing : 0 };
  return localCrs(crs, name ?? "Local ground projection", projection, unit);
}

/** The factor method is plain arithmetic, so that anyone can repeat it from the report. */
export interface Scaling {
  readonly factor: number;
  readonly origin: Pair;
  readonly shiftTo: Pair;
}

export function scaleAbout({ factor, origin, shiftTo }: Scaling, xy: Float64Array): void {
  for (let i = 0; i < xy.length; i += 2) {
    xy[i] = shiftTo[0] + (xy[i] - origin[0]) / factor;
    xy[i + 1] = shiftTo[1] + (xy[i + 1] - origin[1]) / factor;
  }
}

export function scaledSystem(crs: Crs, site: SiteOrigin, scaling: Scaling, name?: string): Crs {
  const { ellipsoid } = crs.datum;
  const { factor } = scaling;
  const scaled = crs.projection && crs.axes === "east-north" && scaledProjection(crs.projection, ellipsoid, 1 / factor);
  if (!scaled) {
    throw new UsageError({
      code: "unscalable-crs",
      reason: `No .prj can state ${crs.name} (${crs.projection?.method}) scaled by a factor.`,
      remedy: 'Use "method: projection", which works from any CRS.',
    });
  }
  const anchor = Float64Array.from(site.origin);
  scaleAbout(scaling, anchor);
  const position = inMetres([anchor[0], anchor[1]], crs.unit);
  const projection = anchored(scaled, ellipsoid, fromPrimeMeridian(site.point, crs), position);
  return localCrs(crs, name ?? "Grid scaled to ground", projection, crs.unit);
}

/** In metres. */
const NEGLIGIBLE_ORIGIN = 1e-4;

/** PROJ 9.8 adds a north-oriented Krovak's false origin with the other sign, and takes off another on the way back. */
export function warnIfUnportable({ projection }: Crs, warn: Warn): void {
  const { method, falseEasting = 0, falseNorthing = 0 } = projection ?? {};
  if (method !== "krovak-north" || Math.hypot(falseEasting, falseNorthing) < NEGLIGIBLE_ORIGIN) return;
  warn(
    "crs-misread-elsewhere",
    "The scaled Krovak grid has a false origin, which PROJ 9.8, and so GDAL and QGIS, misplace by hundreds of metres or " +
      'more. The coordinates are right, and datumflow reads them back. If other programs are to place the file, use "method: projection".',
  );
}

/** The combined factor of a projected CRS at the site; NaN without its height. */
export async function siteFactor(crs: Crs, point: GroundPoint): Promise<number> {
  return rounded(combinedFactor(await projectionOf(crs), crs.datum.ellipsoid, point), FACTOR_DECIMALS);
}

/** Warns of a factor that does not fit the site; where its height is not known, of one that fits no plausible height. */
export async function checkGivenFactor(given: number, crs: Crs, point: GroundPoint, warn: Warn): Promise<void> {
  const reciprocal = rounded(1 / given, FACTOR_DECIMALS);
  const warnOfReciprocal = (finding: string) => {
    const advice = `"factor" is grid length over ground length; you probably mean ${reciprocal}.`;
    warn("reciprocal-factor", `The factor ${given} looks like a reciprocal: ${finding}. ${advice}`);
  };
  if (Number.isNaN(point.height)) {
    const onEllipsoid = await siteFactor(crs, { ...point, height: 0 });
    const heightOf = (factor: number) =>
      gaussianRadius(crs.datum.ellipsoid, point.latitude) * (onEllipsoid / factor - 1);
    const fits = (factor: number) => heightOf(factor) >= LAND_HEIGHTS[0] && heightOf(factor) <= LAND_HEIGHTS[1];
    const finding = `it is right for an ellipsoidal height of ${Math.round(heightOf(given))} m`;
    if (!fits(given) && fits(reciprocal)) warnOfReciprocal(finding);
    else warn("unchecked-factor", `The factor ${given} could not be checked: ${finding}. Give the site's height.`);
    return;
  }
  const computed = await siteFactor(crs, point);
  const [off, reciprocalOff] = [given, reciprocal].map((factor) => Math.abs(factor / computed - 1) / PPM);
  const finding = `the site's is ${computed}, ${off.toFixed(1)} ppm away`;
  if (off > 1 && reciprocalOff < off / 3) warnOfReciprocal(finding);
  else if (off > TOLERATED_PPM) warn("factor-mismatch", `The factor ${given} does not fit: ${finding}. Check it.`);
}
