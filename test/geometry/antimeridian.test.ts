import fc from "fast-check";
import { expect, test } from "vitest";
import { fromFeatures, toFeatures } from "../../src/features/plain.js";
import { cutAtAntimeridian } from "../../src/geometry/antimeridian.js";
import { through } from "../formats/geojson/support.js";
import { feature } from "../support/stage.js";
import { area, boxRing, extent, line, partsOf, polygon, ring, signedArea, star } from "./support.js";

const cut = (geometry) => toFeatures(cutAtAntimeridian(fromFeatures([feature(geometry)])))[0].geometry;
const circle = (radius) =>
  ring(
    ...Array.from({ length: 36 }, (_, i) => [Math.cos, Math.sin].map((f) => radius * f(((i + 0.5) * Math.PI) / 18))),
  );

async function reprojected(geometry, crs, to = "EPSG:4326", extra = {}) {
  const { text, report } = await through(JSON.stringify({ ...feature(geometry), bbox: [0, 0, 0, 0] }), {
    input: { crs },
    to,
    ...extra,
  });
  return { ...JSON.parse(text).features[0], report };
}

test("a polygon in UTM zone 60S across 180 degrees comes out as two parts, with a bbox across it", async () => {
  const { geometry, bbox } = await reprojected(
    polygon(boxRing(750000, 8100000, 900000, 8200000).toReversed()),
    "EPSG:32760",
  );
  const [west, east] = geometry.coordinates.map(([outer]) => extent(outer)).sort((a, b) => b[0] - a[0]);
  expect([geometry.type, geometry.coordinates.length, west[2], east[0]]).toEqual(["MultiPolygon", 2, 180, -180]);
  expect([bbox[0], bbox[2]]).toEqual([west[0], east[2]]);
  expect(geometry.coordinates.every(([outer]) => signedArea(outer) > 0 && signedArea(outer) < 1)).toBe(true);
});

test("a line is cut where it crosses, with Z", () => {
  expect(cut(line([170, 0, 0], [-170, 10, 4], [-160, 10, 4])).coordinates).toEqual([
    [
      [170, 0, 0],
      [180, 5, 2],
    ],
    [
      [-180, 5, 2],
      [-170, 10, 4],
      [-160, 10, 4],
    ],
  ]);
});

test("what only touches the antimeridian stays on its own side", () => {
  expect(cut(line([179, 0], [-180, 0], [180, 1], [179, 1]))).toEqual(line([179, 0], [180, 0], [180, 1], [179, 1]));
  const touching = cut(polygon(boxRing(179, 0, -180, 1)));
  expect([touching.type, extent(touching.coordinates[0])]).toEqual(["Polygon", [179, 0, 180, 1]]);
});

test("cutting keeps the area, holes included, and leaves no edge across", () => {
  const property = (outer, hole, centre) => {
    const wrapped = (positions) => positions.map(([x, y]) => [((x + centre + 180) % 360) - 180, y]);
    const result = cut(polygon(wrapped(outer), wrapped(hole)));
    expect(area(result)).toBeCloseTo(area(polygon(outer, hole)), 8);
    for (const [first] of partsOf(result)) expect(extent(first)[2] - extent(first)[0]).toBeLessThanOrEqual(80);
  };
  fc.assert(fc.property(star(15, 40), star(5, 10), fc.integer({ min: 140, max: 220 }), property));
});

test.each([
  ["EPSG:3031", -90],
  ["EPSG:3995", 90],
])("a ring around the pole of %s is closed there", async (crs, pole) => {
  for (const outer of [circle(1e6), circle(1e6).toReversed()]) {
    const { geometry } = await reprojected(polygon(outer), crs);
    const latitude = geometry.coordinates[0].find(([, y]) => y !== pole)[1];
    expect(geometry.coordinates[0]).toEqual(
      expect.arrayContaining([
        [180, pole],
        [-180, pole],
      ]),
    );
    expect(signedArea(geometry.coordinates[0])).toBeCloseTo(360 * Math.abs(pole - latitude), 5);
  }
});

