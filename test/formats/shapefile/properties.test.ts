import fc from "fast-check";
import { expect, it } from "vitest";
import { feature, partOf, read, square, write } from "./fixtures.js";

const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
const ordinate = fc.double({ min: -1e9, max: 1e9, noNaN: true });
const text = fc.string({ unit: "binary", minLength: 1, maxLength: 40 }).filter((value) => !/\0| $/.test(value));
const properties = fc.record(
  {
    name: fc.option(text),
    real: fc.option(
      number.filter((value) => !Number.isInteger(value) || Math.abs(value) < 2 ** 53 || Math.abs(value) >= 1e21),
    ),
    whole: fc.option(fc.oneof(fc.maxSafeInteger(), fc.bigInt({ min: 2n ** 53n, max: 10n ** 30n }))),
    flag: fc.option(fc.boolean()),
  },
  { noNullPrototype: true },
);

function geometries(extra) {
  const position = fc.tuple(ordinate, ordinate, ...extra);
  const several = (item, minLength) => fc.array(item, { minLength, maxLength: 4 });
  const of = (type, coordinates) => coordinates.map((value) => ({ type, coordinates: value }));
  const polygons = fc.tuple(several(fc.nat(3), 1), fc.tuple(...extra)).map(([holeCounts, rest]) => {
    const rings = (holes, i) => [
      square(10 * i, 0, 9),
      ...Array.from({ length: holes }, (_, hole) => square(10 * i + 1 + 2 * hole, 1, 1).reverse()),
    ];
    const all = holeCounts.map((holes, i) => rings(holes, i).map((ring) => ring.map((xy) => [...xy, ...rest])));
    return all.length > 1 ? { type: "MultiPolygon", coordinates: all } : { type: "Polygon", coordinates: all[0] };
  });
  const line = several(position, 2);
  const lines = fc.oneof(of("LineString", line), of("MultiLineString", several(line, 2)));
  return [of("Point", position), of("MultiPoint", several(position, 1)), lines, polygons];
}

const layers = fc.oneof(
  ...[[], [ordinate], [ordinate, ordinate], [fc.constant(NaN), ordinate]]
    .flatMap(geometries)
    .map((geometry) => fc.array(fc.tuple(fc.option(geometry), properties).map((pair) => feature(...pair)))),
);

it("reads back what it wrote, wherever the chunks are cut", () =>
  fc.assert(
    fc.asyncProperty(layers, fc.integer({ min: 1, max: 2000 }), async (features, chunkSize) => {
      const { path } = await write(features);
      expect((await read(path, { chunkSize })).features).toEqual(features);
    }),
    { numRuns: 60 },
  ));

it("writes the same bytes wherever the batches are cut", () => {
  const row = fc.dictionary(fc.constantFrom("a", "b", "a long name", "a long name too"), fc.oneof(text, number));
  const points = fc.oneof(...[[], [ordinate], [fc.constant(NaN), ordinate]].flatMap((e) => geometries(e).slice(0, 2)));
  const mixed = fc.array(fc.tuple(fc.option(points), row).map((pair) => feature(...pair)));
  return fc.assert(
    fc.asyncProperty(mixed, fc.integer({ min: 1, max: 4 }), async (features, batchSize) => {
      const [whole, cut] = [await write(features), await write(features, { batchSize })];
      for (const part of ["shp", "shx", "dbf"]) expect(partOf(cut.path, part)).toEqual(partOf(whole.path, part));
      expect((await read(cut.path)).features).toHaveLength(features.length);
    }),
    { numRuns: 30 },
  );
});
