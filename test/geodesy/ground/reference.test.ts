import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { studyDistortion } from "../../../analysis/distortion/distortion.js";
import { MapGrid } from "../../../analysis/distortion/grid.js";
import { parseCrs } from "../../../src/crs/parse.js";
import { eccentricitySquared } from "../../../src/geodesy/ellipsoid.js";
import { toMgrs } from "../../../src/geodesy/grid-references.js";
import { centralParallel, localConformal } from "../../../src/geodesy/ground/local-projection.js";
import * as geodesy from "../../../src/geodesy/index.js";
import { LENGTH_UNITS } from "../../../src/ground/units.js";
import { stage as ldpRescale } from "../../../transforms/ldp-rescale.js";
import { pointFeature, runStage } from "../../support/stage.js";
import { distance, inputOf, line, measured, polygon, quiet, rectangle } from "../../support/ground.js";

const { cases } = JSON.parse(readFileSync(new URL("../../reference/ground.json", import.meta.url), "utf8"));
const { DEGREE, GRS80, gaussianRadius, heightFactor, meridianRadius, primeVerticalRadius } = geodesy;
const [IFT, SFT] = [LENGTH_UNITS.foot.factor, LENGTH_UNITS["us-foot"].factor];
const NAD83 = "EPSG:6318";
const POINT_FIELDS = ["grid_scale", "height_factor", "combined_factor", "distortion_ppm", "convergence"];

const open = (text) => MapGrid.open(parseCrs(text));
const radians = ({ lat, lon, h = 0 }) => ({ longitude: lon * DEGREE, latitude: lat * DEGREE, height: h });
const each = (items, compute) => Promise.all(items.map(compute));
const ppm = (factor) => (factor - 1) * 1e6;

/** A case's point, given as geographic or grid coordinates, in the grid. */
function placed(grid, point) {
  return "lat" in point ? grid.coordinatesOf(radians(point)) : [point.easting, point.northing];
}

function factorsAt(crs, xy, heights = { ellipsoidalHeight: 0 }, more = {}) {
  return measured(pointFeature(xy, more.properties), crs, { ...heights, fields: POINT_FIELDS, ...more.options });
}

async function between(definition, { from, to }, fields) {
  const grid = await open(definition);
  const ends = [from, to].map((end) => (Array.isArray(end) ? [...end, 0] : [...placed(grid, end), end.h ?? 0]));
  return measured(line(ends), definition, { ellipsoidalHeight: "z", heightUnit: "metre", fields });
}

function geodesicOf({ from, to }) {
  const fields = ["ellipsoid_length", "ground_length", "height_factor", "geodetic_azimuth"];
  return measured(line([from, to].map(({ lon, lat, h }) => [lon, lat, h])), NAD83, { ellipsoidalHeight: "z", fields });
}

/** Lothar's local system: the stage puts its meridian through the origin. */
async function inLocalSystem(crs, points) {
  const grid = await open(crs);
  const options = { ellipsoidalHeight: 0, origin: grid.coordinatesOf(radians({ lon: 13.7, lat: 48.72 })) };
  const { features } = await runStage(ldpRescale, options, [line([...points, points[0]])], { crs });
  return features[0].geometry.coordinates;
}

/** The point's factors, and what they make of the case's ground lengths. */
async function pointCase({ definition, input }) {
  const grid = await open(definition);
  const [x, y] = placed(grid, input);
  const heights =
    "H" in input ? { orthometricHeight: input.H, geoid: input.geoid_height } : { ellipsoidalHeight: input.h ?? 0 };
  const found = await factorsAt(definition, [x, y], heights);
  const toGrid = async (d) =>
    (await factorsAt(definition, [x, y], heights, { properties: { d }, options: { toGrid: { field: "d" } } })).d_grid;
  const { longitude, latitude } = grid.pointAt(x, y, 0);
  const { falseEasting, scale } = { falseEasting: 0, ...grid.crs.projection };
  const factor = found.combined_factor;
  return {
    ...found,
    ...{ easting: x, northing: y, easting_ift: x, northing_ift: y, lat: latitude / DEGREE, lon: longitude / DEGREE },
    ...{ conformal_y: (x - falseEasting) / scale, conformal_x: y / scale, offset_km: (x - falseEasting) / 1000 },
    h: gaussianRadius(GRS80, latitude) * (1 / found.height_factor - 1),
    project_scale: factor,
    cm_per_100m: found.distortion_ppm / 100,
    grid_distance: await toGrid(input.ground_distance ?? null),
    grid_area: input.ground_area * factor ** 2,
    grid_lengths: await each(input.ground_lengths ?? [], toGrid),
    grid_radius: await toGrid(input.radius ?? null),
    ground_radius_if_scale_ignored: input.radius / factor,
    area_change_percent: 100 * (factor ** 2 - 1),
    easting_northing_ift: [x / IFT, y / IFT],
    easting_northing_sft: [x / SFT, y / SFT],
  };
}

