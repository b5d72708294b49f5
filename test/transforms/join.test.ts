import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../../index.js";
import { fromFeatures } from "../../src/features/plain.js";
import { MOST_BYTES, readTable } from "../../transforms/join/table.js";
import { datumflow, folder } from "../support/cli.js";
import { contents, parcels, readLines } from "../support/jobs.js";
import { feature } from "../support/stage.js";

const FILES = {
  "in.csv": "x,y,zip,kind\n9,51,01067,a\n9,51,1067,b\n9,51,20095,a\n9,51,,a\n",
  "towns.csv": "zip;town;district\n01067;Dresden;01\n20095;Hamburg;02\n",
};

async function joined(options, files = {}, more = {}) {
  const baseDir = folder({ ...FILES, ...files });
  const stages = [{ join: { path: "towns.csv", key: "zip", ...options } }];
  const report = await run(
    { input: { path: "in.csv", crs: 4326 }, stages, output: "out.ndjson", ...more },
    { baseDir },
  );
  return { report, rows: readLines(baseDir, "out.ndjson").map(({ properties }) => properties) };
}

test("keys match with their leading zeros, and the unmatched are counted", async () => {
  const { rows, report } = await joined({});
  expect(rows.map(({ town, district }) => [town, district])).toEqual([
    ["Dresden", "01"],
    [null, null],
    ["Hamburg", "02"],
    [null, null],
  ]);
  expect(report.warnings).toMatchObject([
    { code: "unmatched", count: 2 },
    { code: "near-match", count: 1 },
  ]);
});

test("unmatched features can be filtered or rejected", async () => {
  expect((await joined({ unmatched: "filter" })).report.counts).toMatchObject({ written: 2, filtered: 2 });
  await expect(joined({ unmatched: "reject" })).rejects.toThrow(/feature 2.*key 1067 is not in towns.csv/s);
});

test("a key of several fields, other names, and chosen fields", async () => {
  const files = { "t.csv": "plz,art,kind,other\n01067,a,one,x\n01067,b,two,x\n1067,b,three,x\n" };
  const options = { path: "t.csv", key: ["zip", "kind"], tableKey: ["plz", "art"] };
  const { rows } = await joined({ ...options, fields: { kind: "word" } }, files);
  expect(rows.slice(0, 2)).toEqual([
    { zip: "01067", kind: "a", word: "one" },
    { zip: "1067", kind: "b", word: "three" },
  ]);
  await expect(joined(options, files)).rejects.toThrow(/"kind" would replace/);
  await expect(joined({ ...options, key: "zip", tableKey: "plz" }, files)).rejects.toThrow(
    /t.csv.*01067.*second time/s,
  );
  await expect(joined({ fields: ["twon"] })).rejects.toThrow(/towns.csv.*no field "twon"/s);
});

test.each(["geojson", "gpkg", "shp"])("values of a .%s table reach the workers with all their digits", (extension) => {
  const row = (id) =>
    `{"type":"Feature","geometry":{"type":"Point","coordinates":[9,51]},"properties":{"id":${id},"big":1234567890123456${id % 10}7}}\n`;
  const stages = [{ join: { path: `table.${extension}`, key: "id" } }];
  const cwd = folder({
    "table.ndjson": Array.from({ length: 300 }, (_, i) => row(i + 1)).join(""),
    "in.geojson": parcels(300),
    "p.json": JSON.stringify({ input: "in.geojson", stages, output: "out.csv", workers: 2, chunkSize: 2000 }),
  });
  datumflow(["convert", "table.ndjson", `table.${extension}`], { cwd });
  expect(datumflow(["run", "p.json"], { cwd }).status).toBe(0);
  const ends = contents(cwd)["out.csv"].match(/1234567890123456\d+/g);
  expect(ends).toEqual(Array.from({ length: 300 }, (_, i) => `1234567890123456${(i + 1) % 10}7`));
});

test("a changed table makes skipUnchanged run again", async () => {
  const baseDir = folder(FILES);
  const stages = [{ join: { path: "towns.csv", key: "zip" } }];
  const config = { input: "in.csv", stages, output: "out.csv", skipUnchanged: true, overwrite: true };
  const status = async () => (await run(config, { baseDir })).inputs[0].status;
  expect([await status(), await status()]).toEqual(["done", "skipped"]);
  writeFileSync(join(baseDir, "towns.csv"), "zip,town\n01067,Dresden-Altstadt\n");
  expect(await status()).toBe("done");
  expect(contents(baseDir)["out.csv"]).toContain("Altstadt");
});

test("a table beyond the limit is refused", async () => {
  const text = "x".repeat(MOST_BYTES / 64);
  const batch = fromFeatures(Array.from({ length: 64 }, (_, id) => feature(null, { id, text })));
  const fields = [{ name: "id", type: "integer" }];
  const source = { layer: { fields }, files: [], scan: () => [batch] };
  await expect(readTable(source, ["id"])).rejects.toMatchObject({ code: "table-too-large" });
});

test.each([
  ["t.ndjson", "id"],
  ["t.gpkg", "fid"],
])("the key of %s may be its %s", async (path, tableKey) => {
  const baseDir = folder({
    ...FILES,
    "t.geojson": JSON.stringify({ ...feature(null, { town: "Hamburg" }), id: 20095 }),
  });
  await run({ input: "t.geojson", output: path }, { baseDir });
  const { rows } = await joined({ path: join(baseDir, path), tableKey });
  expect(rows.map(({ town }) => town)).toEqual([null, null, "Hamburg", null]);
  await expect(joined({ tableKey })).rejects.toThrow(/There is no field/);
});

test("a remedy names the join's own option, not the input's", async () => {
  const error = await joined({ path: "t.json" }, { "t.json": '[{"zip":1}]' }).catch((error) => error);
  expect(error.fault.remedy).toContain("`join.format`");
  expect(error.fault.remedy).not.toContain("input");
});

test("columns that look like coordinates are fields of the table, whatever they hold", async () => {
  const { rows, report } = await joined({}, { "towns.csv": "zip;lon;lat\n01067;13,7;51,05\n20095;unknown;\n" });
  expect([rows[0], rows[2]]).toMatchObject([
    { lon: "13,7", lat: "51,05" },
    { lon: "unknown", lat: "" },
  ]);
  expect(report.warnings.map(({ code }) => code)).toEqual(["unmatched", "near-match"]);
});
