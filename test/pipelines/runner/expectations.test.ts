import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../../../index.js";
import { datumflow, folder } from "../../support/cli.js";
import { parcels, tree } from "../../support/jobs.js";

function nightly(output = "out.gpkg") {
  const baseDir = folder();
  const deliver = (count, expected, more = {}) => {
    writeFileSync(join(baseDir, "in.geojson"), parcels(count));
    return run({ input: "in.geojson", output, overwrite: true, expect: expected, ...more }, { baseDir });
  };
  return { baseDir, deliver, bytes: () => readFileSync(join(baseDir, output)) };
}

test("too few features fail the input, and the old output stays", async () => {
  const { deliver, bytes } = nightly();
  await deliver(3, { minFeatures: 3 });
  const before = bytes();
  await expect(deliver(2, { minFeatures: 3 })).rejects.toThrow(/gives 2 features, and at least 3/);
  await expect(deliver(0, { minFeatures: 1 })).rejects.toMatchObject({ code: "unexpected-delivery" });
  expect(bytes()).toEqual(before);
});

test.each(["out.gpkg", "out.shp", "out.csv", "out.geojson.gz", "out.pmtiles"])(
  "maxChange compares with %s",
  async (output) => {
    const { deliver, bytes } = nightly(output);
    await deliver(10, { maxChange: "20%" });
    const before = bytes();
    await expect(deliver(7, { maxChange: "20%" })).rejects.toThrow(/holds 10 features and would get 7/);
    await expect(deliver(13, { maxChange: 2 })).rejects.toThrow(/would get 13/);
    expect(bytes()).toEqual(before);
    expect((await deliver(8, { maxChange: "20%" })).counts.written).toBe(8);
  },
);

test.each(["out.gpkg", "out.pmtiles"])("an old %s that cannot be read is replaced with a warning", async (output) => {
  const { baseDir, deliver } = nightly(output);
  writeFileSync(join(baseDir, output), "damaged");
  expect((await deliver(5, { maxChange: 0 })).warnings).toMatchObject([{ code: "not-compared" }]);
});

test("a field may come with the input or from a stage", async () => {
  const { deliver } = nightly();
  const stages = [{ select: { rename: { name: "label" } } }];
  expect((await deliver(2, { fields: ["name", "label"] }, { stages })).status).toBe("done");
  await expect(deliver(2, { fields: ["name", "use"] })).rejects.toThrow('The expected field "use" is missing');
});

test("in a merge each input must have enough, and the change is that of the whole", async () => {
  const baseDir = folder();
  const merge = (a, b, expected) => {
    writeFileSync(join(baseDir, "a.geojson"), parcels(a));
    writeFileSync(join(baseDir, "b.geojson"), parcels(b));
    return run({ input: "?.geojson", output: "all.fgb", overwrite: true, expect: expected }, { baseDir });
  };
  await merge(5, 5, {});
  await expect(merge(10, 0, { minFeatures: 1 })).rejects.toThrow(/b.geojson.*gives 0 features/s);
  expect((await merge(9, 1, { maxChange: 0 })).counts.written).toBe(10);
  await expect(merge(9, 2, { maxChange: 0 })).rejects.toThrow(/would get 11/);
});

test("an empty inbox can be declared fine, and a missing one cannot", async () => {
  const baseDir = folder();
  const config = { input: "inbox/*.csv", output: "all.gpkg", expect: { allowNoInput: true, minFeatures: 1 } };
  await expect(run(config, { baseDir })).rejects.toMatchObject({ code: "no-input" });
  mkdirSync(join(baseDir, "inbox"));
  await expect(run({ ...config, expect: {} }, { baseDir })).rejects.toThrow(/--allow-no-input/);
  expect(await run({ ...config, report: "r.html" }, { baseDir })).toMatchObject({ status: "done", inputs: [] });
  expect(tree(baseDir)).toEqual(["inbox", "r.html"]);
});

test("a flag changes one expectation of the config, and leaves the others", () => {
  const cwd = folder();
  writeFileSync(join(cwd, "in.geojson"), parcels(2));
  const config = { input: "in.geojson", output: "out.csv", expect: { minFeatures: 9, fields: ["use"] } };
  writeFileSync(join(cwd, "p.json"), JSON.stringify(config));
  const { status, stderr } = datumflow(["run", "p.json", "--min-features", "1"], { cwd });
  expect([status, stderr]).toEqual([1, expect.stringContaining('"use" is missing')]);
});
