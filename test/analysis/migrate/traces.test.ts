// What would otherwise stay in the old CRS without a word.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import sqlite from "node-sqlite3-wasm";
import { expect, it } from "vitest";
import { actionsOf, holding, IN_GK3, IN_UTM, migrateIn, pointFile, shapefile, ZONES } from "../../support/holding.js";
import { convert } from "../../support/run.js";

const tasks = ({ toDo }, code) => toDo.filter((task) => task.code === code);
const warned = (report, code) => tasks(report, code).flatMap(({ files }) => files);

function pointWith(properties) {
  const file = JSON.parse(pointFile(IN_GK3, 31467));
  file.features[0].properties = properties;
  return JSON.stringify(file);
}

it("names the fields that hold old coordinates, also when a run is taken up", async () => {
  const dir = holding({
    "a.geojson": pointWith({ plz: "34117", RW: IN_GK3[0], HW: IN_GK3[1], lage: `POINT(${IN_GK3.join(" ")})` }),
    "harmless.geojson": pointWith({ plz: "34117", ags: 6611000, east: IN_UTM[0], north: IN_UTM[1] }),
    "mm.d45": "45 1001 3534100120 5686200480 160200\n",
  });
  await convert(join(dir, "old/a.geojson"), join(dir, "old/b.shp"));
  await convert(join(dir, "old/a.geojson"), join(dir, "old/c.gpkg"));
  writeFileSync(join(dir, "old/table.dbf"), readFileSync(join(dir, "old/b.dbf")));
  for (const run of ["first", "second"]) {
    const report = await migrateIn(dir, { skipUnchanged: true });
    expect(tasks(report, "coordinates-in-fields")).toMatchObject([
      {
        reason: expect.stringContaining('"RW", "HW" and "lage".'),
        files: ["a.geojson", "b.shp", "c.gpkg", "table.dbf"],
      },
    ]);
    expect(warned(report, "holds-old-coordinates"), run).toEqual(["mm.d45"]);
  }
});

it("gives GDAL's schema of a GML file the new CRS", async () => {
  const schema = (code) => `<xs:schema><xs:element/><!-- srsName="urn:ogc:def:crs:EPSG::${code}" --></xs:schema>`;
  const point = `<gml:Point srsName="EPSG:31467"><gml:coordinates>${IN_GK3.join()}</gml:coordinates></gml:Point>`;
  const gml = `<?xml version="1.0"?><FeatureCollection xmlns:gml="http://www.opengis.net/gml"><gml:featureMember><p><g>${point}</g></p></gml:featureMember></FeatureCollection>`;
  const dir = holding({ "p.gml": gml, "p.xsd": schema(31467), "other.xsd": schema(31467) });
  const report = await migrateIn(dir);
  expect(actionsOf(report)).toEqual({ "p.gml": "transformed", "p.xsd": "transformed", "other.xsd": "copied" });
  expect(readFileSync(join(dir, "new/p.xsd"), "utf8")).toMatch(
    /^<xs:schema><xs:element\/><!-- srsName="[^"]*25832" --><\/xs:schema>$/,
  );
  expect(warned(report, "names-old-crs")).toEqual(["other.xsd"]);
});

it("does not let a backup take a Shapefile's parts, and leaves behind what it cannot write", async () => {
  const dir = holding({
    ...shapefile("a"),
    "a.sh_": shapefile("a")["a.shp"],
    "l.gsi": "110001+00001001 81..10+34100120 82..10+86200480 \n",
  });
  await convert(join(dir, "old/a.shp"), join(dir, "k.gpkg"));
  writeFileSync(join(dir, "old/k.gpkg.gz"), gzipSync(readFileSync(join(dir, "k.gpkg"))));
  expect(actionsOf(await migrateIn(dir))).toMatchObject({
    "a.dbf": "transformed",
    "a.prj": "transformed",
    "a.sh_": "not-migrated",
    "l.gsi": "not-migrated",
    "k.gpkg.gz": "not-migrated",
  });
});