function townsCase(crs, features) {
  return studyDistortion(
    inputOf(
      features.map(({ geometry }) => ({ type: "Feature", properties: {}, geometry })),
      crs,
    ),
    { ellipsoidalHeight: "z" },
    quiet,
  ).then(({ points, statistics }) => ({
    distortion_ppm: points.map(({ distortionPpm }) => distortionPpm),
    bend_distortion_ppm: points[0].distortionPpm,
    ...{ mean_ppm: statistics.meanPpm, range_ppm: statistics.rangePpm },
    ...{ sample_std_ppm: statistics.deviationPpm, max_abs_ppm: statistics.worstPpm },
  }));
}

async function townsIn(definition, points) {
  const grid = await open(definition);
  return points.map((point) => pointFeature([...placed(grid, point), point.h]));
}

/** Where a function that rises from `low` to `high` reaches `value`. */
function solve(rising, value, low, high) {
  while (high - low > 0.01)
    [low, high] = rising((low + high) / 2) < value ? [(low + high) / 2, high] : [low, (low + high) / 2];
  return low;
}

const scaleAt = (grid, x, y) => grid.worstFactorAt(grid.pointAt(x, y, 0));

const BY_ID = {
  async "lothar-project-scale-formula"({ definition: { m0, radius }, input: { y, h } }) {
    const crs = `+proj=tmerc +k_0=${m0} +R=${radius}`;
    const found = await factorsAt(crs, [y * m0, 0], { ellipsoidalHeight: h });
    return { ...found, projection_factor: found.grid_scale / m0, project_scale: found.combined_factor };
  },
  async "lothar-scale-change-20km"({ definition, input }) {
    const [west, east] = await each([input.west, input.east], (xy) => factorsAt(definition, xy));
    return { scale_change_ppm: east.distortion_ppm - west.distortion_ppm };
  },
  async "lothar-local-tm-distortion"({ definition, input }) {
    return { distortion_ppm: await each(input.points, async (xy) => (await factorsAt(definition, xy)).distortion_ppm) };
  },
  async "heunecke-schwenningen-site"({ definition, input }) {
    const corners = input.corners_nw_ne_se_sw.map((corner) => pointFeature([corner.easting, corner.northing], corner));
    const options = { orthometricHeight: { field: "H" }, geoid: { field: "geoid_height" } };
    const { centre, edges } = await studyDistortion(inputOf(corners, definition), options, quiet);
    return {
      ...{ centroid: [centre.x, centre.y], mean_h: centre.height },
      ...{ project_scale: centre.combinedFactor, cm_per_100m: centre.cmPer100m },
      edge_project_scales: edges.map((edge) => edge.combinedFactor),
      edge_geoid_gradients_cm_per_100m: edges.map((edge) => edge.geoidSlope),
    };
  },
  async "heunecke-scale-gradient"({ definition, input }) {
    const grid = await open(definition);
    const at = (km) => ppm(scaleAt(grid, 500_000 + 1000 * km, input.northing));
    return { ppm_per_km: input.offsets_from_central_meridian_km.map((km) => at(km + 0.5) - at(km - 0.5)) };
  },
  async "heunecke-true-scale-offset"({ definition, input }) {
    const grid = await open(definition);
    return { offset_km: solve((x) => scaleAt(grid, 500_000 + x, input.northing), input.grid_scale, 0, 3e5) / 1000 };
  },
  "heunecke-gauss-radius"({ input }) {
    const [north, south] = input.lats.map((lat) => lat * DEGREE);
    return {
      mean_radius: [gaussianRadius(GRS80, north), gaussianRadius(GRS80, south)],
      prime_vertical_difference: primeVerticalRadius(GRS80, north) - primeVerticalRadius(GRS80, south),
      meridian_difference: meridianRadius(GRS80, north) - meridianRadius(GRS80, south),
    };
  },
  "dennis-wrong-foot": pointCase,
  "dennis-ground-distance-vector"({ input: { vector_ift, dh_ift, lat } }) {
    const metres = vector_ift.map((feet) => feet * IFT);
    const feet = geodesy.groundDistanceOfVector(GRS80, lat * DEGREE, metres, dh_ift * IFT) / IFT;
    return {
      ground_distance_ift: feet,
      curvature_factor: feet / Math.sqrt(Math.hypot(...vector_ift) ** 2 - dh_ift ** 2),
    };
  },
  "dennis-ldp-initial-scale": ({ input: { lat, h0_ift } }) => ({
    mean_radius_ift: gaussianRadius(GRS80, lat * DEGREE) / IFT,
    k0: localConformal(GRS80, radians({ lat, lon: 0, h: h0_ift * IFT })).scale,
  }),
};

