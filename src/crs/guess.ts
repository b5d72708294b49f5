// Likely systems for coordinates that come without one. They are offered to the user and never applied.
import type { ProjectionMethod } from "../geodesy/projections/definition.js";
import { createProjection, isOwnMethod } from "../geodesy/projections/methods.js";
import { type Area, type Crs, DEGREE_UNIT } from "./model.js";
import { crsByCode } from "./registry/registry.js";

/** Least x, least y, greatest x, greatest y. */
type Extent = readonly [number, number, number, number];

function codes(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

/**
 * Numbers alone fit hundreds of registered systems, so only those in everyday use are tried, in this order: the ones
 * whose false origin identifies them, then national grids, then those that fit almost anything.
 */
// prettier-ignore
const CANDIDATES = [
  ...codes(31466, 31469), 4647, 5650, 2056, 25832, 25833, 3068, 32632, 32633, 2398, 2399, 3035, 21781, 31287, ...codes(31254, 31259),
  28992, 31370, 2154, 27700, 2157, 2180, 5514, 3006, 3067, 25830, 25831, 25834, 25835, 5179, 5186, 5174, 2193, 2263,
  5070, 3857,
];
const GEOGRAPHIC = [4326, 4258, 4314, 4269];
export const GUESSED_CODES = [...CANDIDATES, ...GEOGRAPHIC];
const MAX_GUESSES = 6;
/** Degrees by which data may reach past an area of use. */
const MARGIN = 0.5;
/** Gauss-Krüger zones and UTM zone 32 are used across whole German states. */
const ZONE_MARGIN = 2;

/** Close enough to place an extent, and available without loading proj4. */
const LOOKALIKES: Partial<Record<ProjectionMethod, ProjectionMethod>> = {
  "lambert-azimuthal": "oblique-stereographic",
  albers: "lambert-conic-2sp",
};

function covers([west, south, east, north]: Area, points: Float64Array, eastWestMargin: number): boolean {
  for (let i = 0; i < points.length; i += 4) {
    const [longitude, latitude] = [points[i], points[i + 1]];
    const fromWest = (longitude - west + eastWestMargin + 720) % 360;
    const width = east - west + (east < west ? 360 : 0);
    if (!(fromWest <= width + 2 * eastWestMargin && latitude >= south - MARGIN && latitude <= north + MARGIN)) {
      return false;
    }
  }
  return true;
}

/** The middles of the sides, which lie closer to the data than the corners do. */
function sideMiddles([x0, y0, x1, y1]: Extent): Float64Array {
  const [x, y] = [(x0 + x1) / 2, (y0 + y1) / 2];
  return Float64Array.of(x0, y, 0, 0, x1, y, 0, 0, x, y0, 0, 0, x, y1, 0, 0);
}

function fits({ projection, datum, unit, area }: Crs, extent: Extent): boolean {
  if (!area) return false;
  if (!projection) return covers(area, sideMiddles(extent), MARGIN);
  const method = isOwnMethod(projection.method) ? projection.method : LOOKALIKES[projection.method];
  if (!method) return false;
  const points = sideMiddles(extent).map((value) => value * unit.factor);
  createProjection({ ...projection, method }, datum.ellipsoid).inverse(points);
  const degrees = points.map((value) => value / DEGREE_UNIT.factor);
  return covers(area, degrees, projection.method === "transverse-mercator" ? ZONE_MARGIN : MARGIN);
}

/** Systems in whose area of use the extent would lie, the likeliest first. */
export function guessCrs(extent: Extent): Crs[] {
  if (!extent.every(Number.isFinite)) return [];
  const [x0, y0, x1, y1] = extent;
  const isDegrees = x0 >= -180 && x1 <= 360 && y0 >= -90 && y1 <= 90;
  const systems = (isDegrees ? GEOGRAPHIC : CANDIDATES).flatMap((code) => crsByCode(`EPSG:${code}`) ?? []);
  return systems.filter((crs) => fits(crs, extent)).slice(0, MAX_GUESSES);
}
