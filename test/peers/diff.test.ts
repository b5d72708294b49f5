// diff on public files against what ogr2ogr makes of them.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, it } from "vitest";
import { diff } from "../../index.js";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { folder } from "../support/cli.js";
import { ogr2ogr } from "../support/gdal.js";

const MUENSTER = join(TEST_DATA, "real/muenster_gk3/33 KommunalwahlbezirkeGK3.shp");
const TO_UTM = ["-t_srs", "EPSG:25832"];

it.each([
  ["shp", ["-lco", "ENCODING=UTF-8"]],
  ["gpkg", ["-nlt", "PROMOTE_TO_MULTI"]],
  ["fgb", ["-nlt", "PROMOTE_TO_MULTI"]],
  ["csv", ["-lco", "GEOMETRY=AS_WKT"]],
  ["geojson", []],
])("finds ogr2ogr's .%s equal to its source", async (extension, flags) => {
  const path = join(folder(), `peer.${extension}`);
  ogr2ogr(path, MUENSTER, ...TO_UTM, ...flags);
  const report = await diff(MUENSTER, { path, crs: "EPSG:25832" }, { tolerance: 1e-4 });
  expect(report).toMatchObject({ differences: [], equal: true, counts: { a: 33, b: 33 } });
});

it("measures a shift that PROJ made", async () => {
  const dir = folder();
  const [utm, moved] = ["utm.gpkg", "moved.gpkg"].map((name) => join(dir, name));
  ogr2ogr(utm, MUENSTER, ...TO_UTM, "-nlt", "GEOMETRY");
  ogr2ogr(moved, utm, ...TO_UTM, "-ct", "+proj=affine +xoff=0.03 +yoff=0.04");
  const { counts, distance } = await diff(MUENSTER, moved);
  expect(counts).toMatchObject({ geometryDiffers: 33, attributesDiffer: 0 });
  for (const metres of Object.values(distance)) expect(metres).toBeCloseTo(0.05, 4);
});

it("pairs the layers of two GeoPackages, and finds those that ogr2ogr left behind", async () => {
  const [source, copy] = [join(TEST_DATA, "gpkg/ch.so.afu.abbaustellen.gpkg"), join(folder(), "copy.gpkg")];
  execFileSync("ogr2ogr", ["-t_srs", "EPSG:4150", copy, source, "abbaustelle"]);
  const { datasets } = await diff(source, copy);
  const shared = datasets
    .filter(({ a, b }) => a && b)
    .map(({ name, equal, differences }) => [name, equal, differences]);
  expect(shared).toContainEqual(["abbaustelle", true, []]);
  expect(datasets.filter(({ b }) => !b).map(({ name }) => name)).toEqual(["surfacestructure"]);
});