const BY_KIND = {
  "projection-inverse": pointCase,
  projection: pointCase,
  "project-scale": pointCase,
  "ground-to-grid": pointCase,
  "grid-scale": pointCase,
  "combined-factor": pointCase,
  async "local-tm"({ definition, input }) {
    const [[easting, northing]] = await inLocalSystem(definition.source, [[input.easting, input.northing]]);
    return { easting, northing };
  },
  async "distance-reduction"({ definition, input }) {
    const { grid_length, ellipsoid_length } = await between(definition.grid, input);
    const conformal = grid_length / parseCrs(definition.grid).projection.scale;
    const [from, to] = await inLocalSystem(definition.grid, [input.from, input.to]);
    return {
      ...{ grid_distance: grid_length, conformal_distance: conformal, ellipsoid_distance: ellipsoid_length },
      ...{ reduction: conformal - ellipsoid_length, local_grid_distance: distance(from, to) },
    };
  },
  async "arc-to-chord"({ definition, input }) {
    const { arc_to_chord } = await between(definition, input, ["arc_to_chord"]);
    return { t_minus_T_arcsec: arc_to_chord, T_minus_t_arcsec: -arc_to_chord, T_minus_t_mgon: -arc_to_chord / 3.24 };
  },
  "height-factor"({ input: { lat, heights, heights_ift, length, raised_by } }) {
    const factor = (height) => heightFactor(GRS80, lat * DEGREE, height);
    return {
      distortion_ppm: (heights ?? heights_ift.map((feet) => feet * IFT)).map((height) => ppm(factor(height))),
      lengthening: length / factor(raised_by) - length,
      plumb_line_convergence_mgon_per_10m: (10 / gaussianRadius(GRS80, lat * DEGREE)) * (200_000 / Math.PI),
    };
  },
  units({ input: { metres } }) {
    const inUnit = (unit) => (Array.isArray(metres) ? metres.map((length) => length / unit) : metres / unit);
    return { ift: inUnit(IFT), sft: inUnit(SFT) };
  },
  ellipsoid({ definition: { a, a_sft, rf } }) {
    const ellipsoid = { a: a ?? a_sft * SFT, f: 1 / rf };
    // At the equator the Gaussian radius is the semi-minor axis.
    const b = gaussianRadius(ellipsoid, 0);
    return { b, b_ift: b / IFT, b_sft: b / SFT, e2: eccentricitySquared(ellipsoid) };
  },
  "earth-radius": ({ input: { lat, azimuth } }) => ({
    meridian_ift: meridianRadius(GRS80, lat * DEGREE) / IFT,
    prime_vertical_ift: primeVerticalRadius(GRS80, lat * DEGREE) / IFT,
    in_azimuth_ift: geodesy.radiusInAzimuth(GRS80, lat * DEGREE, azimuth * DEGREE) / IFT,
    geometric_mean_ift: gaussianRadius(GRS80, lat * DEGREE) / IFT,
  }),
  async geodesic({ input }) {
    const { ellipsoid_length, geodetic_azimuth } = await geodesicOf(input);
    return { distance: ellipsoid_length, distance_ift: ellipsoid_length / IFT, azimuth: geodetic_azimuth };
  },
  async "ground-distance"({ input }) {
    const found = await geodesicOf(input);
    return {
      ellipsoid_distance_ift: found.ellipsoid_length / IFT,
      ground_over_ellipsoid: 1 / found.height_factor,
      ground_distance_ift: found.ground_length / IFT,
    };
  },
  async distortion({ definition, input }) {
    const found = await between(definition, input, ["grid_length", "ground_length", "distortion_ppm"]);
    const middle = Object.fromEntries(["lat", "lon", "h"].map((key) => [key, (input.from[key] + input.to[key]) / 2]));
    return {
      ...{ grid_distance_ift: found.grid_length / IFT, ground_distance_ift: found.ground_length / IFT },
      line_distortion_ppm: found.distortion_ppm,
      midpoint_distortion_ppm: (await pointCase({ definition, input: middle })).distortion_ppm,
    };
  },
  async reprojection({ definition, input }) {
    const [source, target] = await each([definition.source, definition.target], open);
    return { easting_northing_ift: target.coordinatesOf(source.pointAt(input.easting_ift, input.northing_ift, 0)) };
  },
  async azimuth({ definition, input: { ring_easting_northing_ift: ring } }) {
    const azimuth = async (from, to) =>
      (await between(definition, { from, to }, ["geodetic_azimuth"])).geodetic_azimuth;
    const legs = await each(ring, async (from, i) => {
      const to = ring[(i + 1) % ring.length];
      return {
        length: distance(from, to),
        forward: await azimuth(from, to),
        back: ((await azimuth(to, from)) + 180) % 360,
      };
    });
    const misclosure = (direction) => {
      const sum = (part) => legs.reduce((total, leg) => total + leg.length * part(direction(leg) * DEGREE), 0);
      return Math.hypot(sum(Math.sin), sum(Math.cos));
    };
    const directions = [(leg) => leg.forward, (leg) => leg.back, (leg) => (leg.forward + leg.back) / 2];
    return { misclosure_forward_back_mean_ift: directions.map(misclosure) };
  },
  convergence: async ({ definition, input }) => ({
    convergence_arcsec: await each(input.lats, async (lat) => {
      const parallel = primeVerticalRadius(GRS80, lat * DEGREE) * Math.cos(lat * DEGREE);
      const lon = input.distance_east_along_parallel / parallel / DEGREE;
      return 3600 * (await pointCase({ definition, input: { lat, lon } })).convergence;
    }),
  }),
  "zone-width": async ({ input }) => ({
    width_km: await each(input.max_distortion_ppm, async (limit) => {
      const grid = await open(`+proj=tmerc +lat_0=${input.lat} +k_0=${1 - limit / 1e6} +ellps=GRS80`);
      return (2 * solve((x) => ppm(scaleAt(grid, x, 0)), limit, 0, 4e5)) / 1000;
    }),
  }),
  "ldp-design": async ({ definition, input }) => townsCase(definition, await townsIn(definition, input.points)),
  async "scaled-grid"({ definition: { base, coordinate_multiplier }, input }) {
    const options = { factor: 1 / coordinate_multiplier, origin: [0, 0] };
    const { features, details } = await runStage(ldpRescale, options, await townsIn(base, input.points), { crs: base });
    return townsCase(details.proj, features);
  },
  "grid-reference": ({ input }) => ({ usng: toMgrs(input.lon, input.lat) }),
  "lcc-one-parallel"({ input }) {
    const { latitude, scale } = centralParallel(GRS80, ...input.standard_parallels);
    return { central_parallel: latitude, k0: scale };
  },
  "slope-reduction"({ input: { slopeDistance, h1, h2, lat } }) {
    const level = geodesy.groundDistanceOfVector(GRS80, lat * DEGREE, [slopeDistance, 0, 0], h2 - h1);
    return { ellipsoidDistance: level * heightFactor(GRS80, lat * DEGREE, (h1 + h2) / 2) };
  },
  async "area-reduction"({ definition, input }) {
    const field = polygon([rectangle(0, 0, Math.sqrt(input.groundArea_m2))]);
    const found = await measured(field, `+proj=tmerc +R=${definition.radius}`, { ellipsoidalHeight: input.h });
    return { areaChange_m2: input.groundArea_m2 * (found.ellipsoid_area / found.ground_area - 1) };
  },
};

test.each(cases.map((one) => [one.id, one]))("%s", async (id, one) => {
  const actual = await (BY_ID[id] ?? BY_KIND[one.kind])(one);
  expect(Object.keys(one.expected)).not.toEqual([]);
  for (const [key, expected] of Object.entries(one.expected)) {
    const [found, wanted] = [[actual[key]].flat(), [expected].flat()];
    expect(found, key).toHaveLength(wanted.length);
    wanted.forEach((value, i) => {
      if (typeof value === "string") expect(found[i], key).toBe(value);
      else expect(Math.abs((found[i] ?? NaN) - value), `${key}: ${found[i]}`).toBeLessThanOrEqual(one.tolerance[key]);
    });
  }
});
