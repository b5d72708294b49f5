import { readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { progressLine } from "../../cli/progress-bar.js";
import { run } from "../../index.js";
import { datumflow, folder } from "../support/cli.js";
import { contents, parcels, readJson, REPROJECT, TO_UTM, tree } from "../support/jobs.js";

const job = (baseDir, config, options) => run({ stages: REPROJECT, workers: 0, ...config }, { baseDir, ...options });
const ids = (...path) => readJson(...path).features.map(({ properties }) => properties.id);
const SHEETS = {
  "in/a.geojson": parcels(2),
  "in/north/a.geojson": parcels(1, { first: 3 }),
  "in/north/B.GEOJSON": parcels(2, { first: 4 }),
};

describe("many inputs", () => {
  it("get their outputs by {dir} and {name}, several from one read", async () => {
    const dir = folder(SHEETS);
    const report = await job(dir, {
      input: "in/**/*.geojson",
      output: ["out/{dir}/{name}.geojson", "flat/{dir}/{name}.ndjson"],
    });
    expect(report.counts).toEqual({ read: 5, written: 5, rejected: 0, filtered: 0 });
    expect([ids(dir, "out/a.geojson"), ids(dir, "out/north/a.geojson"), ids(dir, "out/north/B.geojson")]).toEqual([
      [1, 2],
      [3],
      [4, 5],
    ]);
    expect(tree(join(dir, "flat"))).toEqual(["a.ndjson", "north", "north/B.ndjson", "north/a.ndjson"]);
  });

  it.each(["geojson", "csv", "shp", "gpkg"])(
    "are merged in order into one .%s, with the fields of all",
    async (extension) => {
      const dir = folder({
        "a.geojson": parcels(2),
        "b.csv": "WKT;id;note\nPOLYGON((9 50,9.1 50,9 50.1,9 50));3;new\n",
      });
      await job(dir, { input: ["a.geojson", { path: "b.csv", crs: "EPSG:4258" }], output: `all.${extension}` });
      await job(dir, { input: `all.${extension}`, stages: [], output: "back.geojson" });
      const { features, crs } = readJson(dir, "back.geojson");
      expect(
        features.map(({ properties }) => [String(properties.id), properties.name || null, properties.note || null]),
      ).toEqual([
        ["1", "Flurstück 1", null],
        ["2", "Flurstück 2", null],
        ["3", null, "new"],
      ]);
      expect(crs.properties.name).toContain("25832");
    },
  );

  it("are not merged across systems", async () => {
    const dir = folder({ "a.geojson": parcels(1), "b.geojson": parcels(1).replace("31467", "25832") });
    await expect(job(dir, { input: "*.geojson", stages: [], output: "all.csv" })).rejects.toMatchObject({
      code: "mixed-crs",
    });
    expect(tree(dir)).toEqual(["a.geojson", "b.geojson"]);
  });

  it("go on after a bad one, but the merged output stays as it was", () => {
    const config = {
      input: "in/*.geojson",
      stages: REPROJECT,
      output: ["out/{name}.geojson", "all.geojson"],
      overwrite: true,
      report: "report.json",
    };
    const cwd = folder({
      "job.json": JSON.stringify(config),
      "all.geojson": "old",
      "in/a.geojson": parcels(2),
      "in/b.geojson": parcels(9, { bad: [7] }),
      "in/c.geojson": parcels(3),
    });
    const { status, stderr } = datumflow(["run", "job.json"], { cwd });
    expect([status, tree(join(cwd, "out")), contents(cwd)["all.geojson"]]).toEqual([
      1,
      ["a.geojson", "c.geojson"],
      "old",
    ]);
    expect(stderr).toMatch(/in\/b.geojson, feature 7, line 8 \(reproject\)/);
    expect(readJson(cwd, "report.json")).toMatchObject({ status: "failed", counts: { read: 5, written: 5 } });
  });

  it("are warned of when they go by different operations", async () => {
    const dir = folder({ "a.csv": "x,y\n9,50\n", "b.csv": "x,y\n9,50\n" });
    const input = [
      { path: "a.csv", crs: "EPSG:4314" },
      { path: "b.csv", crs: "EPSG:4230" },
    ];
    const { warnings } = await job(dir, { input, output: "out/{name}.csv" });
    expect(warnings.map(({ code }) => code)).toContain("different-operations");
  });
});

it("warns when inputs end up in different systems", async () => {
  const dir = folder({ "a.csv": "x,y\n9,50\n", "b.csv": "x,y\n14,50\n" });
  const config = { input: { path: "*.csv", crs: "EPSG:4258" }, stages: [{ reproject: { to: "utm" } }] };
  const { warnings } = await job(dir, { ...config, output: "out/{name}.csv" });
  expect(warnings.map(({ code }) => code)).toContain("different-targets");
});

describe("planning refuses", () => {
  it.each([
    ["colliding names", { input: "in/**/*.geojson", output: "out/{name}.csv" }, "output-collision"],
    [
      "an output that is an input",
      { input: "in/*.geojson", output: "in/{name}.geojson", overwrite: true },
      "output-is-input",
    ],
    [
      "an output that is an input through a link",
      { input: "in/a.geojson", output: "link/a.geojson", overwrite: true },
      "output-is-input",
    ],
    [
      "a report that is an input",
      { input: "in/a.geojson", output: "out.csv", report: "in/a.geojson" },
      "output-is-input",
    ],
    ["an output that exists", { input: "in/a.geojson", output: "in/north/a.geojson" }, "output-exists"],
    [
      "an output that is a folder",
      { input: "in/a.geojson", output: { path: "in", format: "csv" } },
      "output-is-folder",
    ],
    ["an unknown extension", { input: "in/a.geojson", output: "out.dgn" }, "unknown-format"],
    ["an unknown placeholder", { input: "in/a.geojson", output: "{nam}.csv" }, "unknown-placeholder"],
    ["a glob without a match", { input: "in/*.shp", output: "{name}.csv" }, "no-input"],
    ["a missing input", { input: "in/none.geojson", output: "new/out.csv" }, "not-found"],
    [
      "a missed check point",
      {
        input: "in/a.geojson",
        output: "out.csv",
        checkpoints: [{ source: [3500000, 5500000], target: [500000, 5500000], tolerance: 1 }],
      },
      "checkpoint-missed",
    ],
  ])("%s, and touches nothing", async (_name, config, code) => {
    const dir = folder(SHEETS);
    symlinkSync("in", join(dir, "link"));
    const before = [tree(dir), contents(dir)];
    await expect(job(dir, config)).rejects.toMatchObject({ code, report: { status: "failed" } });
    expect([tree(dir), contents(dir)]).toEqual(before);
  });

  it("an output that would take the input's .prj", async () => {
    const dir = folder({ "in.geojson": parcels(2) });
    await job(dir, { input: "in.geojson", stages: [], output: "gk.shp" });
    const before = contents(dir);
    await job(dir, { input: "gk.shp", output: "gk.csv" });
    const config = { input: "gk.csv", output: "gk.shp", overwrite: true };
    expect(contents(dir)["gk.prj"]).toBe(before["gk.prj"]);
    rmSync(join(dir, "gk.csv.prj"));
    rmSync(join(dir, "gk.shp"));
    await job(dir, { input: "in.geojson", stages: [], output: "gk.csv", overwrite: true });
    await expect(job(dir, config)).rejects.toMatchObject({ code: "output-is-input" });
  });
});

describe("the command", () => {
  it("reads and writes pipes and gzip, with data on stdout and the summary on stderr", () => {
    const cwd = folder({ "in.geojson.gz": gzipSync(parcels(3)) });
    expect(datumflow(["convert", "in.geojson.gz", "out.geojson.gz", ...TO_UTM], { cwd }).status).toBe(0);
    const { stdout, stderr } = datumflow(["convert", "-", "-", ...TO_UTM], { input: parcels(3) });
    expect(JSON.parse(stdout).features).toEqual(
      JSON.parse(gunzipSync(readFileSync(join(cwd, "out.geojson.gz")))).features,
    );
    expect(stderr).toMatch(/3 features written to standard output[^]*EPSG:15948.*accuracy 0.9 m/);
    expect(stderr).not.toContain("\r");
  });

  it("prints the plan of a dry run, and writes nothing", () => {
    const cwd = folder(SHEETS);
    const before = tree(cwd);
    const { status, stdout } = datumflow(
      ["convert", "in/**/*.geojson", "out/{dir}/{name}.shp", ...TO_UTM, "--dry-run", "--report", "r.json"],
      { cwd },
    );
    expect([status, tree(cwd)]).toEqual([0, before]);
    expect(stdout).toMatch(/would be written to out\/north\/a.shp[^]*EPSG:15948/);
  });

  it("logs JSON lines", () => {
    const cwd = folder({ "a.geojson": parcels(2), "b.geojson": "{" });
    const { status, stderr } = datumflow(
      ["convert", "*.geojson", "out/{name}.csv", ...TO_UTM, "--log-format", "json"],
      { cwd },
    );
    const events = stderr
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(status).toBe(1);
    expect(events).toContainEqual(expect.objectContaining({ event: "input", level: "error", path: "b.geojson" }));
    expect(events.at(-1)).toMatchObject({ event: "end", status: "failed", counts: { written: 2 } });
  });

  it("tells what a file holds, and guesses a CRS that it does not name", () => {
    const cwd = folder({ "a.geojson": parcels(2), "b.csv": "Rechtswert;Hochwert;Nr\n3500000,5;5500000,5;007\n" });
    const info = (name) => JSON.parse(datumflow(["info", name, "--json"], { cwd }).stdout);
    expect(info("a.geojson")).toMatchObject({
      features: 2,
      vertices: 10,
      crs: { code: "EPSG:31467" },
      fields: [{ name: "id", type: "integer" }, { name: "name" }],
    });
    expect(info("b.csv")).toMatchObject({ crs: null, extent: [3500000.5, 5500000.5, 3500000.5, 5500000.5] });
    expect(datumflow(["info", "b.csv"], { cwd }).stdout).toMatch(/likely CRS +EPSG:31467/);
  });
});

it("reports operation, grid checksum, extent and progress", async () => {
  const dir = folder({ "in.geojson": parcels(50) });
  const fractions = [];
  const onProgress = ({ fraction }) => fractions.push(fraction);
  const report = await job(
    dir,
    { input: "in.geojson", output: "out.csv", report: "report.json", chunkSize: 1000 },
    { onProgress },
  );
  expect(readJson(dir, "report.json")).toEqual(JSON.parse(JSON.stringify(report)));
  // sha256sum of BETA2007.gsb in Debian's proj-data.
  const grids = [{ sha256: "6588e7b5fcca7dfad848085b7b621bf4b2e73866a0af3c459daa955deaacc3da" }];
  const xs = JSON.parse(parcels(50)).features.flatMap(({ geometry }) => geometry.coordinates[0].map(([x]) => x));
  expect(report.inputs).toMatchObject([
    { crs: { code: "EPSG:31467" }, operations: [{ code: "EPSG:15948", accuracy: 0.9, grids }] },
  ]);
  expect([report.inputs[0].extent[0], report.inputs[0].extent[2]]).toEqual([Math.min(...xs), Math.max(...xs)]);
  expect(fractions.length).toBeGreaterThan(5);
  expect([fractions, fractions.at(-1)]).toEqual([fractions.toSorted((a, b) => a - b), 1]);
});

it("shows rate and time left in the progress bar", () => {
  const line = progressLine({ fraction: 0.25, features: 50_000, inputs: 4, inputsDone: 1 }, 25);
  expect(line).toBe("[######------------------] 25%, 2,000 features/s, 1:15 left, 1/4 files");
});
