import fc from "fast-check";
import { expect, test } from "vitest";
import { projectionOf, toGeodetic } from "../../src/crs/conversion.js";
import { parseCrs } from "../../src/crs/parse.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { patched } from "../../src/geodesy/patches/patched.js";
import { conversion, groundGap, inDegrees, lattice, planeGap, through } from "./projections/support.js";

const flat = (points, factor = 1) => Float64Array.from(points.flatMap(([x, y]) => [x * factor, y * factor, 7, 2020]));

/** A patched `formula`, and how many points have gone through the formula itself. */
function counted(formula) {
  const counter = { points: 0 };
  const exact = (xyzt) => {
    for (let i = 0; i < xyzt.length; i += 4, counter.points++) xyzt.set(formula(xyzt[i], xyzt[i + 1]), i);
  };
  return { counter, step: patched(exact, { centre: [0, 0], size: 1 / 16, tolerance: 1e-10 }) };
}

const SYSTEMS = [
  ["EPSG:25832", [-5, 35, 25, 89.9]],
  ["EPSG:32760", [170, -60, 180, 1]],
  ["EPSG:2154", [-6, 41, 10, 52]],
  ["EPSG:3413", [-180, 70, 180, 90]],
  ["EPSG:3413", [-100, 55, 10, 70]],
  ["EPSG:3035", [-10, 35, 30, 70]],
];

test.each(SYSTEMS)("%s stays within 2 µm of its formulae", async (code, box) => {
  const [fast, exact] = [await conversion(code), inDegrees(await projectionOf(parseCrs(code)))];
  for (const point of lattice(box, 25)) {
    const place = exact.forward(...point);
    expect(planeGap(fast.forward(...point), place)).toBeLessThan(2e-6);
    expect(groundGap(fast.inverse(...place), exact.inverse(...place))).toBeLessThan(2e-6);
  }
});

// Near the poles few patches meet the tolerance.
test.each(SYSTEMS.filter(([, box]) => box[1] < 70))(
  "%s is computed by patches below 70° north, in both directions",
  async (code, [west, south, east, north]) => {
    const [fast, exact] = [await conversion(code), inDegrees(await projectionOf(parseCrs(code)))];
    const points = lattice([west, south, east, Math.min(north, 70)], 10);
    const places = points.map((point) => exact.forward(...point));
    // A polynomial's last digits are seldom the formula's, so equal results at three points in a row mean that no patch was used.
    const isOnPatch = (direction, [x, y]) =>
      [x, x * (1 - 1e-9), x * (1 - 2e-9)].some(
        (near) => planeGap(fast[direction](near, y), exact[direction](near, y)) > 0,
      );
    const shareOnPatches = (direction, inputs) =>
      inputs.filter((input) => isOnPatch(direction, input)).length / inputs.length;
    expect(shareOnPatches("forward", points)).toBeGreaterThan(0.7);
    expect(shareOnPatches("inverse", places)).toBeGreaterThan(0.7);
  },
);

test("a point's result depends neither on its neighbours nor on earlier calls", async () => {
  const [one, other] = [await toGeodetic(parseCrs("EPSG:25832")), await toGeodetic(parseCrs("EPSG:25832"))];
  const onEdge = fc.integer({ min: 0, max: 30 }).map((n) => n / 32 / DEGREE);
  const angle = fc.oneof(fc.double({ min: 8, max: 11 }), fc.double({ min: -100, max: 100 }), onEdge);
  fc.assert(
    fc.property(fc.array(fc.tuple(angle, angle), { maxLength: 30 }), (points) => {
      const [together, apart] = [flat(points, DEGREE), flat(points, DEGREE)];
      one.inverse(together);
      for (let i = apart.length - 4; i >= 0; i -= 4) other.inverse(apart.subarray(i, i + 4));
      expect(together).toEqual(apart);
    }),
  );
});

test("the formula is used only to make a patch, and z and t are kept", () => {
  const { counter, step } = counted((x, y) => [Math.sin(x + y), Math.exp(x - y)]);
  const points = flat(lattice([0.01, 0.01, 0.05, 0.05], 100));
  step(points);
  expect(counter.points).toBeLessThan(100);
  expect([...points.slice(0, 4)]).toEqual([expect.closeTo(Math.sin(0.02), 10), expect.closeTo(1, 10), 7, 2020]);
});

test("a patch with a jump or a hole is left to the formula, as is all beyond the patches", () => {
  const formula = (x, y) => [x < 0.03 ? x : x + 1, y < -0.04 ? NaN : Math.sin(y)];
  const { step } = counted(formula);
  for (const point of [
    [0.029, 0.01],
    [0.031, 0.01],
    [-1, -0.041],
    [-1, -0.039],
    [100, 100],
    [NaN, 0],
  ]) {
    expect(through(step, ...point)).toEqual(formula(...point));
  }
});

test("no patch is made for a point beyond the patches", () => {
  const { counter, step } = counted((x, y) => [x + y, x - y]);
  step(
    flat([
      [100, 0],
      [-100, 0],
      [0, 100],
      [0, -100],
    ]),
  );
  expect(counter.points).toBe(4);
});
