import { readdirSync } from "node:fs";
import { extname, join } from "node:path";
import { expect, it } from "vitest";
import { diff } from "../../index.js";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { folder } from "../support/cli.js";
import { databases } from "../support/database.js";
import { expectSameFeatures, gdalRead, ogr2ogr } from "../support/gdal.js";
import { convert } from "../support/run.js";

const database = databases();
const REAL = join(TEST_DATA, "real");
const DATASETS = readdirSync(REAL, { recursive: true, encoding: "utf8" }).filter((name) =>
  /\.(shp|csv|geojson)$/.test(name),
);

it("finds the real data", () => {
  expect(DATASETS.length).toBeGreaterThanOrEqual(16);
});

it.each(DATASETS)("%s goes in and comes back equal", async (name) => {
  const { table } = database();
  const [input, back] = [join(REAL, name), join(folder(), `back${extname(name)}`)];
  await convert(input, table("t"));
  await convert(table("t"), back);
  for (const other of [table("t"), back]) {
    const report = await diff(input, other, { tolerance: 1e-9 });
    expect(report.equal, JSON.stringify(report).slice(0, 2000)).toBe(true);
    expect(report.counts.b).toBeGreaterThan(0);
  }
});

it.each([
  ["muenster_gk3/33 KommunalwahlbezirkeGK3.shp", "31467"],
  ["london_osgb/london_sport.shp", "27700"],
  ["koeln_utm32/Stadtteil.shp", "UTM"],
])("GDAL reads our table of %s, and we read its", async (name, system) => {
  const { url, table } = database();
  const input = join(REAL, name);
  const original = gdalRead(input);
  await convert(input, table("ours"));
  const ours = gdalRead(`PG:${url}`, { layer: "ours" });
  expectSameFeatures(ours.features, original.features);
  expect(ours.fields.map(({ name }) => name)).toEqual(original.fields.map(({ name }) => name));
  expect(JSON.stringify(ours.crs)).toContain(system);
  ogr2ogr(
    `PG:${url}`,
    input,
    "-nln",
    "theirs",
    "-nlt",
    "PROMOTE_TO_MULTI",
    "-lco",
    "LAUNDER=NO",
    "-lco",
    "PRECISION=NO",
  );
  const out = join(folder(), "out.gpkg");
  await convert(table("theirs"), out);
  const theirs = gdalRead(out);
  expectSameFeatures(theirs.features, gdalRead(`PG:${url}`, { layer: "theirs" }).features);
  expect(JSON.stringify(theirs.crs)).toContain(system);
});
