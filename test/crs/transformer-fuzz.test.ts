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
  ["EPSG:31467", "EPSG:25832"],
  ["EPSG:4326", "EPSG:31468"],
  ["EPSG:4647", "EPSG:3857"],
  ["EPSG:27700", "EPSG:4979"],
  ["EPSG:4978", "EPSG:3031"],
  ["EPSG:2263", "EPSG:4978"],
])("gives finite numbers or an error with a remedy for any point, from %s to %s", async (from, to) => {
  const { forward, inverse } = await createTransformer({ from, to });
  await fuzz([fc.tuple(ordinate, ordinate, ordinate), fc.constantFrom(forward, inverse)], (point, run) => {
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
