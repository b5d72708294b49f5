// A grid reference as a point of a coordinate system.
import type { Problem } from "../features/errors.js";
import type { Warn } from "../features/ledger.js";
import { universalDefinition } from "../geodesy/grid-references.js";
import { DEGREE } from "../geodesy/operation.js";
import type { Projection } from "../geodesy/projections/definition.js";
import { createProjection } from "../geodesy/projections/methods.js";
import type { GridReference } from "../geodesy/read-grid-references.js";
import { crsLabel } from "./label.js";
import type { Crs } from "./model.js";
import { isInDegrees } from "./units.js";

/** In degrees. UTM coordinates are rounded, and a datum shift moves a point over its band's edge. */
const BAND_SLACK = 0.01;
const METRES_PER_DEGREE = 111_000;
/** On these ellipsoids MGRS has another lettering of its rows (NGA.STND.0037, the scheme "AL"). */
const OLD_LETTERING = /bessel|clarke/i;

export const REFERENCE_EXAMPLES = '"32U 395054 5758234", "32ULC9505458234" or "TG 51409 13177"';

/** The system that a reference is in, unless the user says otherwise. */
export function impliedCrs({ kind }: GridReference): string {
  return kind === "national-grid" ? "EPSG:27700" : "EPSG:4326";
}

function isZoneOf({ projection, unit }: Crs, zone: number, isSouth: boolean): boolean {
  const wanted = Object.entries(universalDefinition(zone, isSouth));
  const isUnshifted = zone === 0 || !projection?.latitudeOfOrigin;
  return (
    unit.factor === 1 &&
    isUnshifted &&
    wanted.every(([key, value]) => (Reflect.get(projection ?? {}, key) ?? 0) === value)
  );
}

function misfit(reference: GridReference, crs: Crs): Problem {
  const { kind, zone, isSouth } = reference;
  const grid =
    kind === "national-grid"
      ? "the National Grid"
      : zone
        ? `UTM zone ${zone} ${isSouth ? "south" : "north"}`
        : "a polar grid";
  return {
    code: "zone-mismatch",
    reason: `The reference lies on ${grid}, but is read as ${crsLabel(crs)}.`,
    remedy: `Give --from ${impliedCrs(reference)}${kind === "national-grid" ? "" : ", or the geographic system of its datum"}, and keep references of different kinds apart.`,
  };
}

/** Gives the south-west corner of a reference's square in `crs`: its own grid, or for UTM and MGRS any system in degrees. */
export function referencePlacer(crs: Crs): (reference: GridReference, warn: Warn) => [number, number] | Problem {
  const { ellipsoid, primeMeridian } = crs.datum;
  const takesDegrees = isInDegrees(crs) && primeMeridian.longitude === 0;
  const projections = new Map<number, Projection>();
  const point = new Float64Array(4);
  return (reference, warn) => {
    const { kind, zone, easting, northing, size, band, isDoubtful } = reference;
    if (size > 1)
      warn("coarse-reference", `References name squares of ${size} m, and were placed at their south-west corners.`);
    if (kind === "national-grid")
      return /^EPSG:(27700|7405)\b/.test(crs.id ?? "") ? [easting, northing] : misfit(reference, crs);
    const isSouth = reference.isSouth || (!!isDoubtful && isZoneOf(crs, zone, true));
    if (!takesDegrees && !isZoneOf(crs, zone, isSouth)) return misfit(reference, crs);
    if (kind === "mgrs" && OLD_LETTERING.test(ellipsoid.name)) {
      const reason = `MGRS on the ellipsoid ${ellipsoid.name} has an older lettering, which is not read.`;
      return { code: "unsupported-crs", reason, remedy: "Check --from: today's references are on WGS 84." };
    }
    if (isDoubtful && takesDegrees) {
      const remedy = `If it means south, give --from EPSG:${32700 + zone}.`;
      warn("band-or-hemisphere", `The S of ${zone}S was read as the band from 32°N to 40°N. ${remedy}`);
    }
    const key = 2 * zone + Number(isSouth);
    const projection = projections.get(key) ?? createProjection(universalDefinition(zone, isSouth), ellipsoid);
    projections.set(key, projection);
    point.set([easting, northing]);
    projection.inverse(point);
    const [longitude, latitude] = [point[0] / DEGREE, point[1] / DEGREE];
    // A square may reach into the band from a corner that lies outside it.
    const slack = BAND_SLACK + (Math.SQRT2 * size) / METRES_PER_DEGREE;
    const [south, north] = band ?? [-90, 90];
    if (latitude >= south - slack && latitude <= north + slack)
      return takesDegrees ? [longitude, latitude] : [easting, northing];
    const reason = `The reference's letter names the band from ${south}° to ${north}° of latitude, but the rest of it lies at ${latitude.toFixed(2)}°.`;
    return { code: "bad-coordinate", reason, remedy: "Check its letters and its northing." };
  };
}
