// Work is counted as the coordinates that are read plus the items that the R-trees return.
import { intersect } from "@turf/intersect";
import Flatbush from "flatbush";
import { afterEach, describe, expect, test, vi } from "vitest";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { POLYGON } from "../../src/features/geometries.js";
import { PolygonMask } from "../../src/geometry/polygon-clip.js";
import { findFlaw } from "../../src/geometry/validity.js";
import { area, boxRing, polygon, ring } from "./support.js";

afterEach(() => vi.restoreAllMocks());

function workOf(job) {
  let work = 0;
  const search = Flatbush.prototype.search;
  const spy = vi.spyOn(Flatbush.prototype, "search").mockImplementation(function (...box) {
    const found = search.apply(this, box);
    work += found.length;
    return found;
  });
  job((path) => path.map((position) => new Proxy(position, { get: (target, key) => (work++, target[key]) })));
  spy.mockRestore();
  return work;
}

const range = (count) => [...Array(count).keys()];
const zigzag = (count) => [...range(count).map((i) => [i, i % 2 ? 3 : -3]), [count, 50], [0, 50]];

/** Rings of about `count` edges of the same length whatever the count, with the border's vertices first. */
const BORDERS = {
  "a round border": (count) =>
    ring(...range(count).map((i) => [Math.cos, Math.sin].map((f) => (count / 6) * f((2 * Math.PI * i) / count)))),
  "a jagged border from west to east": (count) => ring(...zigzag(count)),
  "a jagged border from south to north": (count) => ring(...zigzag(count).map(([x, y]) => [y, x])),
};

const asVertices = (path) => path.map(([x, y]) => [x, y, NaN, NaN]);
const parcelAt = ([x, y]) => boxRing(x - 4, y - 4, x + 4, y + 4);

function clipped(mask, path) {
  const builder = new GeometryBuilder();
  for (const [x, y] of path) builder.vertex(x, y);
  builder.endRing();
  builder.endPart(POLYGON);
  builder.endFeature(POLYGON);
  return { type: "MultiPolygon", coordinates: mask.clip(builder.finish(), 0) ?? [[path]] };
}

describe.each(Object.entries(BORDERS))("%s", (name, border) => {
  test("clipping four times the parcels along four times the length takes about four times the work", () => {
    const work = (count) =>
      workOf((counted) => {
        const mask = new PolygonMask([[counted(asVertices(border(count)))]]);
        for (const vertex of border(count).filter((_, i) => i % 50 === 25)) clipped(mask, parcelAt(vertex));
      });
    expect(work(2000) / work(500)).toBeLessThan(5.5);
  });

  test("parcels keep the area that an overlay with the whole mask gives", () => {
    const shell = border(300);
    const [x, y] = name.includes("round") ? [0, 0] : [25, 25];
    const rings = [shell, boxRing(x - 6, y - 6, x + 6, y + 6), boxRing(x + 8, y, x + 9, y + 1)];
    const mask = new PolygonMask([rings.map(asVertices)]);
    for (const centre of [...shell.filter((_, i) => i % 60 === 0), [x, y], [x + 6, y], [x - 6, y - 6], [x + 11, y]]) {
      const features = [polygon(...rings), polygon(parcelAt(centre))].map((geometry) => ({
        type: "Feature",
        geometry,
      }));
      const expected = area(intersect({ type: "FeatureCollection", features })?.geometry);
      expect(area(clipped(mask, parcelAt(centre)))).toBeCloseTo(expected, 8);
    }
  });
});

describe("validity of a long ring with many holes", () => {
  const speckAt = (x, y) => boxRing(x - 0.01, y - 0.01, x + 0.01, y + 0.01);
  const round = BORDERS["a round border"];
  const jagged = BORDERS["a jagged border from west to east"];

  test.each([
    ["across a round shell", round, (i) => speckAt(i - 10, i - 10)],
    ["in the teeth of a jagged shell", jagged, (i) => speckAt(20 * i + 2, 0)],
  ])("four times the size takes about four times the work, with holes %s", (_, border, hole) => {
    const work = (count) =>
      workOf((counted) => {
        const rings = [border(count), ...range(count / 20).map(hole)];
        expect(findFlaw(polygon(...rings.map(counted)), true)).toBeUndefined();
      });
    expect(work(2000) / work(500)).toBeLessThan(5);
  });

  test.each([
    ["between two teeth", speckAt(101, 0), "hole-outside"],
    ["that touches the shell from inside", ring([101, 3], [102, 9], [100, 9]), undefined],
    ["that touches the shell from outside", ring([101, 3], [100.9, 0], [101.1, 0]), "hole-outside"],
  ])("a hole %s", (_, hole, code) => {
    expect(findFlaw(polygon(jagged(400), hole), true)?.code).toBe(code);
  });
});
