// The rarer projections, through proj4. It supplies the bare formulae only: we handle datums, units and axes.
import proj4 from "proj4";
import type { Ellipsoid } from "../geodesy/ellipsoid.js";
import { DEGREE } from "../geodesy/operation.js";
import type { Projection, ProjectionDefinition, ProjectionMethod } from "../geodesy/projections/definition.js";
import { parametersOf, placeMapping } from "../geodesy/projections/mapping.js";
import { completeMapping } from "../geodesy/projections/numeric.js";

const PROJ_NAMES: Partial<Record<ProjectionMethod, string>> = {
  albers: "aea",
  "lambert-cylindrical": "cea",
  "lambert-cylindrical-spherical": "cea",
  "azimuthal-equidistant": "aeqd",
  "azimuthal-equidistant-modified": "aeqd",
  laborde: "labrd",
  "colombia-urban": "col_urban",
  "equal-earth": "eqearth",
  "new-zealand-map-grid": "nzmg",
  mollweide: "moll",
  sinusoidal: "sinu",
};

interface Point {
  x: number;
  y: number;
}

/** proj4 reports failure as null, as a number or by throwing. */
function onArray(step: (point: Point) => unknown): (point: Float64Array, at: number) => void {
  return (point, at) => {
    let result: Partial<Point> | null | undefined;
    try {
      result = step({ x: point[at], y: point[at + 1] }) as typeof result;
    } catch {
      result = null;
    }
    point[at] = result?.x ?? NaN;
    point[at + 1] = result?.y ?? NaN;
  };
}

/** Impossible parameters are a RangeError. */
export function createProj4Projection(definition: ProjectionDefinition, ellipsoid: Ellipsoid): Projection {
  const { a, f, scale } = parametersOf(definition, ellipsoid);
  const {
    method,
    latitudeOfOrigin = 0,
    standardParallel1 = 0,
    standardParallel2 = 0,
    azimuth = 0,
    height = 0,
  } = definition;
  const bare = new proj4.Proj(
    `+proj=${PROJ_NAMES[method]} +a=${a} +b=${a * (1 - f)} +lon_0=0 +x_0=0 +y_0=0 +lat_0=${latitudeOfOrigin} +k_0=${scale} ` +
      `+lat_1=${standardParallel1} +lat_ts=${standardParallel1} +lat_2=${standardParallel2} +azi=${azimuth} +h_0=${height}`,
  );
  const forward = onArray((point) => bare.forward(point));
  const estimate = onArray((point) => bare.inverse(point));
  const probe = Float64Array.of(0.01, 0.99 * latitudeOfOrigin * DEGREE);
  forward(probe, 0);
  if (!probe.every(Number.isFinite)) throw new RangeError("it cannot project even the points beside its origin");
  return placeMapping(completeMapping(ellipsoid, forward, estimate), definition);
}
