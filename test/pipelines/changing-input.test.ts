import { readFileSync, renameSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { expect, it } from "vitest";
import { read, run, write } from "../../index.js";
import { folder } from "../support/cli.js";
import { parcels, tree } from "../support/jobs.js";
import { convert } from "../support/run.js";

const CHANGED = { code: "input-changed" };
const rewrite = (path) => {
  writeFileSync(path, readFileSync(path));
  utimesSync(path, 1e9, 1e9);
};

async function expectRefused(baseDir, input, change) {
  const before = tree(baseDir);
  const config = { input, output: "out.ndjson", overwrite: true, onError: "skip", chunkSize: 1000, workers: 0 };
  let changes = 0;
  const onProgress = () => changes++ === 0 && change();
  await expect(run(config, { baseDir, onProgress })).rejects.toMatchObject(CHANGED);
  expect([tree(baseDir), readFileSync(join(baseDir, "out.ndjson"), "utf8")]).toEqual([before, "old"]);
}

it.each([
  ["in.csv", "in.csv"],
  ["in.csv", "in.prj"],
  ["in.geojson.gz", "in.geojson.gz"],
  ["in.shp", "in.dbf"],
  ["in.zip", "in.zip"],
  ["in.gpkg", "in.gpkg"],
  ["in.fgb", "in.fgb"],
])("a run on %s fails if %s is rewritten at the same size", async (input, changed) => {
  const dir = folder({ "a.json": parcels(30), "out.ndjson": "old" });
  await convert(join(dir, "a.json"), join(dir, input));
  await expectRefused(dir, input, () => rewrite(join(dir, changed)));
});

it("a merge fails if an input is exchanged between its planning and its turn", async () => {
  const dir = folder({ "a.json": parcels(3), "b.json": parcels(3), "out.ndjson": "old" });
  await expectRefused(dir, "*.json", () => {
    writeFileSync(join(dir, "new"), parcels(4));
    renameSync(join(dir, "new"), join(dir, "b.json"));
  });
});

it("a stream fails too", async () => {
  const dir = folder({ "a.json": parcels(9000) });
  async function* changing(batches) {
    for await (const batch of batches) yield (rewrite(join(dir, "a.json")), batch);
  }
  await expect(pipeline(read(join(dir, "a.json")), changing, write(join(dir, "b.json")))).rejects.toMatchObject(
    CHANGED,
  );
  expect(tree(dir)).not.toContain("b.json");
});
