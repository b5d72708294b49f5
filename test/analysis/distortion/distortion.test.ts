import { expect, test } from "vitest";
import { studyDistortion } from "../../../analysis/distortion/distortion.js";
import { WGS84, DEGREE, meridianRadius } from "../../../src/geodesy/index.js";
import { pointFeature } from "../../support/stage.js";
import { codes, inputOf, polygon, quiet, rectangle } from "../../support/ground.js";

const UTM = "EPSG:25832";
const study = (features, crs, options) => studyDistortion(inputOf(features, crs), options, quiet);

test.each([
  ["Munich", rectangle(691_000, 5_334_500, 500), {}, "negligible"],
  ["Munich, held to 5 ppm,", rectangle(691_000, 5_334_500, 500), { target: 5 }, "one-factor"],
  ["800 m in eastern Bavaria", rectangle(821_000, 5_433_000, 800), {}, "one-factor"],
  ["20 km there", rectangle(810_000, 5_407_000, 20_000), {}, "local-projection"],
])("%s is judged", async (_, ring, options, verdict) => {
  expect((await study([polygon([ring])], UTM, { orthometricHeight: 520, ...options })).verdict).toBe(verdict);
});

test("a polygon is sampled inside, but not in its holes", async () => {
  const [outer, hole] = [rectangle(400_000, 5_300_000, 200_000), rectangle(450_000, 5_350_000, 100_000)];
  const whole = await study([polygon([outer])], UTM, { ellipsoidalHeight: 0 });
  expect(whole.statistics.minPpm).toBeCloseTo(-400, 1);
  // The mean of y²/2R² over ±100 km is 41 ppm; the samples along the edges weigh a little more.
  expect(whole.statistics.meanPpm).toBeCloseTo(-359, -1);
  const holed = await study([polygon([outer, hole])], UTM, { ellipsoidalHeight: 0 });
  expect(holed.counts.infill / whole.counts.infill).toBeCloseTo(0.78, 1);
  expect(whole.map.layers[0].raster).toHaveLength(whole.map.raster.columns * whole.map.raster.rows);
});

test("a grid that is not conformal is judged in its worst direction", async () => {
  const result = await study([pointFeature([10, 50])], "EPSG:4326", { ellipsoidalHeight: 0, crs: "EPSG:3857" });
  const northward = WGS84.a / (meridianRadius(WGS84, 50 * DEGREE) * Math.cos(50 * DEGREE));
  expect(result.centre.combinedFactor).toBeCloseTo(northward, 8);
  expect(result.verdict).toBe("local-projection");
  expect(codes(result.warnings)).toEqual(["not-conformal"]);
});

test("geographic data is judged in its UTM zone, or in a grid on another datum", async () => {
  const bremen = [pointFeature([9, 53.08, 45])];
  expect((await study(bremen, "EPSG:4937", {})).crs).toContain(UTM);
  const { centre } = await study(bremen, "EPSG:4979", { crs: UTM });
  expect(centre.cmPer100m).toBeCloseTo(-4.1, 1);
  expect(codes((await study(bremen, "EPSG:4937", { crs: "EPSG:31467" })).warnings)).toEqual(["height-datum"]);
});

test("an unusable feature is named, or skipped and counted", async () => {
  const points = [500, null].map((h) => pointFeature([500_000, 5_300_000], { h }));
  const options = { ellipsoidalHeight: { field: "h" } };
  await expect(study(points, UTM, options)).rejects.toThrow(/site\.geojson, feature 2.*Field "h"/);
  expect((await study(points, UTM, { ...options, onError: "skip" })).counts).toMatchObject({
    vertices: 1,
    rejected: 1,
  });
  await expect(study([], UTM, options)).rejects.toMatchObject({ code: "no-geometry" });
});
