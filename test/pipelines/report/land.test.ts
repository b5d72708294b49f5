import { expect, it } from "vitest";
import { degreesAround, viewOf } from "../../../pipelines/report/html/frame.js";
import { landOf, locator } from "../../../pipelines/report/html/land.js";
import { WIDE } from "../../../pipelines/report/html/view.js";

/** In degrees, from a place to the nearest vertex of the coasts (0) or the borders (1). */
function gap(extent, meridian, kind, [x, y]) {
  const view = viewOf(extent, WIDE, true);
  const { source } = landOf(view, degreesAround(meridian)).drawing[kind];
  const points = [...source.matchAll(/(-?[\d.]+) (-?[\d.]+)/g)].map((match) =>
    view.fromPicture([+match[1], +match[2]]),
  );
  return Math.min(...points.map((point) => Math.hypot(point[0] - x, point[1] - y)));
}

it("has Skagen on a coast, Basel on a border, and Kassel on neither", () => {
  const germany = [5, 47, 15, 58];
  expect(gap(germany, 0, 0, [10.6, 57.74])).toBeLessThan(0.1);
  expect(gap(germany, 0, 1, [7.59, 47.59])).toBeLessThan(0.1);
  for (const kind of [0, 1]) expect(gap(germany, 0, kind, [9.5, 51.3])).toBeGreaterThan(1);
});

it("draws across the antimeridian", () => {
  expect(gap([175, -22, 190, -12], 180, 0, [188.23, -13.83])).toBeLessThan(0.2);
});

it("gives a close-up a second map in place of lines that are kilometres off", () => {
  const view = viewOf([7.5, 47.5, 7.7, 47.6], WIDE, true);
  expect(landOf(view, degreesAround(0)).drawing).toBe(false);
  expect(locator(view, degreesAround(0)).source).toContain('class="border"');
});
