import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { designProjection } from "../../../analysis/distortion/design.js";
import { MapGrid } from "../../../analysis/distortion/grid.js";
import { parseCrs } from "../../../src/crs/parse.js";
import { bestScale, worstDistortion } from "../../../src/geodesy/ground/minimax.js";
import { DEGREE } from "../../../src/geodesy/index.js";
import { pointFeature } from "../../support/stage.js";
import { TOWNS, codes, distance, inputOf, polygon, quiet, rectangle } from "../../support/ground.js";

const towns = (more = () => ({})) => TOWNS.map(([name, ...at], i) => pointFeature(at, { name, ...more(i) }));
const design = (features, crs, options = {}) => designProjection(inputOf(features, crs), options, quiet);
const lattice = (columns, rows, at) =>
  Array.from({ length: columns * rows }, (_, i) =>
    pointFeature(at((i % columns) / (columns - 1), Math.floor(i / columns) / (rows - 1))),
  );
const isWhole = (value) => Math.abs(value - Math.round(value)) < 1e-6;

describe("Dennis's six towns", () => {
  test("get at most 10 ppm from every candidate but the transverse Mercator, with clean parameters", async () => {
    const result = await design(towns(), "EPSG:6319", { crs: "EPSG:6561" });
    expect(result.statistics.worstPpm).toBeLessThanOrEqual(10);
    const [mercator, lambert, oblique] = result.candidates.map(({ statistics }) => statistics);
    expect(mercator.rangePpm).toBeCloseTo(49, -0.5);
    expect(Math.max(lambert.worstPpm, oblique.worstPpm)).toBeLessThanOrEqual(9.48);
    for (const { parameters: p } of result.candidates) {
      const whole = [60 * p.latitudeOfOrigin, 60 * p.longitudeOfOrigin, 1e6 * p.scale, p.azimuth ?? 0];
      expect([...whole, p.falseEasting / 3048, p.falseNorthing / 3048].filter((value) => !isWhole(value))).toEqual([]);
    }
    expect(result.official.statistics.worstPpm).toBeCloseTo(155, 0);
    expect(result.officialScaled.statistics.rangePpm).toBeCloseTo(274, 0);
    expect(result.statement).toMatch(/Linear unit: +foot \(0\.3048 m\)/);
  });

  test("have the stated distortion in each text of the CRS, far from their official coordinates", async () => {
    const result = await design(towns(), "EPSG:6319", { crs: "EPSG:6560" });
    const rivals = await Promise.all(
      ["EPSG:6560", "EPSG:6339", "EPSG:6794"].map((code) => MapGrid.open(parseCrs(code))),
    );
    for (const text of [result.proj, result.wkt, result.prj]) {
      const grid = await MapGrid.open(parseCrs(text));
      for (const { longitude, latitude, height, distortionPpm } of result.points) {
        const point = { longitude: longitude * DEGREE, latitude: latitude * DEGREE, height };
        expect(1e6 * (grid.worstFactorAt(point) - 1)).toBeCloseTo(distortionPpm, 2);
        const own = grid.coordinatesOf(point);
        expect(Math.min(...own)).toBeGreaterThan(0);
        for (const rival of rivals) expect(distance(own, rival.coordinatesOf(point))).toBeGreaterThan(50_000);
      }
    }
  });

  test("keep their own limits, and a weight of 0 leaves a town out", async () => {
    const options = { method: "lambert", limit: "limit", target: 20 };
    const limited = await design(
      towns((i) => ({ limit: i < 3 ? 3 : null })),
      "EPSG:6319",
      options,
    );
    expect(limited.points.filter(({ distortionPpm, limitPpm = 20 }) => Math.abs(distortionPpm) > limitPpm)).toEqual([]);
    const tight = await design(
      towns(() => ({ limit: 1 })),
      "EPSG:6319",
      options,
    );
    expect(codes(tight.warnings)).toEqual(["over-limit"]);
    const two = await design(
      towns((i) => ({ w: i < 2 ? 1 : 0 })),
      "EPSG:6319",
      { method: "lambert", weight: "w" },
    );
    expect(Math.max(...two.points.slice(0, 2).map(({ distortionPpm }) => Math.abs(distortionPpm)))).toBeLessThan(0.5);
  });
});

test("a north-south valley 26 km wide that rises 150 m eastward gets a transverse Mercator offset to the west", async () => {
  const plane = await MapGrid.open(parseCrs("+proj=tmerc +lon_0=11 +lat_0=47 +ellps=GRS80"));
  const valley = lattice(14, 21, (east, north) => {
    const { longitude, latitude } = plane.pointAt(26_000 * (east - 0.5), 80_000 * (north - 0.5), 0);
    return [longitude / DEGREE, latitude / DEGREE, 600 + 150 * east];
  });
  const { method, parameters, statistics } = await design(valley, "EPSG:4937");
  expect(method).toBe("transverse-mercator");
  expect(statistics.worstPpm).toBeLessThanOrEqual(2);
  // R times the slope is 36.8 km, or 0.484° here.
  expect(parameters.longitudeOfOrigin).toBeCloseTo(11 - 0.484, 1);
});

test.each([
  ["east-west across the antimeridian", "lambert", (u, v) => [((359 + 2 * u) % 360) - 180, -17 + 0.1 * v, 50]],
  ["diagonal", "oblique-mercator", (u, v) => [10 + 2 * u + 0.1 * v, 50 - 1.5 * u, 300]],
  ["along the equator", "lambert", (u, v) => [30 + 2 * u, 0.1 * (v - 0.5), 1200]],
  ["of one point", "transverse-mercator", () => [15, 78, 100]],
])("a corridor %s gets a %s projection", async (_, method, at) => {
  const result = await design(lattice(20, 3, at), "EPSG:4979");
  expect(result.method).toBe(method);
  expect(result.statistics.worstPpm).toBeLessThan(1);
});

test("the inside of a polygon counts, not only its corners", async () => {
  const county = polygon([rectangle(443_000, 5_300_000, 114_000, 300_000)]);
  const { statistics } = await design([county], "EPSG:25832", { ellipsoidalHeight: 0 });
  // Dennis, Table 3.3: a zone 114 km wide holds ±20 ppm.
  expect(statistics.worstPpm).toBeCloseTo(20, -0.3);
});

test("no other scale has a smaller weighted worst distortion than the best one", () => {
  const point = fc.tuple(
    fc.double({ min: 0.999, max: 1.001, noNaN: true }),
    fc.double({ min: 0.01, max: 1, noNaN: true }),
  );
  fc.assert(
    fc.property(fc.array(point, { minLength: 1 }), (points) => {
      const [factors, weights] = [0, 1].map((i) => Float64Array.from(points, (pair) => pair[i]));
      const scale = bestScale(factors, weights);
      const [below, best, above] = [-1e-10, 0, 1e-10].map((step) => worstDistortion(factors, weights, scale + step));
      expect(best).toBeLessThanOrEqual(Math.min(below, above));
    }),
  );
});
