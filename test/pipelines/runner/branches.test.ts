import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../../../index.js";
import { datumflow, folder } from "../../support/cli.js";
import { parcels, readJson, readLines, REPROJECT } from "../../support/jobs.js";

const TO_WEB = [{ select: { keep: ["id"] } }, { reproject: { to: "EPSG:4326" } }];
const FEW = [{ filter: { where: { id: { lt: 4 } } } }];

function folderWith(text) {
  const baseDir = folder();
  writeFileSync(join(baseDir, "in.geojson"), text);
  return baseDir;
}

test("each output equals that of a job of its own, whatever the chunks", async () => {
  const baseDir = folderWith(parcels(60));
  const lists = [REPROJECT, TO_WEB, FEW, undefined];
  const output = lists.map((stages, index) => ({ path: `together/${index}.geojson`, stages }));
  const report = await run({ input: "in.geojson", output, chunkSize: 700 }, { baseDir });
  for (const [index, stages] of lists.entries()) {
    await run({ input: "in.geojson", stages, output: `alone/${index}.geojson` }, { baseDir });
    const [together, alone] = ["together", "alone"].map((dir) => readFileSync(join(baseDir, dir, `${index}.geojson`)));
    expect(together.equals(alone)).toBe(true);
  }
  const [{ branches, operations, counts }] = report.inputs;
  expect(counts).toEqual({ read: 60, written: 60, rejected: 0, filtered: 0 });
  expect(branches.map(({ targetCrs, written }) => [targetCrs.code, written])).toEqual([
    ["EPSG:25832", 60],
    ["EPSG:4326", 60],
    ["EPSG:31467", 3],
  ]);
  expect(operations).toContainEqual(expect.objectContaining({ code: "EPSG:15948", branch: 0 }));
});

test("what one output's stages reject is missing from all", async () => {
  const baseDir = folderWith(parcels(30, { bad: [7] }));
  const output = ["plain.geojson", { path: "utm.geojson", stages: REPROJECT }];
  await expect(run({ input: "in.geojson", output }, { baseDir })).rejects.toMatchObject({ fault: { feature: 7 } });
  const { counts } = await run({ input: "in.geojson", output, onError: "skip" }, { baseDir });
  expect(counts).toEqual({ read: 30, written: 29, rejected: 1, filtered: 0 });
  expect(readJson(baseDir, "plain.geojson").features).toHaveLength(29);
  expect(readLines(baseDir, "plain.rejects.ndjson")).toMatchObject([{ rejected: { stage: "reproject", feature: 7 } }]);
});

test("a merged output has its stages applied to each input", async () => {
  const baseDir = folderWith(parcels(5));
  writeFileSync(join(baseDir, "io.geojson"), parcels(5));
  const output = [{ path: "few.ndjson", stages: [...FEW, ...TO_WEB] }, "{name}.csv"];
  await run({ input: "i?.geojson", output }, { baseDir });
  const features = readLines(baseDir, "few.ndjson");
  expect(features.map(({ properties }) => properties.id)).toEqual([1, 2, 3, 1, 2, 3]);
  expect(features[5].geometry.coordinates[0][0][0]).toBeLessThan(10);
});

test("a mistake in an output's stages is placed, and the summary names their operation", () => {
  const cwd = folderWith(parcels(5));
  const runWith = (stages) => {
    writeFileSync(join(cwd, "p.yaml"), `input: in.geojson\noutput:\n  - path: a.csv\n    stages: ${stages}\n`);
    return datumflow(["run", "p.yaml"], { cwd }).stderr;
  };
  expect(runWith("[reprojekt]")).toMatch(/line 4.*Unknown stage/s);
  expect(runWith("[{ reproject: { too: 25832 } }]")).toMatch(/line 4.*too/s);
  expect(runWith("[{ reproject: { to: 25832 } }, { filter: { where: { id: 1 } } }]")).toMatch(
    /a.csv \(1 feature\).*EPSG:25832.*operation: .*EPSG:15948/s,
  );
});
