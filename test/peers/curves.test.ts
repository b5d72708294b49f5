import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, it } from "vitest";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { folder } from "../support/cli.js";
import { CURVES, wktTable } from "../support/curves.js";
import { ogr2ogr, validateGeoPackage } from "../support/gdal.js";
import { askPython } from "../support/python.js";
import { convert } from "../support/run.js";

const READ = `
import json, sys
from osgeo import gdal, ogr
gdal.UseExceptions()
def read(path, name):
    source = gdal.OpenEx(path, gdal.OF_VECTOR)
    layer = source.GetLayer(name or 0)
    shapes = [f.GetGeometryRef().Clone() for f in layer if f.GetGeometryRef() and not f.GetGeometryRef().IsEmpty()]
    return {"wkb": sorted(bytes(g.ExportToIsoWkb()).hex() for g in shapes), "wkt": [g.ExportToIsoWkt() for g in shapes],
            "type": layer.GetGeomType(), "extent": layer.GetExtent(can_return_null=True),
            "sizes": [(g.GetArea(), g.Boundary().Length()) for g in shapes if g.GetGeometryName() in ("POLYGON", "MULTIPOLYGON")],
            "boxes": [g.GetEnvelope() for g in shapes]}
json.dump([read(*one) for one in json.load(sys.stdin)], sys.stdout)
`;

/** Each of `layers` is a path and perhaps a layer's name. */
function gdal(...layers) {
  return askPython(
    ["-c", READ],
    layers.map(([path, name = ""]) => [path, name]),
  );
}

const EXTENSIONS = "SELECT extension_name FROM gpkg_extensions WHERE extension_name LIKE 'gpkg_geom%' ORDER BY 1";
const extensionsOf = (path) => execFileSync("ogrinfo", ["-ro", "-q", "-sql", EXTENSIONS, path], { encoding: "utf8" });
const numbersIn = (text) => text.match(/-?[\d.]+/g).map(Number);
const QUARRIES = join(TEST_DATA, "gpkg/ch.so.afu.abbaustellen.gpkg");
const SAMPLE = join(TEST_DATA, "gpkg/gdal_sample_v1.2_spi_nonlinear_webp_elevation.gpkg");

it.each(["gpkg", "fgb"])("GDAL reads our curves in a .%s, and we read its", async (extension) => {
  const dir = folder({
    "in.csv": wktTable(CURVES.filter((text) => extension === "gpkg" || !/EMPTY| ZM? /.test(text))),
  });
  const [source, ours, theirs, back] = ["in.csv", `a.${extension}`, `b.${extension}`, "b.csv"].map((name) =>
    join(dir, name),
  );
  await convert({ path: source, crs: "EPSG:3857" }, ours);
  ogr2ogr(theirs, source, "-a_srs", "EPSG:3857", "-select", "n");
  await convert(theirs, back);
  const [expected, written, read] = gdal([source], [ours], [back]);
  expect(written.wkb).toEqual(expected.wkb);
  expect(read.wkb).toEqual(expected.wkb);
  written.extent.forEach((bound, i) =>
    expect(bound).toBeCloseTo((i % 2 ? Math.max : Math.min)(...expected.boxes.map((box) => box[i])), 9),
  );
  if (extension === "gpkg") {
    validateGeoPackage(ours);
    expect(extensionsOf(ours)).toBe(extensionsOf(theirs));
  }
  // Only the bulge of the large circle reaches into this box, so the index must know of it.
  ogr2ogr(join(dir, "found.fgb"), ours, "-spat", "75", "35", "90", "45");
  expect(gdal([join(dir, "found.fgb")])[0].wkt).toEqual([expect.stringContaining("60 80")]);
});

it("keeps the curved layers of GDAL's sample to the byte", async () => {
  const dir = folder();
  const names = ["circularstring", "compoundcurve", "curvepolygon", "multicurve", "multisurface", "curve", "surface"];
  const copies = names.map((name) => [join(dir, `${name}.gpkg`), name]);
  for (const [path, layer] of copies) await convert({ path: SAMPLE, layer }, path);
  const all = gdal(...names.map((name) => [SAMPLE, name]), ...copies);
  names.forEach((name, i) => {
    expect(all[i].wkb.length, name).toBeGreaterThan(0);
    expect(all[names.length + i].wkb, name).toEqual(all[i].wkb);
    if (i < 5) expect(all[names.length + i].type, name).toBe(all[i].type);
  });
});

it("reprojects an agency's curved layer as ogr2ogr does, and makes a Shapefile of it", async () => {
  const dir = folder();
  const input = { path: QUARRIES, layer: "abbaustelle" };
  const [ours, theirs, chords, fine] = ["a.gpkg", "b.gpkg", "a.shp", "c.gpkg"].map((name) => join(dir, name));
  await convert(input, ours, { to: "EPSG:25832" });
  await convert(input, chords);
  ogr2ogr(theirs, QUARRIES, "-sql", "SELECT * FROM abbaustelle", "-t_srs", "EPSG:25832");
  ogr2ogr(
    fine,
    QUARRIES,
    "-sql",
    "SELECT * FROM abbaustelle",
    "-nlt",
    "CONVERT_TO_LINEAR",
    "--config",
    "OGR_ARC_STEPSIZE",
    "0.1",
  );
  validateGeoPackage(ours);
  const [a, b, c, d] = gdal([ours], [theirs], [chords], [fine]);
  const outline = (text) => text.replace(/[-\d. ]/g, "");
  expect(a.wkt.length).toBeGreaterThan(10);
  expect(a.wkt.map(outline)).toEqual(b.wkt.map(outline));
  const expected = b.wkt.flatMap(numbersIn);
  expect(
    a.wkt.flatMap(numbersIn).reduce((most, value, i) => Math.max(most, Math.abs(value - expected[i])), 0),
  ).toBeLessThan(0.001);
  expect(c.sizes).toHaveLength(a.wkt.length);
  c.sizes.forEach(([area, length], i) => expect(Math.abs(area - d.sizes[i][0])).toBeLessThan(0.01 * length));
});
