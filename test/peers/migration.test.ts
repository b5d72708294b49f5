// The main job, from the user's files to each output format, beside ogr2ogr.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { datumflow, folder } from "../support/cli.js";
import { expectSameFeatures, gdalRead, gdalReadAll, ogr2ogr } from "../support/gdal.js";
import { convert } from "../support/run.js";

const MUENSTER = join(TEST_DATA, "real/muenster_gk3/33 KommunalwahlbezirkeGK3.shp");
const INPUTS = [
  [MUENSTER, []],
  [join(TEST_DATA, "real/muenster_gk3/Kommunalwahlbezirke.geojson"), []],
  [join(TEST_DATA, "real/mulde_gk4/freiberger_mulde.shp"), ["-oo", "ENCODING=CP1252"]],
];
const METRES = 1e-4;
/** 0.1 mm along a meridian. */
const DEGREES = 9e-10;

it("migrates the Münster Shapefile with no flag but --to", () => {
  const dir = folder();
  const { status, stderr } = datumflow(["convert", MUENSTER, "out.shp", "--to", "EPSG:25832"], { cwd: dir });
  expect([status, stderr]).toEqual([0, expect.stringContaining("EPSG:15948")]);
  ogr2ogr(join(dir, "peer.shp"), MUENSTER, "-t_srs", "EPSG:25832", "-lco", "ENCODING=UTF-8");
  const [ours, peer] = gdalReadAll([join(dir, "out.shp"), join(dir, "peer.shp")]);
  expect([ours.crs.code, ours.fields]).toEqual(["EPSG:25832", peer.fields]);
  expectSameFeatures(ours.features, peer.features, { tolerance: METRES });
});

describe.each(INPUTS)("%s", (input, flags) => {
  it.each(["shp", "zip", "geojson", "ndjson", "csv", "gpkg", "fgb"])("matches ogr2ogr as .%s", async (extension) => {
    const dir = folder();
    const path = join(dir, `out.${extension}`);
    // A FlatGeobuf with an index has its features in the index's order.
    await convert(input, { path, ...(extension === "fgb" && { index: false }) }, { to: "EPSG:25832" });
    ogr2ogr(join(dir, "peer.gpkg"), input, ...flags, "-t_srs", "EPSG:25832", "-nlt", "GEOMETRY");
    const peer = gdalRead(join(dir, "peer.gpkg"));
    const isCsv = extension === "csv";
    const ours = gdalRead(extension === "zip" ? `/vsizip/${path}` : path, {
      open: isCsv ? ["KEEP_GEOM_COLUMNS=NO"] : [],
    });
    const isNumber = (name) => peer.fields.some((field) => field.name === name && field.type !== "String");
    const fromText = (found, name) => (found === "" || found === null ? null : isNumber(name) ? Number(found) : found);
    expectSameFeatures(ours.features, peer.features, { tolerance: METRES, ...(isCsv && { value: fromText }) });
    // GDAL takes every GeoJSON sequence for WGS 84.
    if (extension !== "ndjson") expect(ours.crs.code).toBe("EPSG:25832");
  });
});

describe.each([
  [2, [2_560_000, 5_650_000]],
  [3, [3_480_000, 5_400_000]],
  [4, [4_470_000, 5_330_000]],
  [5, [5_410_000, 5_660_000]],
])("Gauss-Krüger zone %i", (zone, [easting, northing]) => {
  it.each([25832, 25833, 4647, 5650, 4326, 3857])("goes to EPSG:%i as with ogr2ogr", async (code) => {
    const dir = folder();
    const [source, input, ours, peer] = ["in.geojson", "in.shp", "ours.shp", "peer.shp"].map((name) => join(dir, name));
    const coordinates = Array.from({ length: 20 }, (_, i) => [easting + 1234.567 * i, northing + 2345.678 * i]);
    writeFileSync(
      source,
      JSON.stringify({ type: "Feature", properties: { zone }, geometry: { type: "LineString", coordinates } }),
    );
    ogr2ogr(input, source, "-a_srs", `EPSG:${31464 + zone}`);
    await convert(input, ours, { to: `EPSG:${code}` });
    ogr2ogr(peer, input, "-t_srs", `EPSG:${code}`);
    const [found, expected] = gdalReadAll([ours, peer]);
    expectSameFeatures(found.features, expected.features, { tolerance: code === 4326 ? DEGREES : METRES });
    expect(found.crs.code).toBe(`EPSG:${code}`);
  });
});
