import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { geojson } from "flatgeobuf";
import { describe, expect, it } from "vitest";
import { convert } from "../../support/run.js";
import { codesOf, collection, feature, grid, point, read, written } from "../typed-table/support.js";

const CSV = `x,y,small,big,real,flag,text
500000,5500000,-7,9007199254740993,1234.5,1,Grüße
500900,5500100,,,0.1,,
500100,5500900,3,4,,0,marker`;

async function source() {
  const types = { small: "integer", big: "integer", real: "real", flag: "boolean" };
  return written(CSV, "fgb", { name: "in.csv", input: { crs: "EPSG:25832", types } });
}

function replace(path, old, bytes) {
  const file = readFileSync(path);
  file.set(bytes, file.indexOf(old));
  writeFileSync(path, file);
}

const double = (number) => Buffer.from(Float64Array.of(number).buffer);

describe("FlatGeobuf to itself", () => {
  it.each([true, false])("gives the bytes that decoded attributes give, with index: %s", async (index) => {
    const { dir, path } = await source();
    replace(path, double(1234.5), double(NaN));
    const [copied, decoded] = ["copied.fgb", "decoded.fgb"].map((name) => join(dir, name));
    const reproject = { reproject: { to: "EPSG:25833" } };
    const report = await convert(path, { path: copied, index }, { stages: [reproject] });
    const keepAll = { select: { keep: ["small", "big", "real", "flag", "text"] } };
    await convert(path, { path: decoded, index }, { stages: [reproject, keepAll] });
    expect(readFileSync(copied).equals(readFileSync(decoded))).toBe(true);
    expect(codesOf(report)).toEqual(["non-finite-number"]);
    const { features, warnings } = await read(copied);
    expect(features.find(({ properties }) => properties.small === -7).properties).toMatchObject({
      real: null,
      text: "Grüße",
    });
    expect(warnings).toEqual([]);
  });

  it.each([
    ["all rows", {}],
    ["a filter", { stages: [{ filter: { where: "n > 7" } }] }],
  ])("keeps the order of an index, and indexes the new places of %s", async (_case, options) => {
    const { dir, path } = await written(collection(grid(3000), "EPSG:4326"), "fgb");
    const out = join(dir, "moved.fgb");
    const stages = [{ reproject: { to: "EPSG:3857" } }, ...(options.stages ?? [])];
    await convert(path, out, { chunkSize: 4096, stages });
    const numbers = (features) => features.map(({ properties }) => properties.n);
    const { features } = await read(out);
    expect(numbers(features)).toEqual(numbers((await read(path)).features).filter((n) => !options.stages || n > 7));
    const found = [];
    const rect = { minX: 1e6, minY: 2e6, maxX: 4e6, maxY: 5e6 };
    for await (const one of geojson.deserialize(new Uint8Array(readFileSync(out)), { rect })) found.push(one);
    const isInside = ([x, y]) => x > rect.minX && x < rect.maxX && y > rect.minY && y < rect.maxY;
    expect(numbers(found)).toEqual(numbers(features.filter(({ geometry }) => isInside(geometry.coordinates))));
    expect(found.length).toBeGreaterThan(100);
  });

  it.each([true, false])("starts afresh if a late feature does not suit the header, with index: %s", async (index) => {
    const source = Array.from({ length: 200 }, (_, n) => feature(point(n, n, n + 0.25), { n, text: "marker" }));
    const { dir, path } = await written(collection(source, "EPSG:4326"), "fgb");
    replace(path, double(150.25), double(NaN));
    const [copied, decoded] = ["copied.fgb", "decoded.fgb"].map((name) => join(dir, name));
    const report = await convert(path, { path: copied, index }, { chunkSize: 1024 });
    await convert(path, { path: decoded, index }, { stages: [{ select: { keep: ["n", "text"] } }] });
    expect(codesOf(report)).toContain("missing-z");
    expect(readFileSync(copied).equals(readFileSync(decoded))).toBe(true);
    expect((await read(copied)).features.find(({ properties }) => properties.n === 150).geometry).toEqual(
      point(150, 150, 0),
    );
  });

  it("still rejects text that is not UTF-8", async () => {
    const { dir, path } = await source();
    replace(path, "marker", [0x6d, 0xfc]);
    await expect(convert(path, join(dir, "copy.fgb"))).rejects.toMatchObject({ code: "bad-encoding" });
  });
});
