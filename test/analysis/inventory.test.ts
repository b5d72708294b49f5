import { join } from "node:path";
import sqlite from "node-sqlite3-wasm";
import { expect, it } from "vitest";
import { datumflow } from "../support/cli.js";
import { holding, IN_GK3, pointFile, shapefile, zipOf } from "../support/holding.js";
import { convert } from "../support/run.js";

const FILES = {
  ...shapefile("a"),
  "sub/list.csv": `x,y\n${IN_GK3}\n`,
  "sub/codes.csv": "code\n1\n",
  "sub/cut.geojson": pointFile(IN_GK3, 31467).slice(0, -20),
  "plan.dwg": "AC1027\0",
};
const slashed = (path) => path.replaceAll("\\", "/");

it("info lists a folder's datasets, also in archives, and what else is there", async () => {
  const cwd = holding({ ...FILES, "z.zip": await zipOf(shapefile("inner")) });
  const { datasets, unsupported, failed, others } = JSON.parse(datumflow(["info", "old", "--json"], { cwd }).stdout);
  expect(
    datasets.map(({ path, features, crs, likelyCrs }) => [slashed(path), features, crs?.code, likelyCrs[0]?.code]),
  ).toEqual([
    ["old/a.shp", 5, "EPSG:31467", undefined],
    ["old/z.zip/inner.shp", 5, "EPSG:31467", undefined],
    ["old/sub/list.csv", 1, undefined, "EPSG:31467"],
  ]);
  expect([unsupported[0].kind, slashed(failed[0].file), others.map(slashed)]).toEqual([
    "DWG",
    "old/sub/cut.geojson",
    ["old/sub/codes.csv"],
  ]);
  expect(datumflow(["info", "old/*/*.csv"], { cwd }).stdout).toMatch(
    /list\.csv +csv +1 +not stated; likely EPSG:31467/,
  );
});

it("validate fails for any bad dataset of a folder, and not for what is no geodata", () => {
  const cwd = holding(FILES);
  expect(datumflow(["validate", "old"], { cwd })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("1 of 3"),
  });
  expect(datumflow(["validate", "old", "--exclude", "cut.*"], { cwd }).status).toBe(0);
});

it("validate takes a GeoPackage of nothing but tiles for a raster", async () => {
  const cwd = holding(shapefile("a"));
  await convert(join(cwd, "old/a.shp"), join(cwd, "old/ortho.gpkg"));
  const database = new sqlite.Database(join(cwd, "old/ortho.gpkg"));
  database.exec("DELETE FROM gpkg_geometry_columns; UPDATE gpkg_contents SET data_type = 'tiles'");
  database.close();
  const { status, stdout } = datumflow(["validate", "old", "--json"], { cwd });
  expect([status, JSON.parse(stdout).unsupported]).toMatchObject([0, [{ kind: "Raster or world file" }]]);
});
