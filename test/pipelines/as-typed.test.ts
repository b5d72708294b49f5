// Configs, sidecars and command lines as people type and save them.
import { join } from "node:path";
import { expect, it } from "vitest";
import { run } from "../../index.js";
import { datumflow, folder } from "../support/cli.js";
import { contents, parcels, readLines, TO_UTM, tree } from "../support/jobs.js";

const POINTS = "id,x,y\n1,3534100.12,5686200.48\n";
const FROM_GK = ["--from", "EPSG:31467"];
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

it("reads YAML's numbers, words and gaps as the key means them", async () => {
  const yaml = `version: "1"
input: { path: points.csv, crs: 31467 }
stages: [{ reproject: { to: 25832, accuracy: "1" } }]
output: { path: old.csv, overwrite: yes }
report:
`;
  const report = await run(join(folder({ "points.csv": POINTS, "old.csv": "old", "job.yaml": yaml }), "job.yaml"));
  expect(report.inputs[0]).toMatchObject({ crs: { code: "EPSG:31467" }, targetCrs: { code: "EPSG:25832" } });
});

it.each([
  [{ precision: 2 }, 'under "output"'],
  [{ output: { path: "b.csv", onError: "skip" } }, "at the top"],
  [{ stages: [{ reproject: { from: "EPSG:31467", to: "EPSG:25832" } }] }, 'input\'s "crs"'],
  [{ output: "utm/" }, "{name}.geojson"],
])("says where %j belongs", async (keys, advice) => {
  await expect(run({ input: "a.csv", output: "b.csv", ...keys })).rejects.toThrow(advice);
});

it("reads a table's .prj and .csvt in UTF-16", async () => {
  const baseDir = folder({
    "a.csv": POINTS,
    "a.prj": utf16("EPSG:31467"),
    "a.csvt": utf16("Integer,CoordX,CoordY\r\n"),
  });
  const { inputs } = await run({ input: "a.csv", output: "b.ndjson" }, { baseDir });
  expect(inputs[0].crs.code).toBe("EPSG:31467");
  expect(contents(baseDir)["b.ndjson"]).toContain('"id":1}');
});

it("takes a point list under any extension, and piped text, for CSV", async () => {
  const cwd = folder({ "a.koo": "17 3534100.12 5686200.48\n" });
  await run({ input: { path: "a.koo", x: 2, y: 3 }, output: "b.koo" }, { baseDir: cwd });
  expect(contents(cwd)["b.koo"]).toBe("17 3534100.12 5686200.48\n");
  expect(datumflow(["convert", "-", "-", "--output-format", "csv"], { input: POINTS }).stdout).toBe(POINTS);
});

it("`point` reads lines in UTF-16 and in a code page, and passes their text on", () => {
  const line = "3534100.12 5686200.48 Böschung\r\n";
  for (const input of [utf16(line), Buffer.from(line, "latin1")]) {
    expect(datumflow(["point", ...FROM_GK, ...TO_UTM], { input }).stdout).toMatch(
      /^534012\.\d+ 5684365\.\d+ Böschung\n$/,
    );
  }
});

it("advises quotes where the shell has expanded a glob", () => {
  const { status, stderr } = datumflow(["convert", "a.shp", "b.shp", "all.geojson"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('"gk/*.shp"')]);
});

it("names the input that a warning is about", () => {
  const cwd = folder({ "a.geojson": parcels(1), "b.geojson": Buffer.from(parcels(1), "latin1") });
  expect(datumflow(["convert", "*.geojson", "out/{name}.geojson"], { cwd }).stderr).toContain("warning: b.geojson: ");
});

it("gives the output the flags that the input has no use for, and warns of those that neither has", () => {
  const cwd = folder({ "a.geojson": parcels(1) });
  const { stdout, stderr } = datumflow(
    ["convert", "a.geojson", "-", "--output-format", "csv", "--delimiter", ";", "--x", "RW"],
    { cwd },
  );
  expect(stdout).toMatch(/^WKT;id;name\n/);
  expect(stderr).toContain("no use for `x`.");
  datumflow(["convert", "a.geojson", "a.gpkg", "--layer", "lots"], { cwd });
  expect(JSON.parse(datumflow(["info", "a.gpkg", "--json"], { cwd }).stdout).layer).toBe("lots");
});

