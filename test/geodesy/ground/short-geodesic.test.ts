import fc from "fast-check";
import geographiclib from "geographiclib-geodesic";
import { expect, test } from "vitest";
import { ShortGeodesic } from "../../../src/geodesy/ground/short-geodesic.js";
import { BESSEL_1841, DEGREE, GRS80 } from "../../../src/geodesy/index.js";

const { Geodesic } = geographiclib;
const upTo = (limit) => fc.integer({ min: -1e6, max: 1e6 }).map((step) => (limit * step) / 1e6);

test.each([GRS80, BESSEL_1841, { a: 6371000, f: 0 }])("short geodesics on %j are GeographicLib's", (ellipsoid) => {
  const [short, general] = [new ShortGeodesic(ellipsoid), new Geodesic.Geodesic(ellipsoid.a, ellipsoid.f)];
  fc.assert(
    fc.property(upTo(1.4), upTo(2e-4), upTo(2e-4), (latitude, east, north) => {
      const [from, to] = [latitude - north / 2, latitude + north / 2];
      const { s12, S12 } = general.Inverse(from / DEGREE, 0, to / DEGREE, east / DEGREE, Geodesic.ALL);
      expect(short.solve(latitude, east, north)).toBe(true);
      expect(Math.abs(short.length - s12)).toBeLessThan(1e-7);
      expect(Math.abs(short.area - S12)).toBeLessThan(0.001);
    }),
    { numRuns: 2000 },
  );
  expect([short.solve(1.41, 0, 0), short.solve(0, 3e-4, 0), short.solve(0, 0, -3e-4)]).not.toContain(true);
});
