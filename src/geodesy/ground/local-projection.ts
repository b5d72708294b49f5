// Projections that make grid lengths equal ground lengths on one site.
import { eccentricitySquared, type Ellipsoid } from "../ellipsoid.js";
import { DEGREE } from "../operation.js";
import type { ProjectionDefinition, ProjectionMethod } from "../projections/definition.js";
import { createProjection } from "../projections/index.js";
import { heightFactor, nearest, rounded, type GroundPoint } from "./factors.js";

/**
 * Lothar 2019, section 5: a transverse Mercator whose meridian runs through the site, rounded to 0.01°, lifted to the
 * site's height. It distorts 1.2 ppm at 10 km from the meridian and 11 ppm at 30 km.
 */
export function localConformal(ellipsoid: Ellipsoid, site: GroundPoint): ProjectionDefinition {
  return {
    method: "transverse-mercator",
    latitudeOfOrigin: 0,
    longitudeOfOrigin: rounded(nearest(site.longitude / DEGREE, 0, 360), 2),
    scale: rounded(1 / heightFactor(ellipsoid, site.latitude, site.height), 9),
  };
}

/** The parallel, in degrees, and scale of the one-parallel Lambert cone that equals a secant one (Dennis, eq. 3.6). */
export function centralParallel(
  ellipsoid: Ellipsoid,
  parallel1: number,
  parallel2: number,
): { latitude: number; scale: number } {
  if (parallel1 === parallel2) return { latitude: parallel1, scale: 1 };
  const e = Math.sqrt(eccentricitySquared(ellipsoid));
  const radius = (latitude: number) => Math.cos(latitude) / Math.sqrt(1 - (e * Math.sin(latitude)) ** 2);
  const isometric = (latitude: number) => Math.atanh(Math.sin(latitude)) - e * Math.atanh(e * Math.sin(latitude));
  const [first, second] = [parallel1 * DEGREE, parallel2 * DEGREE];
  const cone = Math.log(radius(first) / radius(second)) / (isometric(second) - isometric(first));
  const central = Math.asin(cone);
  const scale = (radius(second) / radius(central)) * Math.exp(cone * (isometric(second) - isometric(central)));
  return { latitude: central / DEGREE, scale };
}

/** Methods whose scale and false origin every kind of .prj can state. */
const SCALABLE: ReadonlySet<ProjectionMethod> = new Set([
  "transverse-mercator",
  "lambert-conic-1sp",
  "hotine-a",
  "hotine-b",
  "swiss",
  "oblique-stereographic",
  "polar-stereographic-a",
  "stereographic",
  "krovak-north",
]);

/**
 * The projection whose coordinate differences are `multiplier` times those of `definition`, on the same ellipsoid; its
 * false origin is left to `anchored`. Undefined where the method has no scale to change.
 */
export function scaledProjection(
  definition: ProjectionDefinition,
  ellipsoid: Ellipsoid,
  multiplier: number,
): ProjectionDefinition | undefined {
  const { method, longitudeOfOrigin, standardParallel1 = 0, standardParallel2 = standardParallel1 } = definition;
  const scale = (definition.scale ?? 1) * multiplier;
  if (SCALABLE.has(method)) return { ...definition, scale };
  if (!["lambert-conic-2sp", "lambert-conic-michigan", "lambert-conic-1sp-b"].includes(method)) return undefined;
  const cone = centralParallel(ellipsoid, standardParallel1, standardParallel2);
  return { method: "lambert-conic-1sp", latitudeOfOrigin: cone.latitude, longitudeOfOrigin, scale: scale * cone.scale };
}

/** `definition` with the false origin that puts `point` at `easting` and `northing`, in metres. */
export function anchored(
  definition: ProjectionDefinition,
  ellipsoid: Ellipsoid,
  point: GroundPoint,
  [easting, northing]: readonly [number, number],
): ProjectionDefinition {
  const at = Float64Array.of(point.longitude, point.latitude, 0, NaN);
  createProjection({ ...definition, falseEasting: 0, falseNorthing: 0 }, ellipsoid).forward(at);
  return { ...definition, falseEasting: rounded(easting - at[0], 6), falseNorthing: rounded(northing - at[1], 6) };
}
