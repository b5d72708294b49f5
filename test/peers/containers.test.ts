import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { inspectLayers } from "../../analysis/inspect.js";
import { sameCrs } from "../../src/crs/compare.js";
import { parseCrs } from "../../src/crs/parse.js";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import {
  collection,
  feature,
  FORMATS,
  GEOMETRIES,
  grid,
  point,
  read,
  written,
} from "../formats/typed-table/support.js";
import { folder } from "../support/cli.js";
import { expectSameFeatures, gdalRead, gdalReadAll, ogr2ogr, validateGeoPackage } from "../support/gdal.js";
import { convert } from "../support/run.js";

const run = (command, ...args) => execFileSync(command, args, { encoding: "utf8", stdio: "pipe" });
const byNumber = (features) => features.toSorted((a, b) => a.properties.n - b.properties.n);

const TYPED = {
  "in.csv": `WKT,n,small,big,single,real,flag,text,at,json
"LINESTRING ZM (1 2 3 4,5 6 7 8)",1,-7,9007199254740993,0.5,0.1,1,Grüße,2024-02-29T10:00:00.500Z,"{""a"":[1]}"
"LINESTRING ZM (0 0 0 0,1 1 1 1)",2,,,,,,x,,\n`,
  "in.csvt": "WKT,Integer,Integer(Int16),Integer64,Real(Float32),Real,Integer(Boolean),String(20),DateTime,String",
};

describe.each(FORMATS)(".%s", (extension) => {
  it("is read by GDAL with every type of geometry", async () => {
    const source = GEOMETRIES.map((geometry, n) => feature(geometry, { n, text: `ü${n}`, real: n / 3, flag: n > 2 }));
    const { features, crs } = gdalRead((await written(source, extension)).path);
    expectSameFeatures(byNumber(features), source);
    expect(crs.code).toBe("EPSG:25832");
  });

  it.each(FORMATS)("keeps the types, heights and measures of GDAL's .%s", async (from) => {
    const dir = folder(TYPED);
    const [theirs, ours] = [join(dir, `theirs.${from}`), join(dir, `ours.${extension}`)];
    ogr2ogr(theirs, join(dir, "in.csv"), ..."-a_srs EPSG:31467 -nlt LINESTRINGZM -oo KEEP_GEOM_COLUMNS=NO".split(" "));
    // FlatGeobuf's index would reorder the rows, and so give the keys a column.
    await convert(theirs, { path: ours, index: extension === "gpkg" });
    const [found, expected] = gdalReadAll([ours, theirs]).map(({ name, geometryType, crs, fields, features }) => {
      // GeoPackage has widths for text alone.
      const types = fields.map((field) => (field.type === "String" ? field : { ...field, width: 0 }));
      return { name, geometryType, crs: crs.code, types, features: byNumber(features) };
    });
    expect(found).toEqual(expected);
    if (extension === "gpkg") validateGeoPackage(ours);
  });

  it("states custom, compound and 3D systems so that GDAL reads them back", async () => {
    const systems = ["+proj=tmerc +lon_0=8.1 +k=1.00004 +ellps=GRS80", "EPSG:25832+7837", "EPSG:4979", "ESRI:54030"];
    const paths = [];
    for (const crs of systems) paths.push((await written(grid(1), extension, { input: { crs } })).path);
    const agree = gdalReadAll(paths).map(({ crs }, i) => sameCrs(parseCrs(crs.wkt), parseCrs(systems[i])));
    expect(agree).toEqual(systems.map(() => true));
    if (extension === "gpkg") paths.forEach(validateGeoPackage);
  });

  it.each([1, 52, 3000])("answers GDAL's spatial filter through its index of %i", async (count) => {
    const source = grid(count);
    const { path, dir } = await written(source, extension);
    ogr2ogr(join(dir, "found.geojson"), path, "-spat", "0", "0", "30", "53");
    const inside = source.filter(({ geometry: { coordinates } }) => coordinates[0] <= 30 && coordinates[1] <= 53);
    expectSameFeatures(byNumber((await read(join(dir, "found.geojson"))).features), inside);
  });

  it("is opened by GDAL without features, and with null geometries", async () => {
    const sources = [[], [feature(null, { n: 1 }), feature(point(1, 2), { n: 2 })]];
    for (const source of sources)
      expectSameFeatures(gdalRead((await written(source, extension)).path).features, source);
  });
});

it.each(["countries.fgb", "poly00.fgb", "Oregon.gpkg"])("reads each layer of %s as GDAL does", async (name) => {
  const path = join(TEST_DATA, "formats/mapshaper", name);
  for (const { layer, crs } of await inspectLayers({ path })) {
    const [ours, theirs] = [await read(path, { layer }), gdalRead(path, { layer })];
    expectSameFeatures(ours.features, theirs.features);
    expect([crs?.code ?? null, ours.warnings]).toEqual([theirs.crs?.code ?? null, []]);
  }
});

