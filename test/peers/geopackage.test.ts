import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { codesOf, collection, feature, point, sql } from "../formats/typed-table/support.js";
import { folder } from "../support/cli.js";
import { ogr2ogr } from "../support/gdal.js";
import { askPython, python } from "../support/python.js";
import { convert } from "../support/run.js";

const DUMP = fileURLToPath(new URL("geopackage-dump.py", import.meta.url));

function dumps(input, output) {
  const [before, after] = askPython([DUMP, input, output]);
  expect(after.faults.filter((fault) => !before.faults.includes(fault))).toEqual([]);
  expect(after.damage).toEqual([]);
  return [before, after].map(({ schema, rows }) => ({ schema, rows }));
}

/** A file of GDAL's with constraints, an alias, a field domain, metadata and a related table. */
function withSchema() {
  const dir = folder({
    "trees.geojson": collection([feature(point(3_500_000, 5_500_000), { nr: "007" })], "EPSG:31467"),
  });
  const path = join(dir, "in.gpkg");
  ogr2ogr(path, join(dir, "trees.geojson"), "-mo", "LICENSE=dl-de/by-2-0");
  const script = `import sys
from osgeo import gdal, ogr
file = gdal.OpenEx(sys.argv[1], gdal.OF_UPDATE | gdal.OF_VECTOR)
file.AddFieldDomain(ogr.CreateCodedFieldDomain("use", "", ogr.OFTInteger, ogr.OFSTNone, {1: "Wald", 2: "Acker"}))
use = ogr.FieldDefn("use", ogr.OFTInteger)
use.SetDomainName("use"); use.SetAlternativeName("Nutzung"); use.SetDefault("1")
file.GetLayer(0).CreateField(use)
file.CreateLayer("inspections", geom_type=ogr.wkbNone).SyncToDisk()
relation = gdal.Relationship("r", "trees", "inspections", gdal.GRC_MANY_TO_MANY)
relation.SetLeftTableFields(["fid"]); relation.SetRightTableFields(["fid"]); relation.SetRelatedTableType("attributes")
assert file.AddRelationship(relation)
file.Close()`;
  python(["-c", script, path]);
  return { dir, path, out: join(dir, "out.gpkg") };
}

describe("a GeoPackage that is rewritten", () => {
  it.each([
    ["ALKIS_testGebaeude", "EPSG:31467", "alkis_gebaeude_stadtulm__alkis_stadtulm__gebaeude_bauteile_flaechen"],
    ["ch.so.afu.abbaustellen", "EPSG:25832", "abbaustelle"],
    ["domains", "EPSG:25832", "test"],
    ["gdal_sample_v1.2_spi_nonlinear_webp_elevation", "EPSG:3857", "curvepolygon"],
    ["projection_dataset", "EPSG:4326", "poly"],
    ["styled", "EPSG:3857", "Drawing Layer 1"],
  ])("has the dump of %s, and no new fault", async (name, to, layer) => {
    const [path, dir] = [join(TEST_DATA, "gpkg", `${name}.gpkg`), folder({})];
    const [out, single] = [join(dir, "out.gpkg"), join(dir, "single.gpkg")];
    const input = { path, assumeCrs: "EPSG:4326" };
    await convert(input, out, { to });
    const [before, after] = dumps(path, out);
    expect(after).toEqual(before);
    await convert({ ...input, layer }, single, { to });
    const [found, wanted] = [out, single].map((file) => {
      const [{ name, srs }] = sql(
        file,
        "SELECT column_name name, srs_id srs FROM gpkg_geometry_columns WHERE table_name = ?",
        layer,
      );
      return { srs, blobs: sql(file, `SELECT hex("${name}") blob FROM "${layer}"`) };
    });
    expect(found.blobs).toEqual(wanted.blobs);
    // A table with neither a CRS nor geometries is left alone.
    expect(`EPSG:${found.srs}`).toBe(found.blobs.length ? to : "EPSG:0");
  });

  it("keeps its fields' schema, metadata and relations, which one layer is said to lose", async () => {
    const { dir, path, out } = withSchema();
    expect(codesOf(await convert(path, out, { to: "EPSG:25832" }))).toEqual([]);
    const [before, after] = dumps(path, out);
    expect(after).toEqual(before);
    const report = await convert({ path, layer: "trees" }, join(dir, "trees.fgb"));
    const { message } = report.inputs[0].warnings.find(({ code }) => code === "left-behind");
    expect(message).toMatch(/aliases and comments of "use".*domains of "use".*metadata.*gpkgext_relations/);
  });

  it.each([
    ["a system without a code", "+proj=tmerc +lon_0=8.1 +k=1.00004 +ellps=bessel", /8\.1/],
    ["an epoch", "EPSG:9000@2020.5", /epoch: 2020\.5/],
  ])("can be given %s", async (_what, crs, stated) => {
    const { path, out } = withSchema();
    await convert({ path, crs }, out);
    dumps(path, out);
    expect(execFileSync("ogrinfo", ["-so", out, "trees"], { encoding: "utf8" })).toMatch(stated);
  });
});
