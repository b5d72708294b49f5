import type { Ellipsoid } from "../ellipsoid.js";
import { cassini, guam, polyconic } from "./about-meridian.js";
import { polarStereographic, secantConic, tangentConic } from "./conic.js";
import type { Projection, ProjectionDefinition, ProjectionMethod } from "./definition.js";
import { conformalLatitudeSphere, gaussSphere } from "./double-projection.js";
import { equidistantConic, equidistantCylindrical } from "./equidistant.js";
import { krovak, modifiedKrovak } from "./krovak.js";
import { lambertAzimuthal } from "./lambert-azimuthal.js";
import { isPole } from "./latitudes.js";
import { parametersOf, placeMapping, type Mapping, type Parameters } from "./mapping.js";
import { mercator, webMercator } from "./mercator.js";
import { obliqueMercator } from "./oblique-mercator.js";
import { orthographic } from "./orthographic.js";
import { robinson } from "./robinson.js";
import { stereographic } from "./stereographic.js";
import { transverseMercator } from "./transverse-mercator.js";
import { naturalEarth, winkelTripel } from "./world-maps.js";

const EAST = Math.PI / 2;
const isEast = (angle: number): boolean => Math.abs(angle - EAST) < 1e-6;

const oneParallel = (parameters: Parameters): Mapping => tangentConic(parameters, parameters.latitudeOfOrigin);
const alongAzimuth = (parameters: Parameters, azimuth: number): Mapping =>
  obliqueMercator({ ...parameters, azimuth, rectifiedGridAngle: azimuth }, "centre");

function hotineA(parameters: Parameters): Mapping {
  // Older WKT spells the Swiss and Hungarian systems this way, and PROJ reads it so.
  const swiss = isEast(parameters.azimuth) && isEast(parameters.rectifiedGridAngle);
  return obliqueMercator(parameters, swiss ? "centre" : "equator");
}

function polarA(parameters: Parameters): Mapping {
  if (!isPole(parameters.latitudeOfOrigin)) throw new RangeError("the latitude of origin must be 90 or -90");
  return polarStereographic(parameters, parameters.latitudeOfOrigin);
}

function equatorialMercator(parameters: Parameters): Mapping {
  if (parameters.latitudeOfOrigin !== 0) throw new RangeError("the latitude of origin must be 0");
  return mercator(parameters);
}

function onSphere(parameters: Parameters): Parameters {
  if (parameters.f !== 0) throw new RangeError("the spherical method needs a sphere");
  return parameters;
}

const MAPPINGS: Partial<Record<ProjectionMethod, (parameters: Parameters) => Mapping>> = {
  "transverse-mercator": transverseMercator,
  "transverse-mercator-south": transverseMercator,
  "transverse-mercator-3d": transverseMercator,
  "gauss-schreiber": (parameters) => alongAzimuth(parameters, 0),
  "lambert-conic-1sp": oneParallel,
  "lambert-conic-1sp-b": (parameters) => tangentConic(parameters, parameters.standardParallel1),
  "lambert-conic-2sp": secantConic,
  "lambert-conic-michigan": secantConic,
  "lambert-conic-west": oneParallel,
  "hotine-a": hotineA,
  "hotine-b": (parameters) => obliqueMercator(parameters, "centre"),
  swiss: (parameters) => alongAzimuth(parameters, EAST),
  "polar-stereographic-a": polarA,
  "polar-stereographic-b": (parameters) => polarStereographic(parameters, parameters.standardParallel1),
  "polar-stereographic-c": (parameters) =>
    polarStereographic(parameters, parameters.standardParallel1, parameters.standardParallel1),
  "oblique-stereographic": (parameters) => stereographic(parameters, gaussSphere),
  stereographic: (parameters) => stereographic(parameters, conformalLatitudeSphere),
  "mercator-a": equatorialMercator,
  "mercator-b": equatorialMercator,
  "web-mercator": webMercator,
  krovak,
  "krovak-north": krovak,
  "krovak-modified": modifiedKrovak,
  "krovak-modified-north": modifiedKrovak,
  cassini: (parameters) => cassini(parameters, "plain"),
  "cassini-hyperbolic": (parameters) => cassini(parameters, "hyperbolic"),
  guam,
  polyconic,
  "lambert-azimuthal": lambertAzimuthal,
  "lambert-azimuthal-spherical": (parameters) => lambertAzimuthal(onSphere(parameters)),
  robinson,
  "equidistant-cylindrical": equidistantCylindrical,
  "equidistant-cylindrical-spherical": (parameters) => equidistantCylindrical(onSphere(parameters)),
  "equidistant-conic": equidistantConic,
  "winkel-tripel": winkelTripel,
  "natural-earth": naturalEarth,
  orthographic,
  "orthographic-local": orthographic,
  "orthographic-spherical": (parameters) => orthographic({ ...parameters, f: 0, e: 0 }, parameters),
};

export function isOwnMethod(method: ProjectionMethod): boolean {
  return Object.hasOwn(MAPPINGS, method);
}

/**
 * A projection by one of the methods computed here: all conformal ones in common use, and those that
 * docs/projections.md does not list as going through proj4.
 * Longitudes count from the datum's prime meridian. Any other method, or impossible parameters, is a RangeError.
 */
export function createProjection(definition: ProjectionDefinition, ellipsoid: Ellipsoid): Projection {
  const mapping = isOwnMethod(definition.method) ? MAPPINGS[definition.method] : undefined;
  if (!mapping) throw new RangeError(`createProjection lacks the method "${definition.method}"; use createTransformer`);
  return placeMapping(mapping(parametersOf(definition, ellipsoid)), definition);
}
