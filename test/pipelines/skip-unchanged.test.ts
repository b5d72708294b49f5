import { appendFileSync, copyFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { run } from "../../index.js";
import { folder, ROOT } from "../support/cli.js";
import { geoTiff } from "../support/grids.js";
import { deformationModel } from "../support/json-grids.js";
import { contents, parcels, readJson, REPROJECT } from "../support/jobs.js";

const STAGES = [{ reproject: { to: "EPSG:25832", grid: "own.gsb" } }];
const BASE = {
  input: "in/*.geojson",
  stages: STAGES,
  output: "out/{name}.shp",
  skipUnchanged: true,
  overwrite: true,
  workers: 0,
};

async function statuses(baseDir, config) {
  const report = await run({ ...BASE, ...config }, { baseDir }).catch((error) => error.report);
  return report.inputs.map(({ status }) => status);
}

async function afterFirstRun(config) {
  const dir = folder({ "in/a.geojson": parcels(2), "in/b.geojson": parcels(3) });
  copyFileSync(join(ROOT, "data/BETA2007.gsb"), join(dir, "own.gsb"));
  expect(await statuses(dir, config)).toEqual(["done", "done"]);
  return dir;
}

it.each([
  ["nothing has changed", () => undefined, ["skipped", "skipped"]],
  ["an input was only touched", (dir) => utimesSync(join(dir, "in/a.geojson"), 1, 1), ["skipped", "skipped"]],
  [
    "an input has changed",
    (dir) => writeFileSync(join(dir, "in/b.geojson"), parcels(3).replace("Flurstück 1", "Flurstück 9")),
    ["skipped", "done"],
  ],
  ["a part of an output has gone", (dir) => rmSync(join(dir, "out/a.dbf")), ["done", "skipped"]],
  ["an output was edited", (dir) => appendFileSync(join(dir, "out/b.prj"), " "), ["skipped", "done"]],
  ["the state is damaged", (dir) => writeFileSync(join(dir, "out/.a.shp.datumflow.json"), "{"), ["done", "skipped"]],
  ["the grid has changed", (dir) => appendFileSync(join(dir, "own.gsb"), " "), ["done", "done"]],
])("when %s", async (_name, change, expected) => {
  const dir = await afterFirstRun();
  change(dir);
  expect(await statuses(dir)).toEqual(expected);
});

it("runs again after a change of the config, but not of how it is scheduled", async () => {
  const dir = await afterFirstRun();
  expect(await statuses(dir, { concurrency: 1, chunkSize: 99, overwrite: false })).toEqual(["skipped", "skipped"]);
  expect(await statuses(dir, { stages: REPROJECT })).toEqual(["done", "done"]);
});

it("redoes a merged output when any of its inputs has changed", async () => {
  const config = { output: "all.geojson" };
  const dir = await afterFirstRun(config);
  expect(await statuses(dir, config)).toEqual(["skipped", "skipped"]);
  rmSync(join(dir, "in/a.geojson"));
  expect(await statuses(dir, config)).toEqual(["done"]);
  expect(readJson(dir, "all.geojson").features).toHaveLength(3);
});

it("resumes after a failure, and goes on telling of rejects", async () => {
  const dir = folder({ "in/a.geojson": parcels(9, { bad: [1] }), "in/b.geojson": "{" });
  const config = { stages: REPROJECT, onError: "skip" };
  expect(await statuses(dir, config)).toEqual(["done-with-rejects", "failed"]);
  writeFileSync(join(dir, "in/b.geojson"), parcels(1));
  const report = await run({ ...BASE, ...config }, { baseDir: dir });
  expect(report).toMatchObject({
    status: "done-with-rejects",
    inputs: [{ status: "skipped", earlierCounts: { rejected: 1 } }, { status: "done" }],
  });
  expect(Object.keys(contents(dir))).toContain("out/a.rejects.ndjson");
});

it("counts the grids of a deformation model, and reports them", async () => {
  const lattice = { west: 165, south: -48, step: 1, columns: 16, rows: 17, bands: ["vertical_offset"] };
  const rise = (metres) => geoTiff({ ...lattice, at: () => [metres], items: { TYPE: "DEFORMATION_MODEL" } });
  const dir = folder({
    "a.csv": "x,y,z\n174.8,-41.3,10\n",
    "model.json": JSON.stringify(deformationModel([165, -48, 180, -32], [["up.tif", "vertical", "constant", {}]])),
    "up.tif": rise(1),
  });
  const config = {
    input: { path: "a.csv", crs: "EPSG:4959", epoch: 2016 },
    stages: [{ reproject: { to: "EPSG:7907", grid: "model.json" } }],
    output: "out.csv",
  };
  const { inputs } = await run({ ...BASE, ...config }, { baseDir: dir });
  expect(inputs[0].operations[0].grids.map(({ name }) => name)).toEqual(["model.json", "up.tif"]);
  expect(await statuses(dir, config)).toEqual(["skipped"]);
  writeFileSync(join(dir, "up.tif"), rise(2));
  expect(await statuses(dir, config)).toEqual(["done"]);
});
