import { chmodSync, renameSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { fromFeatures, read, run, toFeatures, write } from "../../index.js";
import { pipeline } from "node:stream/promises";
import { folder } from "../support/cli.js";
import { contents, parcels, readJson, readLines, REPROJECT, tree } from "../support/jobs.js";

const POINTS = "id,x,y\n1,3534100.12,5686200.48\n";
const GK = { path: "points.csv", crs: "EPSG:31467" };
const job = (baseDir, config) => run({ workers: 0, ...config }, { baseDir });

async function readingOf(dir, input) {
  const { inputs } = await job(dir, { input, output: "read/again.csv", overwrite: true });
  return { crs: inputs[0].crs?.code, warnings: inputs[0].warnings.map(({ code }) => code) };
}

describe("a Shapefile beside a table of its name", () => {
  it("does not lend its CRS to the table that it was made from, and can be made again", async () => {
    const dir = folder({ "points.csv": POINTS });
    const config = { input: GK, stages: REPROJECT, output: "points.shp" };
    expect((await job(dir, config)).warnings).toMatchObject([{ code: "shared-prj" }]);
    await job(dir, { ...config, overwrite: true });
    expect(await readingOf(dir, "points.csv")).toEqual({ crs: undefined, warnings: [] });
    expect((await readingOf(dir, "points.shp")).crs).toBe("EPSG:25832");
  });

  it("does not lend its CRS to a table whose extension is in mixed case", async () => {
    const dir = folder({ "points.csv": POINTS });
    await job(dir, { input: GK, output: "out.Csv" });
    await job(dir, { input: GK, stages: REPROJECT, output: "out.shp", overwrite: true });
    expect((await readingOf(dir, "out.Csv")).crs).toBe("EPSG:31467");
  });

  it("does not leave the table a .prj that `crs` had to overrule", async () => {
    const dir = folder({ "points.csv": POINTS });
    await job(dir, { input: GK, stages: REPROJECT, output: "utm.shp" });
    renameSync(join(dir, "utm.prj"), join(dir, "points.prj"));
    const { warnings } = await job(dir, { input: GK, stages: REPROJECT, output: "points.shp" });
    expect(warnings).toMatchObject([{ code: "crs-overridden" }, { code: "shared-prj" }]);
    expect((await readingOf(dir, "points.csv")).crs).toBeUndefined();
  });

  it("needs no overwrite in the table's CRS, and leaves the table its own in another", async () => {
    for (const stages of [[], REPROJECT]) {
      const dir = folder({ "points.csv": POINTS });
      await job(dir, { input: GK, output: "out.csv" });
      await job(dir, { input: GK, stages, output: "out.shp", overwrite: stages.length > 0 });
      expect(await readingOf(dir, "out.csv")).toEqual({ crs: "EPSG:31467", warnings: [] });
      expect((await readingOf(dir, "out.shp")).crs).toBe(stages.length ? "EPSG:25832" : "EPSG:31467");
    }
  });

  it("gets the same files in the first run of a job that writes both as in the second", async () => {
    const dir = folder({ "points.csv": POINTS });
    const config = { input: GK, output: ["out.shp", "out.csv"], overwrite: true };
    await job(dir, config);
    const first = contents(dir);
    await job(dir, config);
    expect(contents(dir)).toEqual(first);
  });
});

describe("reports and rejects", () => {
  const config = { input: GK, output: "out.geojson", onError: "skip" };

  it.each([
    [{ report: "mine.json" }, "output-exists"],
    [{ rejects: "mine.json" }, "output-exists"],
    [{ report: "points.prj", overwrite: true }, "bad-output"],
    [{ rejects: "rejects.shp" }, "bad-output"],
  ])("do not take the place of another file: %j", async (keys, code) => {
    const dir = folder({ "points.csv": POINTS, "mine.json": '{"mine":1}' });
    const before = contents(dir);
    await expect(job(dir, { ...config, ...keys })).rejects.toMatchObject({ code });
    expect(contents(dir)["mine.json"]).toBe(before["mine.json"]);
    expect(tree(dir)).not.toContain("out.geojson");
  });

  it.each(["r.dbf", "r.shp", "r.csv"])("are not written to %s once that is refused", async (report) => {
    const dir = folder({ "points.csv": POINTS });
    await expect(job(dir, { ...config, output: ["r.shp", "r.csv"], report })).rejects.toThrow(report);
    expect(tree(dir)).toEqual(["points.csv"]);
  });

  it("do not remove another file when there are no rejects", async () => {
    const dir = folder({ "points.csv": POINTS, "mine.json": '{"mine":1}' });
    await job(dir, { ...config, rejects: "mine.json", overwrite: true });
    expect(readJson(dir, "mine.json")).toEqual({ mine: 1 });
  });

  it.each(["rejects.ndjson", "rejects.geojson", "rejects.csv"])(
    "come back from %s, and stay rejected until mended",
    async (name) => {
      const dir = folder({ "points.csv": `${POINTS}2,35x,5686200\n3,5686200.48,3534100.12\n` });
      await job(dir, { ...config, stages: REPROJECT, rejects: name });
      if (name.endsWith("geojson")) expect(readJson(dir, name).features).toHaveLength(2);
      const again = await job(dir, { input: name, stages: REPROJECT, output: "again.geojson", onError: "skip" });
      expect(again.counts).toEqual({ read: 2, written: 0, rejected: 2, filtered: 0 });
      const [unread, swapped] = readLines(dir, "again.rejects.ndjson");
      expect(unread.rejected).toMatchObject({
        code: "unmended-reject",
        text: expect.stringContaining("2,35x,5686200"),
      });
      expect(swapped).toMatchObject({ properties: { id: "3" }, rejected: { file: expect.stringContaining(name) } });
    },
  );

  it("stay as they were when a merge fails", async () => {
    const dir = folder({ "a.geojson": parcels(3, { bad: [2] }), "b.geojson": parcels(3) });
    const merge = { input: "?.geojson", stages: REPROJECT, output: "all.geojson", onError: "skip", overwrite: true };
    await job(dir, { ...merge, maxRejects: 1 });
    const before = contents(dir)["all.rejects.ndjson"];
    writeFileSync(join(dir, "a.geojson"), parcels(3));
    writeFileSync(join(dir, "b.geojson"), parcels(9, { bad: [1, 2] }));
    await expect(job(dir, { ...merge, maxRejects: 1 })).rejects.toMatchObject({ code: "too-many-rejects" });
    expect(contents(dir)["all.rejects.ndjson"]).toBe(before);
  });

  it("of an unknown CRS do not come back as WGS 84", async () => {
    const dir = folder({ "points.csv": "id,x,y\n1,9,51\n2,9x,51\n" });
    await job(dir, { ...config, input: "points.csv" });
    const mended = { ...readLines(dir, "out.rejects.ndjson")[0], geometry: { type: "Point", coordinates: [9, 51] } };
    writeFileSync(join(dir, "mended.ndjson"), JSON.stringify(mended));
    expect((await readingOf(dir, "mended.ndjson")).crs).toBeUndefined();
  });
});

it("a stream of plain features does not replace the file that they come from", async () => {
  const path = join(folder({ "in.geojson": parcels(2) }), "in.geojson");
  const written = pipeline(read(path), toFeatures(), fromFeatures(), write(path, { overwrite: true }));
  await expect(written).rejects.toMatchObject({ code: "output-is-input" });
});

describe("an output that is replaced", () => {
  it.each(["shp", "csv", "gpkg"])("is not a link to a .%s, whose other files would stay old", async (extension) => {
    const dir = folder({ "points.csv": POINTS });
    await job(dir, { input: GK, output: `v1/a.${extension}` });
    const before = contents(join(dir, "v1"));
    symlinkSync(`v1/a.${extension}`, join(dir, `current.${extension}`));
    const again = job(dir, { input: GK, stages: REPROJECT, output: `current.${extension}`, overwrite: true });
    await expect(again).rejects.toMatchObject({ code: "output-is-link" });
    expect(contents(join(dir, "v1"))).toEqual(before);
  });

  it("keeps its mode, and where it is one file, the link to it", async () => {
    const dir = folder({ "points.csv": POINTS, "v1.geojson": "old" });
    chmodSync(join(dir, "v1.geojson"), 0o600);
    symlinkSync("v1.geojson", join(dir, "current.geojson"));
    await job(dir, { input: GK, output: "current.geojson", overwrite: true });
    expect(readJson(dir, "v1.geojson").features).toHaveLength(1);
    expect(statSync(join(dir, "v1.geojson")).mode & 0o777).toBe(0o600);
  });
});

describe("a reprojected table", () => {
  it.each(["a.csv", "a.shp"])("under any extension does not take the CRS of %s", async (output) => {
    const dir = folder({ "a.koo": POINTS });
    const input = { path: "a.koo", x: "x", y: "y" };
    await job(dir, { input: { ...input, crs: GK.crs }, stages: REPROJECT, output });
    expect((await readingOf(dir, input)).crs).toBeUndefined();
    expect((await readingOf(dir, output)).crs).toBe("EPSG:25832");
  });

  it("is not written as its own name with .gz, which has the same .prj", async () => {
    const written = job(folder({ "points.csv": POINTS }), { input: GK, stages: REPROJECT, output: "points.csv.gz" });
    await expect(written).rejects.toMatchObject({ code: "output-is-input" });
  });
});
