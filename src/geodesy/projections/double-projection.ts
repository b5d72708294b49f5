// Double projections map the ellipsoid conformally to a sphere, and the sphere, turned to a centre, to the plane.
import { eccentricitySquared, gaussianRadius } from "../ellipsoid.js";
import { isPole, isometricLatitude, latitudeFromIsometric, parallelRadius } from "./latitudes.js";
import type { Mapping, Parameters } from "./mapping.js";
import { kruegerSeries } from "./series.js";

/** Longitude on the sphere is `exponent` · λ, and isometric latitude `exponent` · ψ + `offset`. */
export interface ConformalSphere {
  /** In metres, with the projection's scale. */
  readonly radius: number;
  readonly exponent: number;
  readonly offset: number;
  /** The latitude of origin, on the sphere. */
  readonly originLatitude: number;
}

/**
 * A conformal map of the unit sphere, in place: `vector` is a direction as east, north and up at the centre, or x and y
 * on the map. `forward` is given a unit vector; `inverse` may leave one of any length.
 */
export interface SphericalMap {
  forward(vector: Float64Array): void;
  inverse(vector: Float64Array): void;
  /** The step on the map, x and y, for the step `tangent` from `point`. */
  derivative(point: Float64Array, tangent: Float64Array): [number, number];
}

/** Gauss's sphere, which fits the ellipsoid to third order at the latitude of origin: Shin 2019, section 1. */
export function gaussSphere(parameters: Parameters): ConformalSphere {
  const { e, scale, latitudeOfOrigin } = parameters;
  if (isPole(latitudeOfOrigin)) throw new RangeError("the centre cannot be a pole");
  const e2 = eccentricitySquared(parameters);
  const exponent = Math.sqrt(1 + (e2 * Math.cos(latitudeOfOrigin) ** 4) / (1 - e2));
  const originLatitude = Math.asin(Math.sin(latitudeOfOrigin) / exponent);
  const offset = isometricLatitude(originLatitude, 0) - exponent * isometricLatitude(latitudeOfOrigin, e);
  return { radius: scale * gaussianRadius(parameters, latitudeOfOrigin), exponent, offset, originLatitude };
}

/** The sphere of the conformal latitude, sized to be true at the latitude of origin. */
export function conformalLatitudeSphere(parameters: Parameters): ConformalSphere {
  const { e, scale, latitudeOfOrigin } = parameters;
  const isometric = isometricLatitude(latitudeOfOrigin, e);
  const radius = scale * parallelRadius(parameters, latitudeOfOrigin) * Math.cosh(isometric);
  return { radius, exponent: 1, offset: 0, originLatitude: Math.atan(Math.sinh(isometric)) };
}

/** `centreLatitude` is on the sphere, and on the central meridian. */
export function doubleProjection(
  parameters: Parameters,
  sphere: ConformalSphere,
  map: SphericalMap,
  centreLatitude = sphere.originLatitude,
): Mapping {
  const { radius, exponent, offset } = sphere;
  const { delta } = kruegerSeries(parameters);
  const sinCentre = Math.sin(centreLatitude);
  const cosCentre = Math.cos(centreLatitude);
  const vector = new Float64Array(3);
  const isometricOnSphere = (latitude: number): number => exponent * isometricLatitude(latitude, parameters.e) + offset;

  function setVector(longitude: number, sinLatitude: number, cosLatitude: number): Float64Array {
    const outward = cosLatitude * Math.cos(longitude);
    vector[0] = cosLatitude * Math.sin(longitude);
    vector[1] = cosCentre * sinLatitude - sinCentre * outward;
    vector[2] = sinCentre * sinLatitude + cosCentre * outward;
    return vector;
  }

  return {
    conformal: true,
    forward(point, at) {
      const longitude = exponent * point[at];
      const isometric = isometricOnSphere(point[at + 1]);
      // The stretched longitudes overlap behind the sphere, where one place on the map would be two on the Earth.
      const overlaps = exponent > 1 && Math.abs(longitude) > Math.PI;
      map.forward(setVector(overlaps ? NaN : longitude, Math.tanh(isometric), 1 / Math.cosh(isometric)));
      point[at] = radius * vector[0];
      point[at + 1] = radius * vector[1];
    },
    inverse(point, at) {
      vector[0] = point[at] / radius;
      vector[1] = point[at + 1] / radius;
      map.inverse(vector);
      const outward = cosCentre * vector[2] - sinCentre * vector[1];
      const tanLatitude = (sinCentre * vector[2] + cosCentre * vector[1]) / Math.hypot(vector[0], outward);
      point[at] = Math.atan2(vector[0], outward) / exponent;
      point[at + 1] = latitudeFromIsometric((Math.asinh(tanLatitude) - offset) / exponent, delta);
    },
    factors(longitude, latitude) {
      const isometric = isometricOnSphere(latitude);
      const [sine, cosine] = [Math.tanh(isometric), 1 / Math.cosh(isometric)];
      const northward = setVector(exponent * longitude, cosine, -sine).slice();
      const [x, y] = map.derivative(setVector(exponent * longitude, sine, cosine), northward);
      const toSphere = (radius * exponent * cosine) / parallelRadius(parameters, latitude);
      return { scale: toSphere * Math.hypot(x, y), convergence: -Math.atan2(x, y) };
    },
  };
}
