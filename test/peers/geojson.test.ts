import { readFileSync } from "node:fs";
import { join } from "node:path";
import validation from "geojson-validation";
import fc from "fast-check";
import { globSync } from "tinyglobby";
import { expect, test } from "vitest";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { stage as clip } from "../../transforms/clip.js";
import { stage as simplify } from "../../transforms/simplify.js";
import { collectionText, featureText } from "../formats/geojson/support.js";
import { area, geometriesAfter, partsOf, polygon, star } from "../geometry/support.js";
import { folder } from "../support/cli.js";
import { expectSameFeatures, gdalRead, gdalReadAll, ogr2ogr } from "../support/gdal.js";
import { askPython } from "../support/python.js";
import { convert } from "../support/run.js";

const FILES = globSync("{real,formats}/**/*.{geojson,json,geojsons,geojsonl,ndjson}", { cwd: TEST_DATA }).sort();
const MUENSTER = join(TEST_DATA, "real/muenster_gk3/Kommunalwahlbezirke.geojson");

test("the shared data has GeoJSON files", () => expect(FILES.length).toBeGreaterThanOrEqual(19));

test.each(FILES)("%s comes through as GDAL reads it", async (name) => {
  const [input, dir] = [join(TEST_DATA, name), folder()];
  await convert(input, `${dir}/copied.geojson`);
  // A precision has every coordinate parsed and printed instead of copied.
  await convert(input, { path: `${dir}/printed.geojson`, precision: 17 });
  const [original, ...ours] = gdalReadAll([input, `${dir}/copied.geojson`, `${dir}/printed.geojson`]);
  for (const { features, crs } of ours) {
    expectSameFeatures(features, original.features);
    expect(crs.code).toBe(original.crs.code);
  }
  expect(validation.valid(JSON.parse(readFileSync(`${dir}/printed.geojson`, "utf8")), true)).toEqual([]);
});

test.each(["geojsons", "ndjson"])("GDAL and we read each other's .%s", async (extension) => {
  const dir = folder();
  ogr2ogr(`${dir}/gdal.${extension}`, MUENSTER, "-f", "GeoJSONSeq");
  await convert(`${dir}/gdal.${extension}`, { path: `${dir}/ours.${extension}`, precision: 7 });
  const [theirs, ours] = gdalReadAll([`${dir}/gdal.${extension}`, `${dir}/ours.${extension}`]);
  expect(ours.features).toHaveLength(33);
  expectSameFeatures(ours.features, theirs.features);
});

test.each([
  ["EPSG:25832", /ID\["EPSG",25832\]\]$/],
  ["ESRI:102649", /ID\["ESRI",102649\]\]$/],
  ["EPSG:25832+7837", /^COMPOUNDCRS.*UTM zone 32N.*DHHN2016/s],
  ["+proj=tmerc +lon_0=7.5 +k=1.00001 +x_0=1234 +ellps=GRS80", /Transverse Mercator.*7\.5.*1\.00001.*1234/s],
])("GDAL reads the CRS %s back", async (crs, wkt) => {
  const dir = folder({ "in.geojson": collectionText([featureText()]) });
  await convert({ path: `${dir}/in.geojson`, crs }, `${dir}/out.geojson`);
  expect(gdalRead(`${dir}/out.geojson`).crs.wkt).toMatch(wkt);
});

/** Those of the geometries that GEOS finds invalid. */
function invalid(geometries) {
  const script =
    "import json, sys\nfrom osgeo import ogr\nprint(json.dumps([g for g in json.load(sys.stdin) if not ogr.CreateGeometryFromJson(json.dumps(g)).IsValid()]))";
  return askPython(["-c", script], geometries);
}

test("GEOS finds clipped and simplified polygons valid", async () => {
  const stars = fc.sample(fc.tuple(star(52, 100, 24), star(20, 48, 24)), 300).map((rings) => polygon(...rings));
  const districts = gdalRead(join(TEST_DATA, "real/us_feet/nyct2010.shp")).features.map(({ geometry }) => geometry);
  const broken = new Set(invalid(districts).map((geometry) => JSON.stringify(geometry)));
  const valid = districts.filter((geometry) => !broken.has(JSON.stringify(geometry)));
  const results = [
    await geometriesAfter(clip, { box: [-30, -45, 60, 25] }, stars),
    await geometriesAfter(simplify, { tolerance: 40 }, stars),
    await geometriesAfter(clip, { box: [985000, 160000, 1040000, 230000] }, valid, "EPSG:2263"),
    await geometriesAfter(simplify, { tolerance: 200 }, valid, "EPSG:2263"),
  ];
  expect(results.flat().length).toBeGreaterThan(3000);
  expect(invalid(results.flat())).toEqual([]);
});

/** GEOS merges stretches that a street has twice, and we keep both, so each counts once here. */
function length(geometry) {
  const edges = partsOf(geometry).flatMap((path) => path.slice(1).map((end, i) => [path[i], end].sort()));
  const distinct = new Map(
    edges.map((edge) => [
      edge
        .flat()
        .map((n) => n.toFixed(4))
        .join(),
      edge,
    ]),
  );
  return [...distinct.values()].reduce((sum, [[ax, ay], [bx, by]]) => sum + Math.hypot(bx - ax, by - ay), 0);
}

test.each([
  ["Stadtteil", area],
  ["Strasse", length],
])("clipping Cologne's %s to a polygon leaves what ogr2ogr does", async (name, measure) => {
  const input = join(TEST_DATA, `real/koeln_utm32/${name}.shp`);
  const { geometry } = gdalRead(input).features[0];
  const [x0, y0] = geometry.coordinates.flat(3);
  const [rings] = fc.sample(fc.tuple(star(3000, 9000), star(500, 2000)), 1);
  const mask = polygon(...rings.map((positions) => positions.map(([x, y]) => [x + x0 + 0.5, y + y0 + 0.5])));
  const dir = folder();
  const wkt = `POLYGON (${mask.coordinates.map((positions) => `(${positions.map((position) => position.join(" "))})`)})`;
  ogr2ogr(`${dir}/gdal.shp`, input, "-clipsrc", wkt);
  await convert(input, `${dir}/ours.shp`, { stages: [{ clip: { polygon: mask } }] });
  const [theirs, ours] = gdalReadAll([`${dir}/gdal.shp`, `${dir}/ours.shp`]).map(({ features }) => features);
  expect(ours.length).toBe(theirs.length);
  expect(ours.length).toBeGreaterThan(10);
  ours.forEach(({ geometry }, i) => expect(measure(geometry)).toBeCloseTo(measure(theirs[i].geometry), 3));
});
