import { intersect } from "@turf/intersect";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stage } from "../../transforms/clip.js";
import { folder } from "../support/cli.js";
import { feature, pointFeature, runStage } from "../support/stage.js";
import { area, boxRing, extent, geometriesAfter, line, partsOf, polygon, ring, star } from "../geometry/support.js";

const BOX = [0, 0, 10, 10];

describe.each([
  ["a box", { box: BOX }],
  ["a polygon", { polygon: polygon(boxRing(...BOX)) }],
  ["two polygons side by side", { polygon: [[boxRing(0, 0, 4, 10)], [boxRing(4, 0, 10, 10)]] }],
])("clipping to %s", (_, options) => {
  const clip = async (geometry) => (await geometriesAfter(stage, options, [geometry]))[0];

  test("keeps points inside and on the border, and filters the rest", async () => {
    const features = [
      [5, 5],
      [10, 5],
      [11, 5],
    ]
      .map((position) => pointFeature(position))
      .concat(feature(null));
    expect((await runStage(stage, options, features)).filtered.sort()).toEqual([2, 3]);
  });

  test("cuts a line into pieces, with Z and M", async () => {
    const result = await clip(line([-10, 5, 0, 0], [30, 5, 8, 4], [30, 10, 8, 4], [-10, 10, 8, 4]));
    expect(result.coordinates).toEqual([
      [
        [0, 5, 2, 1],
        [10, 5, 4, 2],
      ],
      [
        [10, 10, 8, 4],
        [0, 10, 8, 4],
      ],
    ]);
  });

  test("parts the arms of a polygon, and gives each its hole", async () => {
    const arms = ring([1, -5], [9, -5], [9, 8], [6, 8], [6, -2], [4, -2], [4, 8], [1, 8]);
    const result = await clip(polygon(arms, boxRing(7, 1, 8, 2)));
    const parts = result.coordinates.map((rings) => [extent(rings[0]), rings.length]).sort();
    expect(parts).toEqual([
      [[1, 0, 4, 8], 1],
      [[6, 0, 9, 8], 2],
    ]);
  });

  test("fills the area from a polygon around it, unless a hole is around it too", async () => {
    const around = boxRing(-9, -9, 19, 19).map((position) => [...position, 7]);
    const result = await clip(polygon(around));
    expect([area(result), new Set(result.coordinates[0].map(([, , z]) => z))]).toEqual([100, new Set([7])]);
    expect(await clip(polygon(around, boxRing(-5, -5, 15, 15)))).toBeUndefined();
  });

  test("leaves a polygon inside as it is", async () => {
    const inside = polygon(ring([5, 5], [5, 10], [0, 10], [0, 7], [0, 5]));
    expect(await clip(inside)).toEqual(inside);
  });

  test("drops the members of a collection that lie outside", async () => {
    const geometries = [line([20, 0], [30, 0]), line([5, 5], [15, 5])];
    expect((await clip({ type: "GeometryCollection", geometries })).geometries).toEqual([line([5, 5], [10, 5])]);
  });
});

test("a box leaves the area and the parts that Turf's overlay does", async () => {
  const bound = fc.integer({ min: -30, max: 20 });
  const size = fc.integer({ min: 1, max: 50 });
  const property = async (outer, hole, west, south, width, height) => {
    const box = [west, south, west + width, south + height];
    const [result] = await geometriesAfter(stage, { box }, [polygon(outer, hole)]);
    const features = [feature(polygon(outer, hole)), feature(polygon(boxRing(...box)))];
    const expected = intersect({ type: "FeatureCollection", features })?.geometry;
    expect(area(result)).toBeCloseTo(area(expected), 8);
    expect(partsOf(result).length).toBe(partsOf(expected).length);
  };
  await fc.assert(fc.asyncProperty(star(15, 40), star(5, 10), bound, bound, size, size, property));
});

test("a file in WGS 84 clips features in UTM along its true parallels", async () => {
  const baseDir = folder({ "area.geojson": JSON.stringify(feature(polygon(boxRing(7, 50, 12, 51)))) });
  const meridian = feature(line([500000, 5e6], [500000, 6e6]));
  const { features, plan } = await runStage(stage, { polygon: "area.geojson" }, [meridian], {
    crs: "EPSG:32632",
    baseDir,
  });
  // GeoConvert -u -p 3 for 50 and 51 degrees north on 9 degrees east.
  const [[, south], [, north]] = features[0].geometry.coordinates;
  expect(Math.max(Math.abs(south - 5538630.703), Math.abs(north - 5649824.888))).toBeLessThan(0.005);
  expect(plan.files).toEqual([`${baseDir}/area.geojson`]);
});

test("the CRS that a mask's file states is a text, and never the path of another file", async () => {
  const area = { ...feature(polygon(boxRing(...BOX))), crs: { type: "name", properties: { name: "other.prj" } } };
  const baseDir = folder({ "area.geojson": JSON.stringify(area), "other.prj": "EPSG:4326" });
  const clipped = runStage(stage, { polygon: "area.geojson" }, [pointFeature([5, 5])], { crs: "EPSG:4326", baseDir });
  await expect(clipped).rejects.toThrow(/not a known coordinate system/);
});

test("a box in degrees may span the antimeridian", async () => {
  const points = [175, -175, 0].map((x) => pointFeature([x, 0]));
  expect((await runStage(stage, { box: [170, -5, -170, 5] }, points, { crs: "EPSG:4326" })).filtered).toEqual([2]);
});

test("an area that holds nothing is warned of", async () => {
  const { warnings } = await runStage(stage, { box: BOX }, [pointFeature([500000, 5e6])]);
  expect(warnings.map(({ code }) => code)).toEqual(["clip-empty"]);
});

test.each([
  [{}, /one area/],
  [{ box: [5, 0, 0, 5] }, /is empty/],
  [{ polygon: line([0, 0], [1, 1]) }, /LineString/],
  [
    {
      polygon: [
        [0, 0],
        [1, 1],
      ],
    },
    /three corners/,
  ],
  [{ polygon: "missing.geojson" }, /cannot be read/],
])("%j is refused", (options, message) => expect(runStage(stage, options, [])).rejects.toThrow(message));

test("a ring that crosses itself covers the same places in a box as before", async () => {
  const winding = (positions, [x, y]) =>
    positions.slice(1).reduce((sum, [bx, by], i) => {
      const [ax, ay] = positions[i];
      const isCrossed = ay > y !== by > y && ax + ((y - ay) / (by - ay)) * (bx - ax) > x;
      return sum + (isCrossed ? Math.sign(by - ay) : 0);
    }, 0);
  const covers = (rings, place) => rings.reduce((sum, one) => sum + winding(one, place), 0) !== 0;
  const places = Array.from({ length: 100 }, (_, i) => [(i % 10) + Math.SQRT1_2, Math.floor(i / 10) + Math.LOG10E]);
  const ordinate = fc.integer({ min: -10, max: 20 });
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(ordinate, ordinate), { minLength: 4, maxLength: 9 }), async (corners) => {
      const source = ring(...corners);
      const [result] = await geometriesAfter(stage, { box: BOX }, [polygon(source)]);
      const rings = partsOf(result).flat();
      expect(places.map((place) => covers(rings, place))).toEqual(places.map((place) => covers([source], place)));
    }),
  );
});
