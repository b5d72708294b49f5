import fc from "fast-check";
import { expect, test } from "vitest";
import * as datums from "../../../src/geodesy/datums/index.js";
import { distance, through } from "../../support/points.js";

const SITE = [
  [0, 0, 0],
  [410, 20, 12],
  [390, 305, -8],
  [-15, 280, 35],
  [200, 150, 60],
  [120, -60, 5],
  [300, 220, -30],
  [60, 190, 9],
  [350, 90, 41],
];
const pairs = (operation, sources = SITE) => sources.map((source) => ({ source, target: through(operation, source) }));
const similarity = (rotation, mirror) =>
  datums.affine({ matrix: datums.similarityMatrix(0.9996, rotation, mirror), translation: [32500000, 5700000] });
/** Up to 5 mm. */
const noisy = (points, noise) =>
  points.map(({ source, target }, k) => ({ source, target: target.map((x, axis) => x + noise[3 * k + axis] / 1000) }));
const noises = fc.array(fc.noBias(fc.integer({ min: -5, max: 5 })), { minLength: 27, maxLength: 27 });

test("a similarity is found at any angle, mirrored or not", () => {
  const property = fc.property(fc.double({ min: -3.14, max: 3.14, noNaN: true }), fc.boolean(), (rotation, mirror) => {
    const fit = datums.fitSimilarity(pairs(similarity(rotation, mirror)));
    expect(fit).toMatchObject({
      mirror,
      outliers: [],
      rotation: expect.closeTo(rotation, 9),
      scale: expect.closeTo(0.9996, 9),
    });
  });
  fc.assert(property, { numRuns: 30 });
});

test.each(["position-vector", "coordinate-frame"])(
  "seven %s parameters are found for rotations of any size",
  (convention) => {
    const angle = fc.oneof(fc.integer({ min: -648000, max: 648000 }), fc.constantFrom(0, 324000, 648000));
    const property = fc.property(fc.tuple(angle, angle, angle), (rotation) => {
      const truth = datums.helmert({ translation: [10, 20, 30], rotation, scale: 120, convention, fullRotation: true });
      const { parameters, affine } = datums.fitHelmert(pairs(truth), convention);
      for (const found of [datums.helmert(parameters), datums.affine(affine)]) {
        expect(distance(through(found, [50, 60, 70]), through(truth, [50, 60, 70]))).toBeLessThan(1e-4);
      }
    });
    fc.assert(property, { numRuns: 40 });
  },
);

const FITS = {
  similarity: datums.fitSimilarity,
  affine: (points) => datums.fitAffine(points, 2),
  helmert: (points) => datums.fitHelmert(points, "position-vector"),
  conformal: datums.fitConformal,
};

test.each(Object.keys(FITS))("%s: two blunders do not hide each other, and noise alone is seldom flagged", (model) => {
  let wrong = 0;
  for (const noise of fc.sample(noises, 40)) {
    const points = noisy(pairs(datums.helmert({ translation: [5, 6, 7] })), noise);
    if (FITS[model](points).outliers.length > 0) wrong++;
    points[4].target[0] += 0.5;
    points[7].target[1] -= 0.5;
    expect(FITS[model](points).outliers).toEqual(expect.arrayContaining([4, 7]));
  }
  expect(wrong).toBeLessThanOrEqual(3);
});

test("residuals are target minus transformed source, and the conformal map inverts", () => {
  const points = noisy(pairs(datums.helmert({ translation: [5, 6, 7] })), fc.sample(noises, 1)[0]);
  const { affine, residuals } = datums.fitConformal(points);
  points.forEach(({ source, target }, k) => {
    const found = through(datums.affine(affine), source);
    expect(
      distance(
        found.map((x, axis) => x + residuals[k][axis]),
        target,
      ),
    ).toBeLessThan(1e-9);
    expect(distance(through(datums.affine(affine), found, "inverse"), source)).toBeLessThan(1e-9);
  });
});

test("points that leave the result open are refused", () => {
  const same = datums.helmert({});
  const line = pairs(same, [
    [0, 0, 0],
    [100, 100.001, 100],
    [200, 200, 200],
    [300, 300, 300],
  ]);
  const flat = pairs(
    same,
    SITE.map(([x, y]) => [x, y, 0]),
  );
  expect(() => FITS.similarity(line.slice(0, 1))).toThrow(/needs 2 points/);
  expect(() => FITS.similarity([line[1], line[1]])).toThrow(/source points coincide/);
  expect(() => FITS.similarity(line.map(({ source }) => ({ source, target: [1, 1] })))).toThrow(
    /target points coincide/,
  );
  expect(() => FITS.affine(line)).toThrow(/one line/);
  expect(() => FITS.helmert(line)).toThrow(/one line/);
  expect(() => datums.fitAffine(flat, 3)).toThrow(/one plane/);
  expect(FITS.similarity(line.slice(0, 2))).toMatchObject({ sigma: null, mirror: false });
});