it("writes layers that the validator accepts, with an index that SQLite checks and GDAL keeps up", async () => {
  const odd = [null, point(1, 2, 3), ...GEOMETRIES];
  const dir = folder({
    "in/many.geojson": collection(grid(3000).map((one) => feature(point(...one.geometry.coordinates.map(Math.sqrt))))),
    "in/odd.geojson": collection(
      odd.map((geometry, n) => feature(geometry, { list: [n] })),
      "EPSG:4326",
    ),
    "in/void.geojson": collection([]),
  });
  const path = join(dir, "all.gpkg");
  await convert(join(dir, "in/*"), { path, layer: "{name}" });
  validateGeoPackage(path);
  ogr2ogr(path, join(dir, "in/many.geojson"), "-append");
  run("ogrinfo", path, "-sql", "DELETE FROM many WHERE fid % 3 = 0");
  const checks = ["many", "odd", "void"].map((layer) => `SELECT rtreecheck('rtree_${layer}_geom');`).join("");
  const answers = run("sqlite3", path, `PRAGMA integrity_check; ${checks} SELECT count(*) FROM rtree_many_geom`);
  expect(answers).toBe("ok\nok\nok\nok\n4000\n");
});

it.each([
  "",
  "PRAGMA page_size = 512; PRAGMA auto_vacuum = FULL; VACUUM",
  "PRAGMA page_size = 65536; PRAGMA auto_vacuum = INCREMENTAL; VACUUM; DELETE FROM t WHERE fid > 500",
  "PRAGMA page_size = 1024; VACUUM; DELETE FROM t WHERE fid % 3 = 0 OR fid > 2000",
])("rewrites and extends GDAL's table after %j, and SQLite finds both sound", async (script) => {
  const line = (n) =>
    Array.from({ length: n % 500 ? 2 + (n % 9) : 5000 }, (_, i) => [4e5 + 37 * n + i, 55e5 + (n % 71) * 90]);
  const source = Array.from({ length: 2700 }, (_, n) => feature({ type: "LineString", coordinates: line(n) }, { n }));
  const dir = folder({ "t.geojson": collection(source) });
  const path = join(dir, "in.gpkg");
  ogr2ogr(path, join(dir, "t.geojson"));
  if (script) run("sqlite3", path, script);
  const reproject = { reproject: { to: "EPSG:25833" } };
  for (const stages of [[reproject], [reproject, { compute: { fields: { twice: "2 * n" } } }]]) {
    const out = join(dir, `out-${stages.length}.gpkg`);
    await convert(path, out, { stages });
    validateGeoPackage(out);
    expect(run("sqlite3", out, "PRAGMA integrity_check; SELECT rtreecheck('rtree_t_geom')")).toBe("ok\nok\n");
    const boxed = `SELECT count(*) = (SELECT count(*) FROM t) AS whole FROM t JOIN rtree_t_geom ON id = fid
      WHERE ST_MinX(geom) - minx BETWEEN 0 AND 1 AND maxy - ST_MaxY(geom) BETWEEN 0 AND 1 AND ST_SRID(geom) = 25833`;
    expect(run("ogrinfo", "-ro", out, "-sql", boxed)).toContain("whole (Integer) = 1");
    expect(run("sqlite3", out, "SELECT fid, n FROM t")).toBe(run("sqlite3", path, "SELECT fid, n FROM t"));
  }
});

it("keeps the order of GDAL's FlatGeobuf, in which GDAL then finds the features of a box", async () => {
  const dir = folder({
    "t.geojson": collection(
      grid(3000).map(
        ({
          geometry: {
            coordinates: [x, y],
          },
          properties,
        }) => feature(point(x / 9, 30 + y / 9), properties),
      ),
      "EPSG:4326",
    ),
  });
  const [path, out, found] = ["in.fgb", "out.fgb", "found.geojson"].map((name) => join(dir, name));
  ogr2ogr(path, join(dir, "t.geojson"));
  await convert(path, out, { to: "EPSG:25832" });
  ogr2ogr(found, out, "-spat", "100000", "3500000", "400000", "3900000");
  const numbers = (features) => features.map(({ properties }) => properties.n);
  const { features } = await read(out);
  const inside = features.filter(
    ({
      geometry: {
        coordinates: [x, y],
      },
    }) => x > 1e5 && x < 4e5 && y > 35e5 && y < 39e5,
  );
  expect(numbers(features)).toEqual(numbers((await read(path)).features));
  expect(numbers((await read(found)).features)).toEqual(numbers(inside));
  expect(inside.length).toBeGreaterThan(100);
});

// The validator of GDAL 3.6 looks for the empty flag in the wrong bit, and so refuses GDAL's own empty geometries too.
it("writes empty geometries byte for byte as GDAL does", async () => {
  const text = "WKT,n\nPOINT EMPTY,1\nPOLYGON EMPTY,2\nMULTILINESTRING EMPTY,3\nGEOMETRYCOLLECTION EMPTY,4\n";
  const dir = folder({ "t.csv": text });
  const [theirs, ours] = [join(dir, "theirs.gpkg"), join(dir, "ours.gpkg")];
  ogr2ogr(theirs, join(dir, "t.csv"), "-a_srs", "EPSG:25832");
  await convert(theirs, ours);
  const blobs = (path) => run("sqlite3", path, "SELECT hex(geom) FROM t");
  expect(blobs(ours)).toBe(blobs(theirs));
});
