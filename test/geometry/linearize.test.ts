import fc from "fast-check";
import { expect, it } from "vitest";
import { CIRCULAR_STRING, LINE_STRING } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { linearize } from "../../src/geometry/linearize.js";

function arc([start, middle, end], heights = []) {
  const builder = new GeometryBuilder();
  builder.vertex(...start);
  builder.arcTo(...middle, ...end);
  heights.forEach((z, vertex) => builder.setZ(vertex, z));
  builder.endRing();
  builder.endPart(LINE_STRING);
  builder.endFeature(LINE_STRING);
  return builder.finish();
}

const pointsOf = ({ xy }) => Array.from({ length: xy.length / 2 }, (_, i) => [xy[2 * i], xy[2 * i + 1]]);
const between = (min, max) => fc.double({ min, max, noNaN: true });
const [X, Y] = [32_500_000, 5_500_000];

it("puts chords within the tolerance, no more than needed, and the same in both directions", () => {
  const halves = [between(0.05, 3), between(0.05, 3)];
  fc.assert(
    fc.property(between(1, 5000), between(0, 7), ...halves, (radius, start, first, second) => {
      const three = [start, start + first, start + first + second].map((angle) => [
        X + radius * Math.cos(angle),
        Y + radius * Math.sin(angle),
      ]);
      const points = pointsOf(linearize(arc(three), 0.01));
      const inward = ([x, y]) => radius - Math.hypot(x - X, y - Y);
      const sags = points.slice(1).map(([x, y], i) => inward([(x + points[i][0]) / 2, (y + points[i][1]) / 2]));
      expect(Math.max(...points.map((point) => Math.abs(inward(point))))).toBeLessThan(1e-5);
      expect(Math.max(...sags)).toBeLessThan(0.01001);
      expect(sags.length).toBeLessThan((first + second) / (2 * Math.acos(1 - 0.01 / radius)) + 2.01);
      expect(points).toEqual(expect.arrayContaining(three));
      expect(pointsOf(linearize(arc(three.toReversed()), 0.01)).reverse()).toEqual(points);
    }),
  );
});

it("keeps a tiny circle a ring, with heights that run evenly", () => {
  const circle = arc(
    [
      [0, 0],
      [0.002, 0],
      [0, 0],
    ],
    [1, 3, 1],
  );
  const chords = linearize(circle, 0.01);
  expect([circle.types[0], chords.types[0], chords.curves]).toEqual([CIRCULAR_STRING, LINE_STRING, null]);
  expect([...chords.z]).toEqual([1, 2, 3, 2, 1]);
  expect(linearize(chords, 0.01)).toBe(chords);
});

it("takes three points in line as straight, and refuses chords without end", () => {
  const inLine = [
    [0, 0],
    [3, 3],
    [1, 1],
  ];
  expect(pointsOf(linearize(arc(inLine), 0.01))).toEqual(inLine);
  expect(() =>
    linearize(
      arc([
        [0, 0],
        [1e9, 0],
        [0, 0],
      ]),
      1e-9,
    ),
  ).toThrow(/million chords/);
});
