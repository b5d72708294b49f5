import fc from "fast-check";
import { expect, test } from "vitest";
import { findFlaw } from "../../src/geometry/validity.js";
import { askPython } from "../support/python.js";

const GEOS = `
import json, sys
from osgeo import gdal, ogr
gdal.PushErrorHandler("CPLQuietErrorHandler")
json.dump([ogr.CreateGeometryFromJson(json.dumps(g)).IsValid() for g in json.load(sys.stdin)], sys.stdout)
`;

test("polygons on a small grid, where rings often touch, are valid exactly when GEOS says so", () => {
  const ordinate = fc.integer({ min: 0, max: 6 });
  const drawn = fc.array(fc.tuple(ordinate, ordinate), { minLength: 3, maxLength: 4 });
  const square = fc.constantFrom([0, 6], [1, 5], [2, 3]).map(([a, b]) => [
    [a, a],
    [b, a],
    [b, b],
    [a, b],
  ]);
  const ring = fc.oneof(drawn, square).map((points) => [...points, points[0]]);
  const parts = fc.array(fc.array(ring, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 2 });
  const geometries = fc.sample(parts, 30_000).map((coordinates) => ({ type: "MultiPolygon", coordinates }));
  const verdicts = askPython(["-c", GEOS], geometries);
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(3000);
  const disputed = geometries.filter((geometry, i) => (findFlaw(geometry, true) === undefined) !== verdicts[i]);
  expect(disputed.slice(0, 3).map((geometry) => JSON.stringify(geometry))).toEqual([]);
});
