import { ANGLE_SLACK, checkedLatitude, wrapLongitude } from "../angles.js";
import { eccentricitySquared, type Ellipsoid } from "../ellipsoid.js";
import { DEGREE, STRIDE } from "../operation.js";
import type { PointFactors, Projection, ProjectionDefinition, ProjectionMethod } from "./definition.js";

/**
 * The bare mathematics of a method, on the two numbers at `point[at]`, in place: radians from the central meridian and
 * the equator, and metres east and north of the origin. Where there is no answer, either number is not finite.
 */
export interface Mapping {
  readonly conformal: boolean;
  forward(point: Float64Array, at: number): void;
  inverse(point: Float64Array, at: number): void;
  factors(longitude: number, latitude: number): PointFactors;
}

/** What a mapping is made from: a definition's angles in radians with its defaults filled in, and the ellipsoid. */
export interface Parameters extends Ellipsoid {
  readonly e: number;
  readonly latitudeOfOrigin: number;
  readonly standardParallel1: number;
  readonly standardParallel2: number;
  readonly scale: number;
  readonly azimuth: number;
  readonly rectifiedGridAngle: number;
}

export type PlaneAxes = "east-north" | "west-south" | "south-west" | "west-north" | "north-west";

/** The series in the third flattening hold to 0.01 mm up to here; the Earth has 1/298. */
const MAX_FLATTENING = 1 / 50;
/** Metres from the origin. Beyond, a number is no coordinate: even a Mercator map has reached the poles' last digit. */
const PLANE_LIMIT = 3e8;

/** Where a method's own x and y point. */
export function axesOf(method: ProjectionMethod): PlaneAxes {
  if (method === "transverse-mercator-south") return "west-south";
  if (method === "lambert-conic-west") return "west-north";
  return method === "krovak" || method === "krovak-modified" ? "south-west" : "east-north";
}

export function parametersOf(definition: ProjectionDefinition, ellipsoid: Ellipsoid): Parameters {
  const { a, f } = ellipsoid;
  if (!(a > 0 && f >= 0 && f <= MAX_FLATTENING))
    throw new RangeError(`a = ${a}, f = ${f} is no ellipsoid like the Earth`);
  for (const [name, value] of Object.entries(definition)) {
    if (typeof value === "number" && !Number.isFinite(value)) throw new RangeError(`${name} is ${value}`);
  }
  const { scale = 1, azimuth = 0, rectifiedGridAngle = azimuth } = definition;
  if (scale <= 0) throw new RangeError(`the scale must be positive, not ${scale}`);
  const latitude = (degrees = 0): number => {
    const radians = checkedLatitude(degrees * DEGREE);
    if (Number.isNaN(radians)) throw new RangeError(`${degrees} is not a latitude`);
    return radians;
  };
  return {
    a,
    f,
    e: Math.sqrt(eccentricitySquared(ellipsoid)),
    latitudeOfOrigin: latitude(definition.latitudeOfOrigin),
    standardParallel1: latitude(definition.standardParallel1),
    standardParallel2: latitude(definition.standardParallel2),
    scale,
    azimuth: azimuth * DEGREE,
    rectifiedGridAngle: rectifiedGridAngle * DEGREE,
  };
}

/** Adds to a mapping what all methods share: central meridian, axis directions, false origin and range checks. */
export function placeMapping(mapping: Mapping, definition: ProjectionDefinition): Projection {
  const centralMeridian = (definition.longitudeOfOrigin ?? 0) * DEGREE;
  // This method adds its false origin to west and south, and only then turns the axes.
  const originSign = definition.method === "krovak-modified-north" ? -1 : 1;
  const [falseEasting, falseNorthing] = [definition.falseEasting, definition.falseNorthing].map(
    (metres = 0) => originSign * metres,
  );
  const axes = axesOf(definition.method);
  const eastSign = axes.includes("west") ? -1 : 1;
  const northSign = axes.includes("south") ? -1 : 1;
  const eastIndex = axes === "south-west" ? 1 : 0;
  const fromCentralMeridian = (longitude: number): number =>
    Math.abs(longitude) <= 2 * Math.PI ? wrapLongitude(longitude - centralMeridian) : NaN;
  const probe = new Float64Array(STRIDE);

  return {
    conformal: mapping.conformal,
    forward(xyzt) {
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        xyzt[i] = fromCentralMeridian(xyzt[i]);
        xyzt[i + 1] = checkedLatitude(xyzt[i + 1]);
        if (!Number.isNaN(xyzt[i] + xyzt[i + 1])) mapping.forward(xyzt, i);
        const east = xyzt[i];
        const north = xyzt[i + 1];
        const valid = Math.abs(east) + Math.abs(north) < PLANE_LIMIT;
        xyzt[i + eastIndex] = valid ? falseEasting + eastSign * east : NaN;
        xyzt[i + 1 - eastIndex] = valid ? falseNorthing + northSign * north : NaN;
      }
    },
    inverse(xyzt) {
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        const east = eastSign * (xyzt[i + eastIndex] - falseEasting);
        const north = northSign * (xyzt[i + 1 - eastIndex] - falseNorthing);
        const onPlane = Math.abs(east) + Math.abs(north) < PLANE_LIMIT;
        xyzt[i] = east;
        xyzt[i + 1] = north;
        if (onPlane) mapping.inverse(xyzt, i);
        const latitude = checkedLatitude(xyzt[i + 1]);
        const valid = onPlane && Math.abs(xyzt[i]) <= Math.PI + ANGLE_SLACK && !Number.isNaN(latitude);
        xyzt[i] = valid ? wrapLongitude(xyzt[i] + centralMeridian) : NaN;
        xyzt[i + 1] = valid ? latitude : NaN;
      }
    },
    factors(longitude, latitude) {
      probe[0] = longitude;
      probe[1] = latitude;
      this.forward(probe);
      if (Number.isNaN(probe[0])) return { scale: NaN, convergence: NaN };
      return mapping.factors(fromCentralMeridian(longitude), checkedLatitude(latitude));
    },
  };
}