test("a hole around the pole leaves a band", async () => {
  const { geometry } = await reprojected(polygon(circle(2e6), circle(1e6)), "EPSG:3031");
  const [west, south, east, north] = extent(geometry.coordinates[0]);
  expect([geometry.coordinates.length, west, east, south > -85]).toEqual([1, -180, 180, true]);
  expect(area(geometry)).toBeCloseTo(360 * (north - south), 5);
});

test("a sector with its tip on the pole is cut along its own meridians", () => {
  const result = cut(polygon(ring([150, -80], [-150, -80], [0, -90])));
  expect([result.coordinates.length, area(result)]).toEqual([2, 600]);
});

test.each([
  ["EPSG:4258", boxRing(-179, -60, 179, 60)],
  ["EPSG:3857", boxRing(-19e6, -5e6, 19e6, 5e6)],
])("a box that was drawn around the world in %s is not cut", async (crs, outer) => {
  const { geometry } = await reprojected(polygon(outer), crs, undefined, {
    stages: [{ reproject: { to: "EPSG:4326", areaCheck: false } }],
  });
  expect([geometry.type, geometry.coordinates[0].length]).toEqual(["Polygon", 5]);
});

const HALF_WORLD = Math.PI * 6378137;

test.each([
  ["EPSG:4326", ring([-180, -90], [180, -90], [180, -70], [60, -66], [-60, -64], [-180, -70])],
  ["EPSG:3031", circle(2e6)],
])("Antarctica from %s comes out finite in Web Mercator, and is counted", async (crs, outer) => {
  const { geometry, report } = await reprojected(polygon(outer), crs, "EPSG:3857");
  const [west, south, east, north] = extent(geometry.coordinates[0]);
  for (const bound of [-west, -south, east]) expect(bound).toBeCloseTo(HALF_WORLD, 2);
  expect(north).toBeLessThan(-9e6);
  expect(report.warnings).toContainEqual(expect.objectContaining({ code: "mercator-clipped", count: 1 }));
});

test("a ring that crosses itself stays where it is, at 180 degrees and at Web Mercator's limit", async () => {
  const bowTie = cut(polygon(ring([170, 0], [-178, 12], [-178, 4], [170, 16])));
  const cap = ring([-180, -84], [-150, -86], [-120, -70], [120, -70], [180, -84]);
  const { geometry } = await reprojected(polygon(cap), "EPSG:4326", "EPSG:3857");
  expect(partsOf(bowTie).map(([outer]) => extent(outer))).toEqual([
    [170, 0, 180, 16],
    [-180, 4, -178, 12],
  ]);
  for (const ordinate of geometry.coordinates.flat(3)) expect(Math.abs(ordinate)).toBeLessThan(HALF_WORLD + 0.01);
});

test("a feature beyond Web Mercator's limit is filtered, and counted", async () => {
  const { report } = await reprojected({ type: "Point", coordinates: [0, 89] }, "EPSG:4326", "EPSG:3857");
  expect([report.counts.filtered, report.warnings[0].code]).toEqual([1, "mercator-filtered"]);
});

test("a stage after the reprojection sees the geometry cut", async () => {
  const stages = [
    { reproject: { to: "EPSG:4326" } },
    { densify: { maxLength: 20000 } },
    { clip: { box: [-180, -90, 0, 0] } },
  ];
  const { geometry } = await reprojected(polygon(boxRing(750000, 8100000, 900000, 8200000)), "EPSG:32760", undefined, {
    stages,
  });
  const [west, , east] = extent(geometry.coordinates[0][0]);
  expect([geometry.coordinates.length, west, east < -179]).toEqual([1, -180, true]);
});

test("a cap that was drawn with a seam to the pole loses the seam", async () => {
  const coast = circle(1e6).slice(0, -1);
  const outer = ring([0, -1e6], ...coast.slice(27), ...coast.slice(0, 27), [0, -1e6], [0, 0]);
  const { geometry } = await reprojected(polygon(outer), "EPSG:3031");
  expect([geometry.type, extent(geometry.coordinates[0]).slice(0, 3)]).toEqual(["Polygon", [-180, -90, 180]]);
  expect(area(geometry)).toBeCloseTo(360 * (90 + extent(geometry.coordinates[0])[3]), 5);
});
