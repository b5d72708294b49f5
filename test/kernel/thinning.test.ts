import fc from "fast-check";
import { expect, test } from "vitest";
import { Thinning } from "../../src/geometry/douglas-peucker.js";
import { DEEPEST_SPLIT, MOST_PATH_VERTICES } from "../../src/kernel/layout.js";
import { withoutKernel } from "./support.js";

const PLANE = () => ({ xx: 1, xy: 0, yy: 1 });
const SKEWED = (x, y) => ({ xx: 2 + Math.sin(y), xy: 0.3 * Math.cos(x), yy: 1.5 });

/** The path follows three vertices that are not its own. */
async function expectSameVertices(points, tolerance, metricAt) {
  const xy = Float64Array.from([0, 0, 9, 9, 5, 1, ...points.flat()]);
  const thin = () => {
    const thinning = new Thinning(xy, tolerance, metricAt);
    thinning.path(3, points.length + 2);
    return thinning.isKept.join("");
  };
  expect(thin()).toBe(await withoutKernel(thin));
}

test("the kernel keeps the same vertices, also of several that are equally far", async () => {
  const path = (ordinate) => fc.array(fc.tuple(ordinate, ordinate), { minLength: 1, maxLength: 40, size: "max" });
  const paths = fc.oneof(path(fc.nat(3)), path(fc.nat(1e6).map((millimetres) => 5e6 + millimetres / 1e5)));
  const check = (points, isClosed, tolerance, metricAt) =>
    expectSameVertices(isClosed ? [...points, points[0]] : points, tolerance, metricAt);
  const [tolerances, metrics] = [fc.constantFrom(0, 1, 2, 4.5, 100), fc.constantFrom(PLANE, SKEWED)];
  await fc.assert(fc.asyncProperty(paths, fc.boolean(), tolerances, metrics, check), { numRuns: 1000 });
});

test.each([3 * DEEPEST_SPLIT, MOST_PATH_VERTICES, MOST_PATH_VERTICES + 1])("so it does of a zigzag of %i", (length) =>
  expectSameVertices(
    Array.from({ length }, (_, k) => [k, (k % 4 < 2 ? 1 : -1) * (length - k)]),
    20,
    PLANE,
  ),
);
