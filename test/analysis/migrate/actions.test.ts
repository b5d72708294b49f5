import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { withUnpacked } from "../../../analysis/holding/archive.js";
import { geoTiff } from "../../support/grids.js";
import { actionsOf, checksumsBelow, holding, IN_GK3, IN_UTM, migrateIn } from "../../support/holding.js";
import { pointFile, shapefile, ZONES, zipOf } from "../../support/holding.js";
import { parcels, readJson } from "../../support/jobs.js";
import { convert } from "../../support/run.js";

const WORLD_FILE = "0.2\n0\n0\n-0.2\n3534000.1\n5686999.9\n";
const PROJECT = "<!DOCTYPE qgis><qgis><authid>EPSG:31467</authid></qgis>";
const all = (action, files) => Object.fromEntries(Object.keys(files).map((name) => [name, action]));
const warned = ({ toDo }, code) => toDo.filter((task) => task.code === code).flatMap(({ files }) => files);

it("accounts for every file of an untidy holding, and leaves the old folder as it was", async () => {
  const transformed = {
    ...shapefile("a/flur"),
    ...shapefile("a/ALT", ["SHP", "SHX", "DBF", "PRJ"]),
    ...shapefile("a/ohne", ["shp", "shx", "dbf"]),
    "a/flur.csv": `Nr;Rechtswert;Hochwert\n01;${IN_GK3.join(";")}\n`,
    "b/zone4.txt": "x,y\n4399200.5,5686400.5\n",
    "b/punkte.koo": `Nr Rechtswert Hochwert Höhe\n1001 ${IN_GK3.join(" ")} 160.2\n1002 3534110.12 5686210.48 160.3\n`,
    "b/packed.geojson.gz": gzipSync(pointFile(IN_GK3, 31467)),
    "b/unlabelled.json": pointFile(IN_GK3),
    "b/export.dat": pointFile(IN_GK3, 31467),
    "web/poi.geojson": pointFile([9.49, 51.31]),
  };
  const copied = {
    ...shapefile("lone/table", ["dbf", "cpg"]),
    "a/flur.qml": "<!DOCTYPE qgis><qgis/>",
    "a/flur.shp.xml": '<metadata xmlns:gml="http://www.opengis.net/gml"><identCode code="31467"/></metadata>',
    "Thumbs.db": Buffer.from("d0cf11e0a1b11ae1", "hex"),
    "stadt.qgz": await zipOf({ "stadt.qgs": PROJECT }),
    "brief.docx": await zipOf({ "word/document.xml": "<w:document/>" }),
    "fotos.zip": await zipOf({ "a.jpg": "\xff\xd8" }),
    "LIESMICH.txt": 'Stand 2019, siehe "Akte 7.\nBitte nicht löschen; danke\n',
    "codes.csv": "code;text\n1;Wald\n",
    "odd.csv": `Nr;Wert A;Wert B\n1;3534100;5686200\n`,
    "settings.json": '{"theme":"dark"}',
    "log.ndjson": '{"level":"info"}\n{"level":"warn"}\n',
    "empty.txt": "",
    "foto.jpg": "\xff\xd8",
    "a/._flur.shp": "\0\x05\x16\x07",
    "alt.7z": "7z",
  };
  const dropped = { "a/flur.qix": "x", "a/flur.QPJ": "x", "a/flur.NAME.atx": "x" };
  const leftBehind = {
    "dop/k1.JPG": "\xff\xd8",
    "dop/k1.jgw": WORLD_FILE,
    "dop/k1.prj": "PROJCS[]",
    "dop/k1.JPG.aux.xml": "<PAMDataset/>",
    "dop/dgm.tif": geoTiff({ west: 9, south: 51, step: 1, columns: 2, rows: 2, at: () => [0], bands: ["height"] }),
    "dop/dgm.asc": "ncols 2\nnrows 2\nxllcorner 3534000\n",
    "bare.txt": `1001 ${IN_GK3.join(" ")} 160.2\n`,
    "dgm.xyz": "3534100 5686200 160.2\n3534101 5686200 160.3\n",
    "plan.dwg": "AC1027\0",
    "plan.bak": "AC1027\0",
    "x.gdb/a00000001.gdbtable": "x",
    "x.gdb/timestamps": "x",
    "mi/w.TAB": "!table\n!version 300\n",
    "mi/w.DAT": "x",
    "mi/w.map": "x",
    "route.xml": '<?xml version="1.0"?><!-- x --><gpx/>',
    "esri.json": '{"geometryType":"esriGeometryPoint","features":[]}',
    "karte.pmtiles": "PMTiles\x03",
  };
  const failed = {
    "cut.geojson": pointFile(IN_GK3, 31467).slice(0, -20),
    "cut.json": pointFile(IN_GK3, 31467).slice(0, -5),
    "mislabelled.geojson": pointFile(IN_GK3, 25832),
    "local.csv": "x,y\n10.5,20.5\n",
  };
  const inTarget = { "utm.geojson": pointFile(IN_UTM, 25832) };
  const dir = holding({ ...transformed, ...copied, ...dropped, ...leftBehind, ...failed, ...inTarget });
  mkdirSync(join(dir, "old/leer/ganz"), { recursive: true });
  const before = checksumsBelow(join(dir, "old"));
  const report = await migrateIn(dir, { assume: ZONES, verify: true });

  expect(actionsOf(report)).toEqual({
    ...all("transformed", transformed),
    ...all("copied", copied),
    ...all("dropped", dropped),
    ...all("not-migrated", leftBehind),
    ...all("failed", failed),
    ...all("already-in-target", inTarget),
  });
  expect(checksumsBelow(join(dir, "old"))).toEqual(before);
  expect(Object.fromEntries(report.files.map(({ path, sha256 }) => [path, sha256]))).toEqual(before);
  const written = report.files.flatMap(({ output = [], added = [] }) => [output, added].flat());
  const after = checksumsBelow(join(dir, "new"));
  expect(Object.fromEntries(written.map(({ path, sha256 }) => [path, sha256]))).toEqual(after);
  for (const name of Object.keys({ ...copied, ...inTarget })) expect(after[name], name).toBe(before[name]);
  expect(Object.keys(after)).toEqual(expect.arrayContaining(Object.keys(transformed)));
  expect(existsSync(join(dir, "new/leer/ganz"))).toBe(true);

  const packed = JSON.parse(gunzipSync(readFileSync(join(dir, "new/b/packed.geojson.gz"))).toString());
  expect(packed.features[0].geometry.coordinates).toEqual(IN_UTM.map((value) => expect.closeTo(value, 2)));
  expect(readFileSync(join(dir, "new/a/flur.csv"), "utf8")).toMatch(/^Nr;Rechtswert;Hochwert\n01;534012\.64/);
  expect(report).toMatchObject({ status: "failed", verification: { equal: true, datasets: 10 } });
  expect(warned(report, "names-old-crs")).toEqual(["a/flur.shp.xml", "stadt.qgz"]);
  expect(warned(report, "holds-old-coordinates")).toEqual(["odd.csv"]);
  expect(warned(report, "left-wgs84")).toEqual(["web/poi.geojson"]);
  expect(warned(report, "not-opened")).toEqual(["alt.7z"]);
});

