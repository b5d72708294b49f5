// One mapping can be written with different methods, and the dialects do so. These are the exact conversions between
// them, after IOGP Guidance Note 7-2, section 3. Angles are in degrees.
import { eccentricitySquared, type Ellipsoid } from "../geodesy/ellipsoid.js";
import type { ProjectionDefinition } from "../geodesy/projections/definition.js";
import { DEGREE_UNIT } from "./model.js";

/** The radius of a parallel over that of the equator. */
function parallelRadius(ellipsoid: Ellipsoid, latitude: number): number {
  const phi = latitude * DEGREE_UNIT.factor;
  return Math.cos(phi) / Math.sqrt(1 - eccentricitySquared(ellipsoid) * Math.sin(phi) ** 2);
}

/** The northern parallel that is true to scale in a Mercator with this scale, at most 1, on the equator. */
export function mercatorParallel(ellipsoid: Ellipsoid, scale: number): number {
  const sinSquared = (1 - scale ** 2) / (1 - eccentricitySquared(ellipsoid) * scale ** 2);
  return Math.asin(Math.sqrt(sinSquared)) / DEGREE_UNIT.factor;
}

function withSortedParallels(definition: ProjectionDefinition): ProjectionDefinition {
  const parallels = [definition.standardParallel1 ?? 0, definition.standardParallel2 ?? 0];
  return { ...definition, standardParallel1: Math.min(...parallels), standardParallel2: Math.max(...parallels) };
}

/** One spelling for all definitions that give the same coordinates. */
export function canonicalProjection(definition: ProjectionDefinition, ellipsoid: Ellipsoid): ProjectionDefinition {
  const { standardParallel1 = 0, standardParallel2 = 0, latitudeOfOrigin = 0 } = definition;
  const as = (changes: Partial<ProjectionDefinition>): ProjectionDefinition =>
    canonicalProjection({ ...definition, ...changes }, ellipsoid);
  switch (definition.method) {
    case "lambert-conic-2sp":
    case "lambert-conic-michigan":
      if (standardParallel1 !== standardParallel2) return withSortedParallels(definition);
      return as({ method: "lambert-conic-1sp-b", standardParallel2: undefined });
    case "lambert-conic-1sp-b":
      if (standardParallel1 !== latitudeOfOrigin) return definition;
      return as({ method: "lambert-conic-1sp", standardParallel1: undefined });
    case "lambert-conic-belgium":
    case "equidistant-conic":
    case "albers":
      return withSortedParallels(definition);
    case "mercator-b":
      return as({
        method: "mercator-a",
        scale: parallelRadius(ellipsoid, standardParallel1),
        standardParallel1: undefined,
      });
    case "swiss":
      return as({ method: "hotine-b", azimuth: 90, rectifiedGridAngle: 90 });
    case "stereographic":
      return Math.abs(latitudeOfOrigin) === 90 ? as({ method: "polar-stereographic-a" }) : definition;
    case "polar-stereographic-b":
      if (Math.abs(standardParallel1) !== 90) return { ...definition, latitudeOfOrigin: undefined };
      return as({ method: "polar-stereographic-a", latitudeOfOrigin: standardParallel1, standardParallel1: undefined });
    // PROJ and we compute EPSG's short series for small islands with the exact formulas.
    case "azimuthal-equidistant-modified":
      return as({ method: "azimuthal-equidistant" });
    case "lambert-azimuthal-spherical":
      return ellipsoid.f === 0 ? as({ method: "lambert-azimuthal" }) : definition;
    case "lambert-cylindrical-spherical":
      return ellipsoid.f === 0 ? as({ method: "lambert-cylindrical" }) : definition;
    case "equidistant-cylindrical-spherical":
      return ellipsoid.f === 0 ? as({ method: "equidistant-cylindrical" }) : definition;
    case "orthographic-spherical":
      return ellipsoid.f === 0 ? as({ method: "orthographic" }) : definition;
    case "orthographic-local":
      return !definition.azimuth && (definition.scale ?? 1) === 1 ? as({ method: "orthographic" }) : definition;
    default:
      return definition;
  }
}
