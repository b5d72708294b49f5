import { expect, it } from "vitest";
import { createTransformer, DatumflowError } from "../../index.js";

const transformer = await createTransformer({ from: 31467, to: 25832 });
const [A, B, C] = [
  [3500000, 5500000, 10],
  [3500100, 5500000, 30],
  [3500100, 5500200, 20, 7],
];
const named = (code) => ({ type: "name", properties: { name: `urn:ogc:def:crs:EPSG::${code}` } });

function collection([a, b, c], code) {
  const geometries = [
    { type: "Point", coordinates: a },
    { type: "Point", coordinates: [] },
    { type: "MultiLineString", coordinates: [[a, b]] },
    { type: "MultiPolygon", coordinates: [[[a, b, c, a]]] },
  ];
  const bbox = [Math.min, Math.max].flatMap((end) => [0, 1, 2].map((axis) => end(a[axis], b[axis], c[axis])));
  const features = [
    {
      type: "Feature",
      id: 7,
      properties: { coordinates: [1, 2] },
      geometry: { type: "GeometryCollection", geometries },
    },
    { type: "Feature", properties: null, geometry: null, foreign: true },
  ];
  return { type: "FeatureCollection", crs: named(code), bbox, features };
}

it("moves every position of a copy once, with its bbox and crs, and keeps the rest", () => {
  const given = collection([A, B, C], 31467);
  const moved = transformer.forwardGeoJson(given);
  const images = [A, B, C].map(transformer.forward);
  expect(moved).toEqual(collection(images, 25832));
  expect(transformer.inverseGeoJson(moved)).toEqual(collection(images.map(transformer.inverse), 31467));
  moved.features[0].properties.coordinates.pop();
  expect(given).toEqual(collection([A, B, C], 31467));
});

it("refuses another CRS, a point that fails and what is no GeoJSON", () => {
  expect(() => transformer.forwardGeoJson(collection([A, B, C], 31468))).toThrow(/states EPSG:31468/);
  expect(() => transformer.forwardGeoJson(collection([A, B, [3500000, 4700000]], 31467))).toThrow(/^feature 1: /);
  const endless = { type: "GeometryCollection", geometries: [] };
  endless.geometries.push(endless);
  for (const wrong of [
    null,
    "text",
    [A],
    { type: "Polygon", coordinates: [A] },
    { type: "Point", coordinates: [A] },
    endless,
  ])
    expect(() => transformer.forwardGeoJson(wrong)).toThrow(DatumflowError);
});