it("fails a list whose .prj is the target's and whose numbers are not, and one whose axes are swapped", async () => {
  const dir = holding({ "a.txt": "name,x,y\nP,3534100,5686200\n", "yx.csv": `Nr;Y;X\n1;${IN_GK3.join(";")}\n` });
  writeFileSync(join(dir, "u.geojson"), pointFile(IN_UTM, 25832));
  await convert(join(dir, "u.geojson"), join(dir, "u.shp"));
  writeFileSync(join(dir, "old/a.prj"), readFileSync(join(dir, "u.prj")));
  const report = await migrateIn(dir, { assume: ZONES });
  expect(actionsOf(report)).toEqual({ "a.txt": "failed", "a.prj": "failed", "yx.csv": "failed" });
  expect(warned(report, "swapped-axes")).toEqual(["yx.csv"]);
});

it("warns of a file in the new folder that stands where nothing was written", async () => {
  const dir = holding({ "plan.dwg": "AC1027\0", "other.dwg": "AC1027\0" });
  mkdirSync(join(dir, "new"));
  writeFileSync(join(dir, "new/plan.dwg"), "AC1027\0");
  expect(warned(await migrateIn(dir), "left-over")).toEqual(["plan.dwg"]);
});

it("names the tiles and copied tables that a GeoPackage keeps in the old CRS, also if its layers are in the new", async () => {
  const dir = holding({ "gk.geojson": pointFile(IN_GK3, 31467), "utm.geojson": pointFile(IN_UTM, 25832) });
  const [gk, utm] = ["gk", "utm"].map((name) => join(dir, `old/${name}.gpkg`));
  for (const path of [gk, utm]) await convert(path.replace(/gpkg$/, "geojson"), path);
  const old = new sqlite.Database(gk);
  old.exec("CREATE TABLE backup AS SELECT * FROM gk");
  const { geom } = old.get("SELECT geom FROM gk");
  old.close();
  const current = new sqlite.Database(utm);
  current.exec(`PRAGMA foreign_keys = OFF; CREATE TABLE fine AS SELECT * FROM utm; CREATE TABLE earlier (shape);
    CREATE TABLE ortho (tile_data BLOB); INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('ortho', 'tiles', 31467)`);
  current.run("INSERT INTO earlier VALUES (?)", [geom]);
  current.close();
  const report = await migrateIn(dir);
  expect(actionsOf(report)["utm.gpkg"]).toBe("already-in-target");
  expect(warned(report, "tiles-unchanged")).toEqual(["utm.gpkg"]);
  expect(tasks(report, "geometries-unchanged")).toMatchObject([
    { reason: expect.stringContaining('columns "earlier.shape" are'), files: ["utm.gpkg"] },
    { reason: expect.stringContaining('columns "backup.geom" are'), files: ["gk.gpkg"] },
  ]);
});

it("knows rasters by their headers, and the old code in SQL", async () => {
  const rasters = {
    "a.rdc": "file format : Idrisi Raster A.1\n",
    "a.rst": "\0\0",
    "b.hdr": "ENVI\nsamples = 2\nmap info = {Transverse Mercator}\n",
    "b.img": "\0\0",
    "c.nc": "CDF\x01\0\0\0\0",
  };
  const others = { "notes.rst": "Title", "d.sql": "SELECT AddGeometryColumn('public','p','geom',31467,'POINT',2);" };
  const report = await migrateIn(holding({ ...rasters, ...others }), { assume: ZONES });
  expect(report.files.filter(({ action }) => action === "not-migrated").map(({ path }) => path)).toEqual(
    Object.keys(rasters),
  );
  expect(warned(report, "names-old-crs")).toEqual(["d.sql"]);
});

it("finds one old point among many that are in the target already", async () => {
  const file = JSON.parse(pointFile(IN_UTM, 25832));
  const [[inUtm], [inGk]] = [file.features, JSON.parse(pointFile(IN_GK3)).features];
  const many = (odd) => JSON.stringify({ ...file, features: Array(20_000).fill(inUtm).with(12_345, odd) });
  const report = await migrateIn(holding({ "mixed.geojson": many(inGk), "pure.geojson": many(inUtm) }));
  expect(report.toDo).toMatchObject([{ code: "strays", files: ["mixed.geojson"] }]);
});
