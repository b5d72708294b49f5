// The local horizon: east, north and up along the ellipsoid's normal (Dennis 2016, eq. 2.6, with the sign of east
// corrected). Angles are in radians. Rotations only, so exact at any distance.
import type { Ellipsoid } from "../ellipsoid.js";
import type { Operation } from "../operation.js";
import { geocentric } from "./geocentric.js";
import { spatialAffine } from "./helmert.js";
import { transformVector, transpose, vector3, type Matrix, type Vector3 } from "./matrix.js";

/** Its rows are the directions east, north and up in geocentric axes. */
export function horizonMatrix(longitude: number, latitude: number): Matrix {
  const [sinLongitude, cosLongitude] = [Math.sin(longitude), Math.cos(longitude)];
  const [sinLatitude, cosLatitude] = [Math.sin(latitude), Math.cos(latitude)];
  return [
    [-sinLongitude, cosLongitude, 0],
    [-sinLatitude * cosLongitude, -sinLatitude * sinLongitude, cosLatitude],
    [cosLatitude * cosLongitude, cosLatitude * sinLongitude, sinLatitude],
  ];
}

/** A geocentric vector, such as a baseline or a velocity, as east, north and up. */
export function toEastNorthUp(vector: Vector3, longitude: number, latitude: number): Vector3 {
  return transformVector(horizonMatrix(longitude, latitude), vector);
}

export function fromEastNorthUp(vector: Vector3, longitude: number, latitude: number): Vector3 {
  return transformVector(transpose(horizonMatrix(longitude, latitude)), vector);
}

/** From geocentric X, Y, Z to east, north and up from `origin`, which is longitude, latitude and ellipsoidal height. */
export function topocentric(ellipsoid: Ellipsoid, origin: Vector3): Operation {
  const centre = Float64Array.of(...origin, NaN);
  geocentric(ellipsoid).forward(centre);
  const matrix = horizonMatrix(origin[0], origin[1]);
  return spatialAffine(
    matrix,
    transformVector(
      matrix,
      vector3((axis) => -centre[axis]),
    ),
  );
}

/** East, north and up of a total station's sight; the azimuth is clockwise from north (Bretterbauer & Weber 2003). */
export function sightToEastNorthUp(slopeDistance: number, azimuth: number, zenithAngle: number): Vector3 {
  const horizontal = slopeDistance * Math.sin(zenithAngle);
  return [horizontal * Math.sin(azimuth), horizontal * Math.cos(azimuth), slopeDistance * Math.cos(zenithAngle)];
}
