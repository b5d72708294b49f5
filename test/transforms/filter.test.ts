import { expect, test } from "vitest";
import { stage } from "../../transforms/filter.js";
import { feature, pointFeature, runStage } from "../support/stage.js";

const TREES = [
  pointFeature([0, 0], { id: "a", kind: "oak", height: 12, zip: "01067", alive: true, seen: "2024-05-01T10:00:00" }),
  pointFeature([5, 5], { id: "b", kind: "red oak", height: "9.5", zip: "1067", alive: "no", seen: "31.12.2023" }),
  feature(null, { id: "c", kind: "", height: null }),
];
const kept = async (options, features = TREES, context = {}) =>
  (await runStage(stage, options, features, context)).features.map(({ properties }) => properties.id).join("");

test.each([
  [{ where: { kind: "oak" } }, "a"],
  [{ where: { kind: ["oak", "red oak"], height: { lt: 10 } } }, "b"],
  [{ where: { height: { gte: 9.5, lte: "12" } } }, "ab"],
  [{ where: { height: { gt: 9.5 } } }, "a"],
  [{ where: { zip: "01067" } }, "a"],
  [{ where: { zip: 1067 } }, "ab"],
  [{ where: { alive: false } }, "b"],
  [{ where: { kind: null } }, "c"],
  [{ where: { zip: { empty: false } } }, "ab"],
  [{ where: { kind: { ne: "oak" } } }, "bc"],
  [{ where: { kind: { notIn: ["oak", null] } } }, "b"],
  [{ where: { kind: { contains: "d o", startsWith: "red", endsWith: "oak" } } }, "b"],
  [{ where: { seen: { gte: "2024-01-01", lte: "2024-05-01" } } }, "a"],
  [{ any: [{ id: "a" }, { id: "c" }] }, "ac"],
  [{ not: { id: "a" } }, "bc"],
  [{ geometry: ["None"] }, "c"],
  [{ bbox: [5, 5, 6, 6] }, "b"],
])("%j keeps %s", async (options, ids) => expect(await kept(options)).toBe(ids));

test("the box must meet the geometry itself", async () => {
  const square = (low, high) => [
    [low, low],
    [high, low],
    [high, high],
    [low, high],
    [low, low],
  ];
  const shapes = {
    a: {
      type: "LineString",
      coordinates: [
        [0, 5],
        [10, 5],
      ],
    },
    b: {
      type: "LineString",
      coordinates: [
        [0, 7],
        [7, 0],
      ],
    },
    c: { type: "Polygon", coordinates: [square(0, 10)] },
    d: { type: "Polygon", coordinates: [square(0, 10), square(2, 8)] },
    e: {
      type: "MultiPoint",
      coordinates: [
        [0, 0],
        [10, 10],
      ],
    },
  };
  const features = Object.entries(shapes).map(([id, geometry]) => feature(geometry, { id }));
  expect(await kept({ bbox: [4, 4, 6, 6] }, features)).toBe("ac");
});

test("a box may span the antimeridian in degrees only", async () => {
  const features = [179, 0, -179].map((x, id) => pointFeature([x, 0], { id }));
  expect(await kept({ bbox: [170, -1, -170, 1] }, features, { crs: "EPSG:4326" })).toBe("02");
  await expect(kept({ bbox: [170, -1, -170, 1] }, features, { crs: "EPSG:25832" })).rejects.toThrow(/least x/);
});

test("text is compared with the layer's decimal mark", async () => {
  const features = [pointFeature([0, 0], { id: "a", v: "1,500" }), pointFeature([0, 0], { id: "b", v: "1.000,5" })];
  expect(await kept({ where: { v: { gt: 2 } } }, features, { layer: { decimalMark: "," } })).toBe("b");
});

test("an unknown field, an unknown operator or no condition is an error", async () => {
  await expect(kept({ where: { Kind: "oak" } })).rejects.toThrow(/no field "Kind".*\n.*"kind"/);
  await expect(kept({ where: { kind: { like: "oak" } } })).rejects.toThrow(/like/);
  await expect(kept({})).rejects.toThrow(/no condition/);
});

test("values that cannot be compared, and an empty result, are warned of", async () => {
  const { warnings, filtered } = await runStage(stage, { where: { kind: { gt: 1 } } }, TREES);
  expect(filtered).toEqual([0, 1, 2]);
  expect(warnings).toMatchObject([{ code: "all-filtered" }, { code: "not-comparable", count: 2 }]);
});
