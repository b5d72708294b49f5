import { readFileSync } from "node:fs";
import geodesics from "geographiclib-geodesic";
import { describe, expect, test } from "vitest";
import { projectionOf } from "../../../src/crs/conversion.js";
import { parseCrs } from "../../../src/crs/parse.js";
import { geocentric } from "../../../src/geodesy/datums/index.js";
import { BESSEL_1841, GRS80, WGS84, meridianRadius, primeVerticalRadius } from "../../../src/geodesy/ellipsoid.js";
import { DEGREE } from "../../../src/geodesy/operation.js";
import { gaussSphere } from "../../../src/geodesy/projections/double-projection.js";
import {
  createProjection,
  formatDms,
  parseDms,
  toMgrs,
  toUtm,
  utmZone,
} from "../../../src/geodesy/projections/index.js";
import { conformalRise, isometricLatitude } from "../../../src/geodesy/projections/latitudes.js";
import { parametersOf } from "../../../src/geodesy/projections/mapping.js";
import { kruegerSeries } from "../../../src/geodesy/projections/series.js";
import { utmBand, utmDefinition } from "../../../src/geodesy/utm.js";
import { conversion, inDegrees, planeGap } from "./support.js";

const casesOf = (name) =>
  JSON.parse(readFileSync(new URL(`../../reference/${name}.json`, import.meta.url), "utf8")).cases;

const NAMED = { "Bessel 1841": BESSEL_1841, GRS80 };
const ellipsoidOf = ({ a, b, rf, ellipsoid }) => NAMED[ellipsoid] ?? { a, f: rf ? 1 / rf : (a - b) / a };
const sphereOf = (definition) =>
  gaussSphere(parametersOf({ method: "gauss-schreiber", latitudeOfOrigin: definition.lat0 }, ellipsoidOf(definition)));
const cartesian = (text) => geocentric(parseCrs(text.replace("cart", "geocent")).datum.ellipsoid);
const numbered = (name, values, sign = 1) => Object.fromEntries([...values].map((v, k) => [name + (k + 1), sign * v]));

/** Coordinates as a reprojection gives them, with the projection's factors. */
async function systemOf(text) {
  return { ...(await conversion(text)), factors: inDegrees(await projectionOf(parseCrs(text))).factors };
}

async function forward(text, { lon, lat }) {
  const system = await systemOf(text);
  const [easting, northing] = system.forward(lon, lat);
  return { easting, northing, ...system.factors(lon, lat) };
}

async function inverse(text, { easting, northing }) {
  const system = await systemOf(text);
  const [lon, lat] = system.inverse(easting, northing);
  return { lon, lat, ...system.factors(lon, lat) };
}

/** The geodesic between two grid points, beside the straight line. */
async function line(text, { from, to }) {
  const [start, end] = [await inverse(text, from), await inverse(text, to)];
  const { a, f } = parseCrs(text).datum.ellipsoid;
  const { azi1, azi2, s12 } = new geodesics.Geodesic.Geodesic(a, f).Inverse(start.lat, start.lon, end.lat, end.lon);
  const [east, north] = [to.easting - from.easting, to.northing - from.northing];
  const [gridBearing, gridDistance] = [Math.atan2(east, north) / DEGREE, Math.hypot(east, north)];
  return {
    gridBearing,
    gridDistance,
    azimuthFrom: azi1,
    azimuthTo: azi2 + 180,
    correctionFrom: gridBearing + start.convergence - azi1,
    correctionTo: gridBearing + end.convergence - azi2,
    ellipsoidDistance: s12,
    scale: gridDistance / s12,
  };
}

function conformalLatitude(definition, { lat }) {
  const { e } = parametersOf({ method: "mercator-a" }, ellipsoidOf(definition));
  const conformalLat = Math.atan2(conformalRise(Math.sin(lat * DEGREE), e), Math.cos(lat * DEGREE)) / DEGREE;
  const isometric = isometricLatitude(lat * DEGREE, e);
  return { conformalLat, conformalLatitude: conformalLat, expIsometricLatitude: Math.exp(isometric) };
}

function coefficients(definition, betaSign) {
  const { thirdFlattening: n, rectifyingRadius, alpha, beta, delta } = kruegerSeries(ellipsoidOf(definition));
  const series = { ...numbered("alpha", alpha), ...numbered("gamma", alpha), ...numbered("beta", beta, betaSign) };
  return { n, rectifyingRadius, A_m: rectifyingRadius, ...series, ...numbered("delta", delta) };
}

/** A cone's constants, read off its map: radii are distances from the image of the pole. */
async function coneConstants(text, { lon, lat }) {
  const { projection, datum } = parseCrs(text);
  const system = await systemOf(text);
  const radius = (latitude) => planeGap(system.forward(lon, latitude), system.forward(lon, 90));
  const { convergence } = system.factors(lon, lat);
  return {
    coneConstant: convergence / (lon - projection.longitudeOfOrigin),
    isometricLatitude: isometricLatitude(lat * DEGREE, parametersOf(projection, datum.ellipsoid).e),
    equatorRadius: radius(0),
    originRadius: radius(projection.latitudeOfOrigin),
    pointRadius: radius(lat),
    convergence,
  };
}

