import fc from "fast-check";
import { expect, it } from "vitest";
import { createTransformer } from "../../src/crs/transformer.js";
import { DatumflowError } from "../../src/features/errors.js";
import { withoutInstalledGrids } from "../support/operations.js";
import { fuzz } from "../support/fuzz.js";

withoutInstalledGrids();

const within = (limit) => fc.integer({ min: -1e9, max: 1e9 }).map((n) => (n * limit) / 1e9);
const ordinate = fc.oneof(within(200), within(1e6), within(4e7), fc.double({ noNaN: true, noDefaultInfinity: true }));

it.each([
  ["EPSG:31467", "EPSG:25832", [3500000, 5500000, 0]],
  ["EPSG:4326", "EPSG:31468", [12, 50, 0]],
  ["EPSG:4647", "EPSG:3857", [32500000, 5500000, 0]],
  ["EPSG:27700", "EPSG:4979", [400000, 300000, 0]],
  ["EPSG:4978", "EPSG:3031", [1111000, 0, -6260000]],
  ["EPSG:2263", "EPSG:4978", [1000000, 200000, 0]],
])("gives finite numbers or an error with a remedy for any point, from %s to %s", async (from, to, sound) => {
  const { forward, inverse } = await createTransformer({ from, to });
  // Points from anywhere hardly ever hit a country, so most keep some ordinates of one that does.
  const near = (point) => fc.tuple(...point.map((kept) => fc.oneof(fc.constant(kept), ordinate)));
  const calls = fc.oneof(
    fc.tuple(fc.constant(forward), near(sound)),
    fc.tuple(fc.constant(inverse), near(forward(sound))),
  );
  await fuzz([calls], ([run, point]) => {
    let result;
    try {
      result = run(point);
    } catch (error) {
      expect(error).toBeInstanceOf(DatumflowError);
      expect(error.message).not.toMatch(/NaN|undefined/);
      return "refused";
    }
    expect(result.every(Number.isFinite)).toBe(true);
    return "accepted";
  });
});
