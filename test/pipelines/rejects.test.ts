import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { run } from "../../index.js";
import { datumflow, folder } from "../support/cli.js";
import { contents, parcel, parcels, readJson, readLines, REPROJECT, TO_UTM, tree } from "../support/jobs.js";

const BASE = {
  input: "in.geojson",
  stages: REPROJECT,
  output: "out.geojson",
  onError: "skip",
  overwrite: true,
  workers: 0,
};
const job = (baseDir, config) => run({ ...BASE, ...config }, { baseDir });

it("sets a feature aside whole, with its place and reason, and takes it back mended", () => {
  const cwd = folder({
    "in.geojson": parcels(40, { bad: [3, 31] }).replace(
      '{"type":"Feature","properties":{"id":31',
      '{"type":"Feature","own":1.50,"properties":{"id":31',
    ),
  });
  const flags = [...TO_UTM, "--on-error", "skip", "--chunk-size", "900", "--report", "report.json"];
  expect(datumflow(["convert", "in.geojson", "out.geojson", ...flags], { cwd }).status).toBe(3);
  expect(readJson(cwd, "report.json").counts).toEqual({ read: 40, written: 38, rejected: 2, filtered: 0 });
  const rejects = readLines(cwd, "out.rejects.ndjson");
  expect(rejects).toMatchObject(
    [3, 31].map((id) => ({
      ...parcel(id, { offGrid: true }),
      rejected: { file: "in.geojson", feature: id, line: id + 1, stage: "reproject" },
    })),
  );
  expect(contents(cwd)["out.rejects.ndjson"]).toContain('"own":1.50');

  const mended = rejects.map((one) => JSON.stringify({ ...one, geometry: parcel(one.properties.id).geometry }));
  writeFileSync(join(cwd, "mended.ndjson"), mended.join("\n"));
  writeFileSync(join(cwd, "clean.geojson"), parcels(3));
  const convert = (input) =>
    JSON.parse(datumflow(["convert", input, "-", "--output-format", "geojson", ...TO_UTM], { cwd }).stdout).features;
  expect(convert("mended.ndjson")[0]).toEqual(convert("clean.geojson")[2]);
});

it("keeps the text of a row that cannot be read", async () => {
  const dir = folder({ "in.csv": "x,y,name\n3500000,5500000,a\n35OOOOO,5500000,b\n3500001,5500001,c\n" });
  await job(dir, { input: { path: "in.csv", crs: "EPSG:31467" }, rejects: "bad/{name}.ndjson" });
  expect(readLines(dir, "bad/in.ndjson")).toMatchObject([
    { properties: { name: "b" }, rejected: { line: 3, text: "35OOOOO,5500000,b" } },
  ]);
});

it("gathers the rejects of all inputs in their order, and removes those of an earlier run", async () => {
  const dir = folder({ "in/a.geojson": parcels(900, { bad: [900] }), "in/b.geojson": parcels(9, { bad: [2] }) });
  const config = { input: "in/*.geojson", output: "out/{name}.csv", rejects: "rejects.ndjson" };
  await job(dir, config);
  expect(readLines(dir, "rejects.ndjson").map(({ rejected }) => rejected.feature)).toEqual([900, 2]);
  for (const name of ["a", "b"]) writeFileSync(join(dir, `in/${name}.geojson`), parcels(1));
  expect((await job(dir, config)).status).toBe("done");
  expect(tree(dir)).not.toContain("rejects.ndjson");
});

it.each([
  [2, "done-with-rejects"],
  [1, "failed"],
  ["4%", "done-with-rejects"],
  ["3.9%", "failed"],
])("with 2 rejects in 50 and maxRejects %s is %s", async (maxRejects, status) => {
  const dir = folder({ "in.geojson": parcels(50, { bad: [1, 2] }), "out.geojson": "old" });
  const report = await job(dir, { maxRejects, chunkSize: 500 }).catch((error) => error.report);
  expect(report.status).toBe(status);
  expect(contents(dir)["out.geojson"] === "old").toBe(status === "failed");
});

it("counts filtered features beside the others", async () => {
  const dir = folder({ "in.geojson": parcels(20, { bad: [20] }) });
  const stages = [...REPROJECT, { clip: { bbox: [0, 0, 1, 1] } }];
  expect((await job(dir, { stages })).counts).toEqual({ read: 20, written: 0, rejected: 1, filtered: 19 });
});

it.each([
  ["in.geojson", parcels(300).slice(0, -2000)],
  ["in.geojson.gz", gzipSync(parcels(300)).subarray(0, -20)],
  ["in.csv", 'x,y,name\n3500000,5500000,a\n3500000,5500000,"b'],
])("fails on a truncated %s although it skips bad features", (name, content) => {
  const cwd = folder({ [name]: content, "out.ndjson": "old" });
  const flags = ["--from", "EPSG:31467", ...TO_UTM, "--on-error", "skip", "--overwrite", "--chunk-size", "2000"];
  const { status, stderr } = datumflow(["convert", name, "out.ndjson", ...flags], { cwd });
  expect([status, tree(cwd), contents(cwd)["out.ndjson"]]).toEqual([1, [name, "out.ndjson"], "old"]);
  expect(stderr).toContain(`error: ${name}`);
});
