import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { globSync } from "tinyglobby";
import { expect, test } from "vitest";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { readFile, write } from "../formats/csv/support.js";
import { folder } from "../support/cli.js";
import { expectSameFeatures, gdalRead, ogr2ogr } from "../support/gdal.js";
import { convert } from "../support/run.js";

const columns = (x, y) => [`X_POSSIBLE_NAMES=${x}`, `Y_POSSIBLE_NAMES=${y}`, "KEEP_GEOM_COLUMNS=NO"];

/** What GDAL must be told to find the geometry that we find by ourselves. */
const FILES = {
  "real/csv/lebende-baeume.csv": columns("rechtswert*", "hochwert*"),
  "real/csv/baumfaellungen_flensburg_2023.csv": columns("Rechtswert", "Hochwert"),
  "real/csv/opendata_wka_ib_gv_vb_sh_20230103.csv": columns("OSTWERT", "NORDWERT"),
  "formats/mapshaper/empty_fields.csv": columns("*Longitude", "*Latitude"),
  "formats/mapshaper/two_states.tsv": columns("LONG", "LAT"),
  "formats/gdal/wkt.csv": ["KEEP_GEOM_COLUMNS=NO"],
  "formats/gdal/prime_meridian.csv": [],
  "formats/gdal/testcsvt.csv": [],
};
const UTF16 = "formats/mapshaper/utf16_le_bom.csv";
const SHORT_HEADER = "formats/gdal/csv_with_utf8_bom.csv";

/** GDAL writes dates with slashes, and keeps the blanks around a cell. */
const value = (cell) =>
  typeof cell === "string" ? cell.trim().replace(/^(\d{4})\/(\d\d)\/(\d\d) /, "$1-$2-$3T") : cell;

test("no file is left out", () => {
  const found = globSync("{real,formats}/**/*.{csv,tsv}", { cwd: TEST_DATA });
  expect(found.sort()).toEqual([...Object.keys(FILES), UTF16, SHORT_HEADER].sort());
});

test.each(Object.entries(FILES))("%s is read as GDAL reads it, and copied unchanged", async (name, open) => {
  const path = join(TEST_DATA, name);
  const { features, rejected } = await readFile(path);
  expect(rejected).toEqual([]);
  expectSameFeatures(features, gdalRead(path, { open }).features, { value });
  const copy = join(folder(), "copy.csv");
  await convert(path, copy);
  expect(readFileSync(copy, "utf8").trimEnd()).toBe(readFileSync(path, "utf8").trimEnd());
});

test("UTF-16 is read as GDAL reads its conversion", async () => {
  const path = join(TEST_DATA, UTF16);
  const converted = join(folder(), "utf8.tsv");
  writeFileSync(converted, iconv.decode(readFileSync(path), "utf-16"));
  expectSameFeatures((await readFile(path)).features, gdalRead(converted).features);
});

test("under a header that is too short, the geometry that GDAL loses is found", async () => {
  const path = join(TEST_DATA, SHORT_HEADER);
  const { points, rows, warnings } = await readFile(path);
  expect(rows).toEqual(gdalRead(path).features.map(({ properties }) => properties));
  expect(points).toEqual([
    [1205949.55535, 4853065.413164],
    [1208242.531016, 4852284.8976],
  ]);
  expect(warnings).toEqual(["short-header"]);
});

test("Gauss-Krüger points reach UTM as with ogr2ogr, and GDAL reads the CRS back", async () => {
  const source = join(TEST_DATA, "real/csv/baumfaellungen_flensburg_2023.csv");
  const open = columns("Rechtswert", "Hochwert");
  const { path, dir } = await write(
    { "in.csv": readFileSync(source) },
    { input: { crs: "EPSG:31467" }, to: "EPSG:25832" },
  );
  const theirs = join(dir, "theirs.gpkg");
  ogr2ogr(theirs, source, "-s_srs", "EPSG:31467", "-t_srs", "EPSG:25832", ...open.flatMap((option) => ["-oo", option]));
  expect(gdalRead(path, { open }).features).toHaveLength(230);
  const ours = gdalRead(path, { open: ["KEEP_GEOM_COLUMNS=NO"] });
  expect(ours.crs.code).toBe("EPSG:25832");
  expectSameFeatures(ours.features, gdalRead(theirs).features, { tolerance: 1e-4 });
});

test.each(["formats/gdal/poly.shp", "formats/mbostock/points.shp"])(
  "GDAL reads %s from our CSV unaided",
  async (name) => {
    const source = join(TEST_DATA, name);
    const path = join(folder(), "out.csv");
    await convert({ path: source, crs: "EPSG:27700" }, path);
    const ours = gdalRead(path, { open: ["KEEP_GEOM_COLUMNS=NO"] });
    expect(ours.crs.code).toBe("EPSG:27700");
    expectSameFeatures(ours.features, gdalRead(source).features);
  },
);
