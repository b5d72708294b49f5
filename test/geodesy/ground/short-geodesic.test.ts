import fc from "fast-check";
import geographiclib from "geographiclib-geodesic";
import { expect, test } from "vitest";
import { gaussianRadius } from "../../../src/geodesy/ellipsoid.js";
import { ShortGeodesics } from "../../../src/geodesy/ground/short-geodesic.js";
import { BESSEL_1841, DEGREE, GRS80 } from "../../../src/geodesy/index.js";

const { Geodesic } = geographiclib;
const upTo = (limit) => fc.integer({ min: -1e6, max: 1e6 }).map((step) => (limit * step) / 1e6);

test.each([GRS80, BESSEL_1841, { a: 6371000, f: 0 }])("short geodesics on %j are GeographicLib's", (ellipsoid) => {
  const [short, general] = [new ShortGeodesics(ellipsoid), new Geodesic.Geodesic(ellipsoid.a, ellipsoid.f)];
  const isTaken = (latitude, east, north) =>
    short.follow(Float64Array.of(0, latitude - north / 2, 900, NaN, east, latitude + north / 2, 1100, NaN), 0, 1) === 1;
  fc.assert(
    fc.property(upTo(1.3999999), upTo(1.999999e-4), upTo(1.999999e-4), (latitude, east, north) => {
      const [from, to] = [latitude - north / 2, latitude + north / 2];
      const { s12, S12 } = general.Inverse(from / DEGREE, 0, to / DEGREE, east / DEGREE, Geodesic.ALL);
      expect(isTaken(latitude, east, north)).toBe(true);
      expect(Math.abs(short.length - s12)).toBeLessThan(1e-7);
      expect(Math.abs(short.gain - (s12 * 1000) / gaussianRadius(ellipsoid, latitude))).toBeLessThan(1e-7);
      expect(Math.abs(short.area - S12)).toBeLessThan(0.001);
    }),
    { numRuns: 2000 },
  );
  expect([isTaken(1.41, 0, 0), isTaken(0, 3e-4, 0), isTaken(0, 0, -3e-4)]).not.toContain(true);
});
