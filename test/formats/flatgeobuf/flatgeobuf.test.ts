import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { geojson } from "flatgeobuf";
import { expect, it, onTestFinished, vi } from "vitest";
import { folder } from "../../support/cli.js";
import { collection, feature, GEOMETRIES, grid, point, read, written } from "../typed-table/support.js";

const numbers = (features) => features.map(({ properties }) => properties.n);

async function all(features) {
  const found = [];
  for await (const one of features) found.push(one);
  return found;
}

/** The file with another count in its header. */
function claiming(path, count, claimed) {
  const bytes = readFileSync(path);
  const stored = Buffer.alloc(8);
  stored.writeUInt32LE(count);
  bytes.writeBigUInt64LE(BigInt(claimed), bytes.indexOf(stored));
  writeFileSync(path, bytes);
  return path;
}

it("is read by the format's own library, and reads what that writes", async () => {
  const source = GEOMETRIES.map((geometry, n) => feature(geometry, { n, text: `ü${n}`, flag: n > 2 }));
  const plain = (features) => features.map(({ geometry, properties }) => ({ geometry, properties }));
  const { path } = await written(source, "fgb", { index: false });
  expect(plain(await all(geojson.deserialize(new Uint8Array(readFileSync(path)))))).toEqual(plain(source));
  const dir = folder({ "theirs.fgb": geojson.serialize({ type: "FeatureCollection", features: source }) });
  expect(plain((await read(join(dir, "theirs.fgb"))).features)).toEqual(plain(source));
});

it.each([1, 16, 17, 3000])("lets a web map find a box among %i features by ranges", async (count) => {
  const source = grid(count);
  const bytes = readFileSync((await written(source, "fgb")).path);
  vi.stubGlobal("fetch", async (_url, { headers }) => {
    const [first, last] = new Headers(headers).get("range").match(/\d+/g).map(Number);
    return new Response(bytes.subarray(first, last + 1), { status: 206 });
  });
  onTestFinished(() => void vi.unstubAllGlobals());
  const found = await all(geojson.deserialize("stub:out.fgb", { rect: { minX: 0, minY: 0, maxX: 40.5, maxY: 60.5 } }));
  const inside = source.filter(({ geometry: { coordinates } }) => coordinates[0] < 40.5 && coordinates[1] < 60.5);
  expect(numbers(found).sort((a, b) => a - b)).toEqual(numbers(inside));
});

it("gives up the index rather than a feature without a geometry, unless the index was asked for", async () => {
  const source = [...grid(40), feature(null, { n: 40 }), feature({ type: "Polygon", coordinates: [] }, { n: 41 })];
  const { path, warnings } = await written(collection(source, "EPSG:4326"), "fgb");
  expect(warnings.sort()).toEqual(["empty-geometry", "index-omitted"]);
  expect(numbers((await read(path)).features)).toEqual(numbers(source));
  await expect(written(source, "fgb", { index: true })).rejects.toMatchObject({ code: "null-geometry" });
});

it("warns when it gives flat features the height that the header promises", async () => {
  const source = collection([feature(point(1, 2)), feature(point(1, 2, 3))], "EPSG:4326");
  const { path, warnings } = await written(source, "fgb", { index: false });
  expect(warnings).toEqual(["missing-z"]);
  expect((await read(path)).features.map(({ geometry }) => geometry)).toEqual([point(1, 2, 0), point(1, 2, 3)]);
});

it("keeps ids in a column", async () => {
  const { path } = await written([feature(point(1, 2), { id: 5 }, "a")], "fgb");
  expect((await read(path)).features[0].properties).toEqual({ feature_id: "a", id: 5 });
});

it("does not trust the header's count", async () => {
  const plain = async (claimed) => claiming((await written(grid(77), "fgb", { index: false })).path, 77, claimed);
  const low = await read(await plain(3));
  expect([low.features.length, low.warnings]).toEqual([77, ["wrong-count"]]);
  expect((await read(await plain(0))).features).toHaveLength(77);
  await expect(read(await plain(78))).rejects.toMatchObject({ code: "truncated" });
  const indexed = claiming((await written(grid(77), "fgb")).path, 77, 2n ** 62n);
  await expect(read(indexed)).rejects.toMatchObject({ code: "truncated" });
});

it.each([true, false])("fails wherever it is cut (index: %s)", async (index) => {
  const { path } = await written("x,y\n1,2\n3,4\n", "fgb", { name: "in.csv", index });
  const bytes = readFileSync(path);
  for (let size = 4; size < bytes.length; size += 4) {
    writeFileSync(path, bytes.subarray(0, size));
    await expect(read(path), `${size} bytes`).rejects.toMatchObject({ code: "truncated" });
  }
});