it("migrates what is in a zip archive, and keeps its names and other files", async () => {
  const inner = { ...shapefile("Lieferung/wege"), ...shapefile("Lieferung/flur"), "Lizenz.txt": "dl-de/by-2-0" };
  const dir = holding({ "l.zip": await zipOf(inner), "mixed.zip": await zipOf({ ...inner, "k.tfw": WORLD_FILE }) });
  const report = await migrateIn(dir, { verify: true });
  expect(actionsOf(report)).toEqual({ "l.zip": "transformed", "mixed.zip": "not-migrated" });
  expect(report).toMatchObject({ status: "incomplete", verification: { equal: true, datasets: 2, features: 10 } });
  expect(report.inputs[0].path).toMatch(/old.l\.zip.Lieferung.flur\.shp$/);
  await withUnpacked(join(dir, "new/l.zip"), async (unpacked) => {
    expect(Object.keys(checksumsBelow(unpacked)).sort()).toEqual(Object.keys(inner).sort());
    expect(readFileSync(join(unpacked, "Lieferung/wege.prj"), "utf8")).toContain("UTM_Zone_32N");
  });
});

it("refuses an archive whose names lead out of it", async () => {
  const zip = await zipOf({ "aa/a.geojson": pointFile(IN_GK3, 31467) });
  const dir = holding({ "a.zip": Buffer.from(zip.toString("latin1").replaceAll("aa/a.", "../a."), "latin1") });
  expect((await migrateIn(dir)).files).toMatchObject([{ action: "failed", problem: { code: "bad-zip" } }]);
});

it("keeps and excludes whole datasets and folders, in any letter case", async () => {
  const files = { ...shapefile("Archiv/2001/a"), ...shapefile("b"), "web/c.KML": "<kml/>", "[1].txt": "x" };
  const report = await migrateIn(holding(files), { exclude: ["archiv", "[1].txt"], keep: ["old/b.shp", "*.kml"] });
  expect(report.actions).toMatchObject({ dropped: 6, copied: 6, transformed: 0 });
  expect(report.status).toBe("done");
});

it("follows no link out of the folder, not even for a sidecar", async () => {
  const dir = holding({ ...shapefile("a", ["shp", "shx", "prj"]), "note.md": "x" });
  writeFileSync(join(dir, "outside.dbf"), shapefile("a")["a.dbf"]);
  symlinkSync("../outside.dbf", join(dir, "old/a.dbf"));
  symlinkSync("..", join(dir, "old/up"));
  symlinkSync("gone", join(dir, "old/broken"));
  symlinkSync("note.md", join(dir, "old/inside.md"));
  const report = await migrateIn(dir);
  expect(Object.keys(checksumsBelow(join(dir, "new")))).toEqual(["inside.md", "note.md"]);
  expect(report.files.filter(({ action }) => action === "not-migrated").map(({ sha256 }) => sha256)).toEqual(
    Array(6).fill(null),
  );
});

it("keeps the order of a FlatGeobuf that has no index", async () => {
  const dir = holding({ "a.geojson": parcels(40) });
  await convert(join(dir, "old/a.geojson"), { path: join(dir, "old/b.fgb"), index: false });
  await migrateIn(dir);
  await convert(join(dir, "new/b.fgb"), join(dir, "b.geojson"));
  const ids = readJson(dir, "b.geojson").features.map(({ properties }) => properties.id);
  expect(ids).toEqual(Array.from({ length: 40 }, (_, index) => index + 1));
});