/** What we compute for each kind of case; it may hold more than a case expects. */
const KINDS = {
  "tm-forward": forward,
  "tm-inverse": inverse,
  "gauss-schreiber-forward": forward,
  "gauss-schreiber-inverse": inverse,
  projection: (text, input) => ("lon" in input ? forward(text, input) : inverse(text, input)),
  "projection-factors": forward,
  "arc-to-chord": line,
  "true-azimuth": line,
  "line-scale": line,
  "conformal-latitude": conformalLatitude,
  "auxiliary-latitude": conformalLatitude,
  "krueger-coefficients": (definition) => coefficients(definition, 1),
  // The primer subtracts its inverse series, where we add ours.
  "projection-constants": (definition, input) =>
    typeof definition === "string" ? coneConstants(definition, input) : coefficients(definition, -1),
  "zone-change": async ({ from, to }, input) => forward(to, await inverse(from, input)),
  "gauss-sphere-constants"(definition) {
    const { exponent, offset, originLatitude, radius } = sphereOf(definition);
    return { alpha: exponent, K: Math.exp(offset), sphereOriginLat: originLatitude / DEGREE, radius };
  },
  "gauss-sphere"(definition, { lon, lat }) {
    const { exponent, offset } = sphereOf(definition);
    const isometric = exponent * Math.log(conformalLatitude(definition, { lat }).expIsometricLatitude) + offset;
    return { sphereLat: Math.atan(Math.sinh(isometric)) / DEGREE, sphereLon: exponent * (lon - definition.lon0) };
  },
  "geocentric-forward"(text, { lon, lat, height }) {
    const point = Float64Array.of(lon * DEGREE, lat * DEGREE, height, NaN);
    cartesian(text).forward(point);
    return { x: point[0], y: point[1], z: point[2] };
  },
  "geocentric-inverse"(text, { x, y, z }) {
    const point = Float64Array.of(x, y, z, NaN);
    cartesian(text).inverse(point);
    return { lon: point[0] / DEGREE, lat: point[1] / DEGREE, height: point[2] };
  },
  "meridian-arc"(definition, { fromLat, lat }) {
    const meridian = { method: "transverse-mercator", latitudeOfOrigin: fromLat, scale: definition.k0 };
    return { arc: inDegrees(createProjection(meridian, ellipsoidOf(definition))).forward(0, lat)[1] };
  },
  "radii-of-curvature": (definition, { lat }) => ({
    nu: definition.k0 * primeVerticalRadius(ellipsoidOf(definition), lat * DEGREE),
    rho: definition.k0 * meridianRadius(ellipsoidOf(definition), lat * DEGREE),
  }),
  "footpoint-latitude": async (text, { northing }) => ({
    footpointLat: (await inverse(text, { easting: parseCrs(text).projection.falseEasting, northing })).lat,
  }),
  async "scale-distortion"(text, { lat, easting, length, area_m2 }) {
    const { northing } = await forward(text, { lon: 0, lat });
    const { scale } = await inverse(text, { easting, northing });
    return { lengthChange: length * (scale - 1), areaChange_m2: area_m2 * (scale ** 2 - 1) };
  },
  "utm-zone"(_definition, { lon, lat }) {
    const [zone, band] = [utmZone(lon, lat), utmBand(lat)];
    const centralMeridian = utmDefinition(zone, "north").longitudeOfOrigin;
    const hemisphere = band < "N" ? "S" : "N";
    return { zone, band, centralMeridian, hemisphere, zoneWithExceptions: zone, zoneByFormula: utmZone(lon, 0) };
  },
  "utm-reference"(_definition, { zone, band, easting, northing }) {
    const [lon, lat] = inDegrees(createProjection(utmDefinition(zone, "north"), WGS84)).inverse(easting, northing);
    expect(toUtm(lon, lat)).toMatchObject({ zone, band });
    return { lon, lat, mgrs: toMgrs(lon, lat) };
  },
  dms(_definition, { degrees, minutes, seconds }) {
    const decimal = parseDms(`${degrees} ${minutes} ${seconds}`);
    expect(formatDms(decimal, "longitude")).toContain(`${seconds.toFixed(5)}"`);
    return { decimal };
  },
};

/** The datum papers give one tolerance per unit. */
function unitOf(field) {
  if (/^(lon|lat|convergence|decimal)$/.test(field)) return "deg";
  if (/^(easting|northing|lengthChange|A_m)$|Radius$/.test(field)) return "m";
  return field.endsWith("_m2") ? "m2" : "abs";
}

describe.each(["projections", "datum-paper-projections"])("the worked examples of %s", (name) => {
  test.each(casesOf(name))("$id", async ({ kind, definition, input, expected, tolerance }) => {
    const found = await KINDS[kind](definition, input);
    expect(Object.keys(expected)).not.toEqual([]);
    for (const [field, value] of Object.entries(expected)) {
      if (typeof value === "string" || field === "zone") expect(found[field], field).toBe(value);
      else
        expect(Math.abs(found[field] - value), field).toBeLessThanOrEqual(tolerance[field] ?? tolerance[unitOf(field)]);
    }
  });
});
