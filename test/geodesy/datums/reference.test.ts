import { expect, test } from "vitest";
import * as datums from "../../../src/geodesy/datums/index.js";
import { tabulate } from "../../../src/geodesy/datums/matrix.js";
import { GRS80, WGS84 } from "../../../src/geodesy/ellipsoid.js";
import { ARCSECOND, DEGREE } from "../../../src/geodesy/operation.js";
import { stage as groundDistance } from "../../../transforms/ground-distance.js";
import { distance, inDegrees, inRadians, through } from "../../support/points.js";
import { feature, runStage } from "../../support/stage.js";
import { expectFigures, helmertParameters, operationOf, parameterSet, reference } from "./definitions.js";

const xyz = ({ x, y, z }) => [x, y, z];
const named = (names, values) => Object.fromEntries(names.split(" ").map((name, k) => [name, values[k]]));
const minus = (a, b) => a.map((x, axis) => x - b[axis]);
const geodeticOf = (point) => through(datums.geocentric(GRS80), point, "inverse");
const onWgs84 = ({ lon, lat }) => through(datums.geocentric(WGS84), inRadians([lon, lat]));

function ordinatesOf(input) {
  if ("lon" in input) return inRadians([input.lon, input.lat, input.h ?? 0]);
  return "east" in input ? [input.east, input.north, input.up] : xyz(input);
}

/** The point that comes out, under all the names that a case may have for its ordinates. */
function transformed({ definition, direction, input }) {
  const point = through(operationOf(definition), [...ordinatesOf(input), input.epoch], direction);
  const [lon, lat, h] = inDegrees(point);
  const plain = { ...named("x y z", point), ...named("east north up", point), ...named("easting northing", point) };
  return { ...plain, lon, lat, h, dlon: lon - input.lon, dlat: lat - input.lat };
}

function topocentric(given) {
  const { input } = given;
  if (typeof given.definition === "string") return transformed(given);
  if ("lon" in input) {
    const axes = tabulate(3, 3, (i, j) => +(i === j));
    const rows = axes.map((axis) => datums.toEastNorthUp(axis, input.lon * DEGREE, input.lat * DEGREE));
    return { matrix: rows.map(([east, north, up]) => [north, east, up]) };
  }
  const local = datums.sightToEastNorthUp(input.slopeDistance, input.azimuth * DEGREE, input.zenithAngle * DEGREE);
  const origin = geodeticOf(xyz(input));
  const end = through(datums.topocentric(GRS80, origin), local, "inverse");
  return {
    ...named("east north up", local),
    ...named("x y z", end),
    ...named("dx dy dz", datums.fromEastNorthUp(local, ...origin)),
  };
}

function fit({ definition, input }) {
  const points = input.source.map((source, k) => ({ source, target: input.target[k] }));
  if (definition.model === "affine-3d") return datums.fitAffine(points, 3).affine;
  if (definition.model === "similarity-2d") {
    const { affine, rotation, scale } = datums.fitSimilarity(points);
    return { ...affine, rotation_arcsec: rotation / ARCSECOND, scale_ppm: (scale - 1) * 1e6 };
  }
  if (definition.model === "helmert-7") {
    const { parameters, sigma, ...rest } = datums.fitHelmert(points, definition.convention);
    return { ...rest, ...parameters, rotation_arcsec: parameters.rotation, scale_ppm: parameters.scale, sigma0: sigma };
  }
  // The paper's terms are about the origin of the coordinates: the map's value and derivatives there.
  const { affine } = datums.fitConformal(points);
  const at = (point) => through(datums.affine(affine), point);
  const [byX, byY] = [minus(at([0.5, 0, 0]), at([-0.5, 0, 0])), minus(at([0, 0.5, 0]), at([0, -0.5, 0]))];
  return { t1_to_t10: [...at([0, 0, 0]), byX[1], byX[2], byY[2], ...affine.conformal, byX[0] - 1] };
}

function wellbore(given) {
  const { definition, input } = given;
  if (!input.rig) return transformed(given);
  const [rig, target] = [input.rig, input.target].map((point) => {
    const route = point.lat < definition.switchLatitude ? definition.south : definition.north;
    return transformed({ definition: `${route} +step ${definition.grid}`, input: point });
  });
  const wellheadDepth = input.waterDepth - rig.h;
  const offsets = { deltaEasting: target.easting - rig.easting, deltaNorthing: target.northing - rig.northing };
  return { ...offsets, wellheadDepth, targetDepth: -target.h, deltaDepth: -target.h - wellheadDepth };
}

