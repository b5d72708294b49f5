// Figures are PROJ 9.8's; test/peers/world-maps.test.ts compares random points.
import { expect, it } from "vitest";
import { toEsriWkt } from "../../src/crs/format.js";
import { parseCrs } from "../../src/crs/parse.js";
import { shift } from "../support/operations.js";

it.each([
  ["EPSG:4087", [3339584.7238, 5540847.0417], ["sphere-or-ellipsoid"]],
  ["+proj=eqc +R=6378137 +nadgrids=@null", [3339584.7238, 5565974.5397], []],
  ["+proj=wintri +datum=WGS84", [2282530.8893, 5590649.8713], ["parallel-assumed"]],
  ["+proj=eqdc +lat_1=30 +datum=WGS84", [2589174.1266, 5714621.3579], []],
  ["+proj=ortho +datum=WGS84 +nadgrids=@null", [2053932.0456, 4862789.0377], []],
  ["+proj=ortho +f=0 +datum=WGS84", [2049893.7182, 4885936.4063], []],
])("projects to %s", async (to, expected, warnings) => {
  const { points, warned } = await shift("EPSG:4326", { to }, [[30, 50]]);
  expect(points[0]).toEqual(expected.map((metres) => expect.closeTo(metres, 3)));
  expect(warned).toEqual(warnings);
});

it("rejects the far side of an orthographic map, and a point beside the globe", async () => {
  const globe = "+proj=ortho +lat_0=50 +datum=WGS84";
  expect(
    (
      await shift("EPSG:4326", { to: globe }, [
        [0, 50],
        [180, -50],
      ])
    ).points,
  ).toHaveLength(1);
  expect(
    (
      await shift(globe, { to: "EPSG:4326" }, [
        [0, 0],
        [6.5e6, 0],
      ])
    ).points,
  ).toHaveLength(1);
});

it.each(["EPSG:4087", "ESRI:54001", "ESRI:54002", "ESRI:102035"])(
  "the .prj of %s keeps sphere and ellipsoid apart",
  (code) => {
    expect(parseCrs(toEsriWkt(parseCrs(code))).projection.method).toBe(parseCrs(code).projection.method);
  },
);
