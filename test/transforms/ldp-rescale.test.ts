import { describe, expect, test } from "vitest";
import { MapGrid } from "../../analysis/distortion/grid.js";
import { toEsriWkt } from "../../src/crs/format.js";
import { parseCrs } from "../../src/crs/parse.js";
import { stage } from "../../transforms/ldp-rescale.js";
import { pointFeature, runStage } from "../support/stage.js";
import {
  PLACES,
  SITE,
  SITE_HEIGHT,
  SITE_LINES,
  codes,
  distance,
  line,
  measured,
  rectangle,
} from "../support/ground.js";

const UTM = "EPSG:25832";
const HIGH = { ellipsoidalHeight: SITE_HEIGHT };
const run = (options, features = [line(SITE)], crs = UTM) => runStage(stage, options, features, { crs });

/** Geodesic times (1 + h/R) for SITE_LINES, from PROJ 9.1 and GeographicLib 2.1. */
const GROUND_LENGTHS = [799.44928, 1130.59202, 799.45181, 799.44676, 1130.59202, 799.44929];

describe("an 800 m site at 1,150 m, 4.4° from the meridian", () => {
  test("has its ground lengths to 0.5 mm", async () => {
    for (const [i, ends] of SITE_LINES.entries()) {
      const { ground_length } = await measured(line(ends), UTM, HIGH);
      expect(Math.abs(ground_length - GROUND_LENGTHS[i])).toBeLessThan(0.0005);
    }
  });

  test.each([
    ["projection", 0.0005],
    ["factor", 0.003],
  ])("has them as plain distances by %s, to %f m", async (method, tolerance) => {
    const { features, warnings, details } = await run(
      { method, ...HIGH },
      SITE_LINES.map((ends) => line(ends)),
    );
    features.forEach(({ geometry }, i) => {
      expect(Math.abs(distance(...geometry.coordinates) - GROUND_LENGTHS[i])).toBeLessThan(tolerance);
    });
    expect(details).toMatchObject({ method, origin: [821_400, 5_433_400], height: SITE_HEIGHT });
    expect(details.worstDistortionPpm).toBeLessThan(method === "factor" ? 3.3 : 0.05);
    expect(warnings).toEqual([]);
  });
});

test.each(PLACES.flatMap((place) => ["projection", "factor"].map((method) => [method, ...place])))(
  "the .prj that %s makes from %s leads back to the same places, and the origin goes where it is told",
  async (method, crs, x, y) => {
    const corners = rectangle(x, y, 500);
    const { features, layer } = await run(
      { method, ...HIGH, origin: [x, y], shiftTo: [5000, 2000] },
      [line(corners)],
      crs,
    );
    const [official, local] = await Promise.all(
      [crs, toEsriWkt(layer.crs)].map((text) => MapGrid.open(parseCrs(text))),
    );
    const { coordinates } = features[0].geometry;
    expect(distance(coordinates[0], [5000, 2000])).toBeLessThan(1e-5);
    expect(local.crs.datum.id).toBe(official.crs.datum.id);
    coordinates.forEach(([east, north], i) => {
      expect(distance(official.coordinatesOf(local.pointAt(east, north, 0)), corners[i])).toBeLessThan(1e-5);
    });
    const { ground_length } = await measured(line(corners.slice(0, 2)), crs, HIGH);
    expect(distance(coordinates[0], coordinates[1]) * official.crs.unit.factor).toBeCloseTo(ground_length, 2);
  },
);

test.each([
  ["EPSG:2913", 7_640_000, 680_000],
  ["EPSG:2277", 3_110_000, 10_070_000],
  [UTM, 821_400, 5_433_400],
])("%s scaled about its zero gets the factor of the site", async (crs, x, y) => {
  const corners = rectangle(x, y, 500);
  const options = { method: "factor", ...HIGH };
  const { factor } = (await run(options, [line(corners)], crs)).details;
  const { features, layer, details, warnings } = await run({ ...options, origin: [0, 0] }, [line(corners)], crs);
  expect([details.factor, details.origin, warnings]).toEqual([factor, [0, 0], []]);
  const [official, local] = await Promise.all([crs, toEsriWkt(layer.crs)].map((text) => MapGrid.open(parseCrs(text))));
  features[0].geometry.coordinates.forEach(([east, north], i) => {
    expect(distance([east * factor, north * factor], corners[i])).toBeLessThan(1e-6);
    expect(distance(official.coordinatesOf(local.pointAt(east, north, 0)), corners[i])).toBeLessThan(1e-5);
  });
});

test("the site's height is the mean of the vertices that have one, and Z is kept", async () => {
  const points = [[...SITE[0], 1100], [...SITE[1], 1200], SITE[2]].map((position) => pointFeature(position));
  const { features, details, warnings } = await run({ orthometricHeight: "z", geoid: 47 }, points);
  expect(details.height).toBe(1197);
  expect(features.map(({ geometry }) => geometry.coordinates[2])).toEqual([1100, 1200, undefined]);
  expect(codes(warnings)).toEqual(["missing-height"]);
});

test("a geographic site across the antimeridian is centred on it, with positive northings", async () => {
  const { details, features } = await run(
    HIGH,
    [
      line([
        [179.99, -16.8],
        [-179.99, -16.8],
      ]),
    ],
    "EPSG:4326",
  );
  expect(Math.abs(details.origin[0])).toBe(180);
  expect(details.worstDistortionPpm).toBeLessThan(0.05);
  expect(features[0].geometry.coordinates[0][1]).toBeGreaterThan(8e6);
});

test("more than 10 ppm that remain are a warning", async () => {
  const wide = [line(rectangle(...SITE[0], 4000))];
  expect(codes((await run({ method: "factor", ...HIGH }, wide)).warnings)).toEqual(["remaining-distortion"]);
  expect((await run({ method: "projection", ...HIGH }, wide)).warnings).toEqual([]);
});

test.each([
  [{ factor: 1.000689, ...HIGH }, []],
  [{ factor: 0.999311, ...HIGH }, ["reciprocal-factor", "remaining-distortion"]],
  [{ factor: 1.00087, ...HIGH }, ["factor-mismatch", "remaining-distortion"]],
  [{ factor: 0.999311 }, ["reciprocal-factor"]],
  [{ factor: 1.000689 }, ["unchecked-factor"]],
])("the given %j is used, with the warnings %j", async (options, expected) => {
  const { features, warnings } = await run(options);
  expect(distance(...features[0].geometry.coordinates)).toBeCloseTo(800 / options.factor, 6);
  expect(codes(warnings)).toEqual(expected);
});

test.each([
  [{}, UTM, "missing-height"],
  [{ ellipsoidalHeight: "z" }, UTM, "missing-height"],
  [{ method: "projection", factor: 1, ...HIGH }, UTM, "conflicting-options"],
  [{ method: "factor", ...HIGH }, "EPSG:4326", "unsuitable-crs"],
  [{ method: "factor", ...HIGH, origin: [20_000, 20_000] }, "EPSG:3068", "unscalable-crs"],
  [{ ...HIGH, origin: SITE[0] }, "EPSG:4326", "bad-origin"],
  [HIGH, "EPSG:4326", "metres-as-degrees"],
])("%j in %s is refused", async (options, crs, code) => {
  await expect(run(options, undefined, crs)).rejects.toMatchObject({ code });
});