it("warns where a code page is asked for and the text is UTF-8", async () => {
  const baseDir = folder({ "a.geojson": parcels(1) });
  await run({ input: "a.geojson", output: "a.shp" }, { baseDir });
  for (const path of ["a.geojson", "a.shp"]) {
    const { warnings } = await run({ input: { path, encoding: "cp1252" }, output: `${path}.csv` }, { baseDir });
    expect(warnings).toMatchObject([{ code: "encoding-doubted" }]);
  }
});

it("takes each Shapefile of a folder once", async () => {
  const baseDir = folder({ "a.geojson": parcels(2) });
  await run({ input: "a.geojson", output: ["gk/a.shp", "gk/b.csv"] }, { baseDir });
  const { inputs } = await run({ input: "gk/*", output: "all.geojson" }, { baseDir });
  expect(inputs.map(({ format }) => format)).toEqual(["shapefile", "csv"]);
});

it("takes all layers of a GeoPackage where {layer} names the outputs", async () => {
  const baseDir = folder({ "a.geojson": parcels(2), "b.geojson": parcels(3) });
  await run({ input: "*.geojson", output: { path: "both.gpkg", layer: "{name}" } }, { baseDir });
  await run({ input: "both.gpkg", output: { path: "copy.gpkg", layer: "{layer}" } }, { baseDir });
  const { inputs } = await run({ input: "copy.gpkg", output: "{layer}.shp" }, { baseDir });
  expect(inputs.map(({ counts, outputs }) => [counts.written, outputs[0].path.slice(-5)])).toEqual([
    [2, "a.shp"],
    [3, "b.shp"],
  ]);
});

it("finds paths below ~ and in folders with brackets", () => {
  const HOME = folder({ "gk [old]/a.geojson": parcels(2) });
  const cwd = folder();
  datumflow(["convert", "~/gk [old]/*.geojson", "~/{name}.ndjson"], { cwd, env: { ...process.env, HOME } });
  expect([tree(cwd), readLines(HOME, "a.ndjson").length]).toEqual([[], 2]);
});

it("writes no Shapefile under a name that promises another format", async () => {
  const baseDir = folder({ "a.geojson": parcels(1) });
  await expect(run({ input: "a.geojson", output: "b.csv.zip" }, { baseDir })).rejects.toThrow('".gz"');
});

it("carries attribute tables along when all layers are reprojected, and names the layer that fails", async () => {
  const cwd = folder({ "a.geojson": parcels(2), "codes.csv": "code,text\n1,wood\n", "local.csv": POINTS });
  await run({ input: "*.*", output: { path: "all.gpkg", layer: "{name}" } }, { baseDir: cwd });
  const { stderr } = datumflow(["convert", "all.gpkg", "utm/{layer}.ndjson", ...TO_UTM], { cwd });
  expect(tree(join(cwd, "utm"))).toEqual(["a.ndjson", "codes.ndjson"]);
  expect(readLines(cwd, "utm/codes.ndjson")[0].properties).toEqual({ code: "1", text: "wood" });
  expect(stderr.match(/^error: .*?:/gm)).toEqual(["error: all.gpkg, layer local (reproject):"]);
});

it.each([
  [[3534100, 5686200], ["not-degrees"]],
  [[-33.9, 151.2], ["not-degrees"]],
  [[359, -90.00000001], []],
])("a change of format says if GeoJSON's %j cannot be WGS 84", async (coordinates, codes) => {
  const baseDir = folder({ "a.geojson": JSON.stringify({ type: "Point", coordinates }) });
  const { warnings } = await run({ input: "a.geojson", output: "b.csv" }, { baseDir });
  expect(warnings.map(({ code }) => code)).toEqual(codes);
});

it("says that an input is empty, or only a companion of the data", async () => {
  const cwd = folder({ "a.ndjson": "", "b.shx": "\0\0\x27\n" });
  expect(datumflow(["convert", "a.ndjson", "-"], { cwd }).stderr).toContain("warning: a.ndjson: The file is empty");
  expect(datumflow(["convert", "-", "-"], { input: "" }).stderr).toContain("standard input: It is empty.");
  expect(datumflow(["info", "b.shx"], { cwd }).stderr).toContain("Give the .shp");
});
