import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { sameCrs } from "../../../src/crs/compare.js";
import { parseCrs } from "../../../src/crs/parse.js";
import { convert } from "../../support/run.js";
import { collection, feature, FORMATS, GEOMETRIES, grid, point, read, written } from "./support.js";

function geometries(dimensions) {
  const ordinate = fc.double({ min: -1e7, max: 1e7, noNaN: true }).map((value) => value + 0);
  const position = fc.array(ordinate, { minLength: dimensions, maxLength: dimensions });
  const some = (item, minLength = 1) => fc.array(item, { minLength, maxLength: minLength + 2 });
  const line = some(position, 2);
  const polygon = some(some(position, 3).map((ring) => [...ring, ring[0]]));
  const simple = Object.entries({ Point: position, LineString: line, Polygon: polygon }).flatMap(([type, one]) => [
    fc.record({ type: fc.constant(type), coordinates: one }),
    fc.record({ type: fc.constant(`Multi${type}`), coordinates: some(one) }),
  ]);
  const group = (member) => fc.record({ type: fc.constant("GeometryCollection"), geometries: some(member) });
  return fc.oneof(...simple, group(fc.oneof(...simple, group(simple[2]))));
}

const properties = fc.record({
  'a "b"; --': fc.option(fc.string({ unit: "binary" })),
  whole: fc.option(fc.maxSafeInteger()),
  real: fc.option(fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0)),
  flag: fc.option(fc.boolean()),
  nested: fc.option(fc.array(fc.string())),
});

describe.each(FORMATS)(".%s", (extension) => {
  it("gives back the features that were written", async () => {
    const layers = fc.constantFrom(2, 3).chain((n) => fc.array(fc.tuple(fc.option(geometries(n)), properties)));
    await fc.assert(
      fc.asyncProperty(layers, async (rows) => {
        const source = rows.map(([geometry, values]) => feature(geometry, values));
        const { features } = await read((await written(source, extension, { index: false })).path);
        expect(features.map((one) => [one.geometry, one.properties])).toEqual(rows);
      }),
      { numRuns: 25 },
    );
  });

  it("keeps every type of geometry with the index too", async () => {
    const { path } = await written(
      GEOMETRIES.map((geometry, n) => feature(geometry, { n })),
      extension,
    );
    const { features } = await read(path);
    expect(features.sort((a, b) => a.properties.n - b.properties.n).map((one) => one.geometry)).toEqual(GEOMETRIES);
  });

  it("keeps measures, dates and 64-bit integers", async () => {
    const text = `WKT,day,at,big\nPOINT ZM (1 2 3 4),2024-02-29,2024-02-29T10:00:00Z,-9223372036854775808\n`;
    const input = { types: { day: "date", at: "datetime", big: "integer" } };
    const { path, dir } = await written(text, extension, { name: "in.csv", input });
    expect((await read(path)).layer.fields.map(({ type }) => type)).toEqual(["date", "datetime", "integer"]);
    await convert(path, { path: join(dir, "back.csv"), geometry: "wkt" });
    expect(readFileSync(join(dir, "back.csv"), "utf8").replaceAll('"', "")).toBe(text);
  });

  it("writes as text, with a warning, what no type holds", async () => {
    const source = collection([
      feature(point(500000, 5500000), { a: 1, b: "BIG" }),
      feature(point(500000, 5500000), { a: "x", b: 1 }),
    ]);
    const { path, warnings } = await written(source.replace('"BIG"', "123456789012345678901"), extension);
    expect(warnings).toEqual(["field-as-text", "field-as-text"]);
    expect((await read(path)).features[0].properties).toEqual({ a: "1", b: "123456789012345678901" });
  });

  it.each(["EPSG:31467", "EPSG:4979", "EPSG:25832+7837", "EPSG:9000@2021.5", "+proj=tmerc +lon_0=8.1 +ellps=GRS80"])(
    "states %s",
    async (crs) => {
      const { layer, warnings } = await read((await written(grid(1), extension, { input: { crs } })).path);
      expect([sameCrs(layer.crs, parseCrs(crs)), layer.epoch, warnings]).toEqual([true, parseCrs(crs).epoch, []]);
    },
  );

  it("states no CRS where none is known", async () => {
    const { layer } = await read((await written("x,y\n1,2\n", extension, { name: "in.csv" })).path);
    expect(layer.crsText).toBeUndefined();
  });

  it.each([true, false])("is sampled from end to end (index: %s)", async (index) => {
    const { features, sample } = await read((await written(grid(6000), extension, { index })).path);
    const places = new Map(features.map(({ properties }, place) => [properties.n, place]));
    const sampled = sample.map(({ properties }) => places.get(properties.n));
    expect(new Set(sampled).size).toBe(sampled.length);
    expect(sampled.length).toBeLessThan(4000);
    expect(new Set(sampled.map((place) => Math.floor(place / 1000))).size).toBe(6);
  });
});