async function geodesic({ input: { from, to } }) {
  const line = feature({ type: "LineString", coordinates: [from, to].map(({ lon, lat }) => [lon, lat]) });
  const { features } = await runStage(groundDistance, { ellipsoidalHeight: 0 }, [line], { crs: "EPSG:4326" });
  // Over 3 km the normal section's azimuth is the geodesic's to 1e-8 degrees.
  const [east, north] = datums.toEastNorthUp(minus(onWgs84(to), onWgs84(from)), from.lon * DEGREE, from.lat * DEGREE);
  return { distance: features[0].properties.ellipsoid_length, azimuth: Math.atan2(east, north) / DEGREE };
}

const TERMS = "tx_m ty_m tz_m rx_mas ry_mas rz_mas s_ppb".split(" ");
const ALL_TERMS = [...TERMS, ...TERMS.map((term) => `${term}_per_yr`)];

function covariance({ definition, input }) {
  if (!input.stations) {
    const covarianceEnu = datums.covarianceToEastNorthUp(input.covariance, input.lon * DEGREE, input.lat * DEGREE);
    const accuracy = datums.accuracyOf(covarianceEnu);
    return { covarianceEnu, ...accuracy, majorAzimuth: accuracy.azimuth / DEGREE };
  }
  const values = ALL_TERMS.map((term, k) => parameterSet(definition).sigmas[term] / (k % 7 < 3 ? 1 : 1000));
  const terms = (at) => ({
    translation: values.slice(at, at + 3),
    rotation: values.slice(at + 3, at + 6),
    scale: values[at + 6],
  });
  const pairs = input.parameterCorrelations ?? [];
  const correlations = tabulate(
    14,
    14,
    (i, j) => pairs.find((pair) => pair.includes(ALL_TERMS[i]) && pair.includes(ALL_TERMS[j]))?.[2] ?? 0,
  );
  const sigmas = input.useParameterSigmas ? { ...terms(0), rates: terms(7), correlations } : undefined;
  const stations = input.stations.map((station) => ({ position: xyz(station), velocity: station.velocity }));
  const change = { parameters: helmertParameters(definition), sigmas, epoch: input.epoch, toEpoch: input.targetEpoch };
  return { covariance: datums.transformCovariance(stations, input.covariance, change) };
}

const KINDS = {
  topocentric,
  fit,
  wellbore,
  geodesic,
  covariance,
  height: ({ input }) => ({
    dynamicHeight: datums.dynamicHeight(10 * input.geopotentialNumber_kGal_m),
    ellipsoidalHeight: datums.ellipsoidalHeight(input.orthometricHeight, input.geoidUndulation),
    normalHeight: datums.orthometricHeight(
      datums.ellipsoidalHeight(input.orthometricHeight, input.geoidUndulation),
      input.geoidUndulation + input.heightAnomalyMinusUndulation,
    ),
  }),
  "method-difference": ({ definition: { first, second }, input }) => ({
    distance: distance(...[first, second].map((definition) => onWgs84(transformed({ definition, input })))),
  }),
  ellipsoid: ({ input }) => ({
    b: through(datums.geocentric({ a: input.a, f: 1 / input.inverseFlattening }), [0, Math.PI / 2])[2],
  }),
  "helmert-compose"({ definition }) {
    const sum = datums.composeHelmert(definition.steps.map(helmertParameters));
    const figures = ({ translation, rotation, scale }) => [
      ...translation,
      ...[...rotation, scale].map((x) => 1000 * x),
    ];
    return named(ALL_TERMS.join(" "), [...figures(sum), ...figures(sum.rates)]);
  },
  "helmert-vector": ({ definition, input: { dx, dy, dz, epoch } }) =>
    named("dx dy dz", datums.transformBaseline([dx, dy, dz], { parameters: helmertParameters(definition), epoch })),
  velocity({ definition, input }) {
    const parameters = typeof definition === "string" ? helmertParameters(definition) : undefined;
    const change = { parameters, epoch: input.epoch, toEpoch: input.targetEpoch };
    const { position, velocity } = datums.transformStation({ position: xyz(input), velocity: input.velocity }, change);
    return { ...named("x y z", position), velocity };
  },
  "plate-velocity"({ input }) {
    const rotation = datums.PLATE_MODELS["NNR-NUVEL-1A"][input.plate];
    const { longitude, latitude, rate } = datums.eulerPole(rotation);
    const velocity = datums.plateVelocity(rotation, xyz(input));
    const pole = { poleLon: (longitude / DEGREE + 360) % 360, poleLat: latitude / DEGREE, rate_mas_per_yr: rate };
    return { ...pole, velocity, velocityEnu: datums.toEastNorthUp(velocity, ...geodeticOf(xyz(input))) };
  },
};

test.each(reference.cases)("$id", async (given) => {
  expect.hasAssertions();
  expectFigures(await (KINDS[given.kind] ?? transformed)(given), given);
});
