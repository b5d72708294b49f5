import { expect, it } from "vitest";
import { outward as outwardBits } from "../../../writers/geopackage/r-tree.js";

const outward = (...args) => new Float32Array(Int32Array.of(outwardBits(...args)).buffer)[0];

// Between 2^22 and 2^23, 32-bit floats are the multiples of a half.
it.each([5_900_000, -5_900_000])("rounds a box near %i to the very next floats", (base) => {
  const values = Array.from({ length: 100 }, (_, i) => base + i / 100);
  expect(values.map((value) => [outward(value, -1), outward(value, 1)])).toEqual(
    values.map((value) => [Math.floor(2 * value) / 2, Math.ceil(2 * value) / 2]),
  );
});
