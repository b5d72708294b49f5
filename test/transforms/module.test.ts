import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { defineStage, run } from "../../index.js";
import { refuseModules } from "../../pipelines/queue/confine.js";
import { datumflow, folder } from "../support/cli.js";
import { parcels, readJson, readLines, REPROJECT } from "../support/jobs.js";

const corners = defineStage({
  name: "corners",
  async transform({ properties, geometry }) {
    await setImmediate();
    if (properties.id === 2) return [];
    const point = (coordinates, corner) => ({
      type: "Feature",
      properties: { ...properties, corner },
      geometry: { type: "Point", coordinates },
    });
    return geometry.coordinates[0].slice(0, 4).map(point);
  },
});

test("a module runs in the workers, async and with its options", () => {
  const cwd = folder({
    "in.geojson": parcels(400),
    "own.mjs": `import { isMainThread } from "node:worker_threads";
      export default async (feature, { word }) => {
        await new Promise(setImmediate);
        return { ...feature, properties: { id: feature.properties.id, word, isMainThread } };
      };`,
    "p.yaml": "input: in.geojson\nstages:\n  - module: { path: own.mjs, options: { word: hello } }\noutput: out.ndjson",
  });
  expect(datumflow(["run", "p.yaml", "--workers", "2", "--chunk-size", "2000"], { cwd }).status).toBe(0);
  const rows = readLines(cwd, "out.ndjson").map(({ properties }) => properties);
  expect(rows.map(({ id, word }) => [id, word])).toEqual(Array.from({ length: 400 }, (_, i) => [i + 1, "hello"]));
  expect(rows.some(({ isMainThread }) => !isMainThread)).toBe(true);
});

test.each([
  [undefined, /no such module/],
  ["export default {", /cannot be loaded/],
  ["export const transform = (feature) => feature;", /default export is no stage/],
])("a module that is no stage fails during planning: %s", (text, message) => {
  const config = JSON.stringify({ input: "in.geojson", stages: [{ module: { path: "own.mjs" } }], output: "out.csv" });
  const cwd = folder({ "in.geojson": parcels(1), "p.json": config, ...(text && { "own.mjs": text }) });
  expect(datumflow(["run", "p.json"], { cwd })).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test("a queue worker refuses a module, also among an output's stages", () => {
  const queued = (stages, own) => ({ settings: { stages }, group: { specs: [], merged: [{ stages: own }] } });
  const module = [{ module: { path: "own.mjs" } }];
  expect(() => refuseModules(queued(REPROJECT, REPROJECT))).not.toThrow();
  expect(() => refuseModules(queued(module, []))).toThrow(/--allow-modules/);
  expect(() => refuseModules(queued([], module))).toThrow(/--allow-modules/);
});

test("several features for one are filtered one by one, rejected together, and counted", async () => {
  const baseDir = folder({ "in.geojson": parcels(30, { bad: [5] }) });
  const any = [{ id: { gt: 3 } }, { id: 1, corner: { gt: 1 } }];
  const stages = [corners, { filter: { any } }, ...REPROJECT];
  const { counts } = await run({ input: "in.geojson", stages, output: "out.geojson", onError: "skip" }, { baseDir });
  // Parcel 1 keeps two corners, 2 and 3 none, and 5 is off the grid.
  expect(counts).toEqual({ read: 30, added: 1 + 26 * 3, written: 2 + 26 * 4, filtered: 2, rejected: 1 });
  const kept = readJson(baseDir, "out.geojson").features.map(({ properties: { id, corner } }) => `${id}.${corner}`);
  expect(kept.slice(0, 7)).toEqual(["1.2", "1.3", "4.0", "4.1", "4.2", "4.3", "6.0"]);
  expect(readLines(baseDir, "out.rejects.ndjson")).toMatchObject([{ geometry: { type: "Polygon" } }]);
});

test.each(["gpkg", "fgb", "shp", "csv", "geojson"])("pieces go from .%s into the same format", async (extension) => {
  const baseDir = folder({ "first.geojson": parcels(9) });
  await run({ input: "first.geojson", output: { path: `in.${extension}` } }, { baseDir });
  const [input, outputs] = [`in.${extension}`, [`a/out.${extension}`, `b/out.${extension}`]];
  const numbered = defineStage({
    name: "twice",
    transform: (feature) => [1, 2].map((copy) => ({ ...feature, properties: { ...feature.properties, copy } })),
  });
  await run({ input, stages: [numbered], output: outputs[0] }, { baseDir });
  await run({ input, stages: [numbered], output: outputs[1], chunkSize: 300 }, { baseDir });
  expect(readFileSync(join(baseDir, outputs[0])).equals(readFileSync(join(baseDir, outputs[1])))).toBe(true);
  await run({ input: outputs[0], output: "back.ndjson" }, { baseDir });
  const pairs = readLines(baseDir, "back.ndjson").map(({ properties: { name, copy } }) => `${name} ${copy}`);
  const expected = Array.from({ length: 18 }, (_, i) => `Flurstück ${(i >> 1) + 1} ${(i % 2) + 1}`);
  expect(pairs.sort()).toEqual(expected);
});
