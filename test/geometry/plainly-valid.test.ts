// The fast paths of validating and simplifying, beside the general ones.
import fc from "fast-check";
import validation from "geojson-validation";
import { expect, test } from "vitest";
import { fromFeatures, toGeometry } from "../../src/features/plain.js";
import { BoxPairs } from "../../src/geometry/box-pairs.js";
import { PlainCheck } from "../../src/geometry/plainly-valid.js";
import { isStarShaped } from "../../src/geometry/star-shaped.js";
import { findFlaw } from "../../src/geometry/validity.js";

/** On a small grid, edges often touch, overlap and repeat. */
const position = fc.tuple(fc.nat(6), fc.nat(6));
const path = fc.array(position, { minLength: 1, maxLength: 7 });
const ring = fc.tuple(path, fc.nat(9)).map(([points, fate]) => (fate === 0 ? points : [...points, points[0]]));
const rings = fc.array(ring, { minLength: 1, maxLength: 2 });
const geometry = fc.oneof(
  rings.map((coordinates) => ({ type: "Polygon" as const, coordinates })),
  ring.map((one) => ({ type: "Polygon" as const, coordinates: [one] })),
  fc.array(rings, { maxLength: 2 }).map((coordinates) => ({ type: "MultiPolygon" as const, coordinates })),
  fc.array(path, { maxLength: 2 }).map((coordinates) => ({ type: "MultiLineString" as const, coordinates })),
);

test("what the fast path clears is valid, and the structure is judged as geojson-validation does", () => {
  const shapes = fc.sample(geometry, { numRuns: 6000, seed: 1 });
  const { geometries } = fromFeatures(shapes.map((one) => ({ type: "Feature", properties: {}, geometry: one })));
  const plain = new PlainCheck(geometries, true);
  const counts = { valid: 0, apart: 0, doubtful: 0 };
  for (const [feature, shape] of shapes.entries()) {
    const clearance = plain.clear(feature);
    const flaw = findFlaw(toGeometry(geometries, feature) ?? shape, true);
    counts[clearance]++;
    if (clearance === "valid") expect(flaw).toBeUndefined();
    if (clearance === "apart") expect(findFlaw(shape, true, true)).toEqual(flaw);
    expect(flaw?.code !== "bad-structure").toBe(validation.isGeometryObject(shape));
  }
  expect(Math.min(...Object.values(counts))).toBeGreaterThan(3);
});

test.each([1, 2, 7, 64, 600])("each pair that meets among %i boxes is found once", (count) => {
  const xy = Float64Array.from(fc.sample(fc.nat(40), { numRuns: 2 * count + 2, seed: count }));
  const boxes = new BoxPairs();
  const [found, expected]: number[][] = [[], []];
  const range = (box: number, axis: number): number[] => [xy[2 * box + axis], xy[2 * box + 2 + axis]];
  const reaches = (a: number, b: number): boolean =>
    [0, 1].every((axis) => Math.min(...range(a, axis)) <= Math.max(...range(b, axis)));
  for (let a = 0; a < count; a++) {
    boxes.add(xy, a, a + 1);
    for (let b = a + 1; b < count; b++) if (reaches(a, b) && reaches(b, a)) expected.push(a * count + b);
  }
  boxes.every((a, b) => found.push(a * count + b) > 0);
  expect(found.sort((a, b) => a - b).join()).toBe(expected.join());
});

test("a pentagram goes round twice, and a shortcut may not pass the centre", () => {
  const corners = (...turns: number[]): Float64Array =>
    Float64Array.from(turns.flatMap((turn) => [Math.cos(0.4 * Math.PI * turn), Math.sin(0.4 * Math.PI * turn)]));
  expect(isStarShaped(corners(0, 2, 4, 1, 3, 0), 0, 5)).toBe(false);
  expect(isStarShaped(corners(0, 4, 3, 2, 1, 0), 0, 5)).toBe(true);
  expect(isStarShaped(corners(0, 1, 2, 3, 4, 0), 0, 5, Uint8Array.of(1, 0, 1, 0, 1, 1))).toBe(true);
  expect(isStarShaped(corners(0, 1, 2, 3, 4, 0), 0, 5, Uint8Array.of(1, 0, 0, 1, 1, 1))).toBe(false);
});
