import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { diff } from "../../../index.js";
import { datumflow, folder } from "../../support/cli.js";
import { parcel, parcels, REPROJECT } from "../../support/jobs.js";
import { convert } from "../../support/run.js";

const collection = (features, name = "EPSG:31467") =>
  JSON.stringify({ type: "FeatureCollection", crs: { type: "name", properties: { name } }, features });
const some = (count) => Array.from({ length: count }, (_, i) => parcel(i + 1));
const point = (properties, coordinates = [3_500_000, 5_500_000]) => ({
  type: "Feature",
  properties,
  geometry: { type: "Point", coordinates },
});
const SAME = { onlyInA: 0, onlyInB: 0, geometryDiffers: 0, attributesDiffer: 0 };

function diffFiles(files, options) {
  const [a, b] = Object.keys(files);
  return diff(a, b, { baseDir: folder(files), ...options });
}

/** Compares `features` with a copy that `change` has edited. */
function diffChanged(features, change, options, crs) {
  const copy = JSON.parse(JSON.stringify(features));
  change(copy);
  return diffFiles({ "a.geojson": collection(features, crs), "b.geojson": collection(copy, crs) }, options);
}

function diffWkt(a, b, options) {
  const baseDir = folder({ "a.csv": `n,wkt\n1,"${a}"\n`, "b.csv": `n,wkt\n1,"${b}"\n` });
  return diff({ path: "a.csv", crs: "EPSG:3044" }, { path: "b.csv", crs: "EPSG:3044" }, { baseDir, ...options });
}

describe("what it catches", () => {
  it("a vertex moved 2 mm, but not within a tolerance of 3 mm", async () => {
    const move = (copy) => (copy[6].geometry.coordinates[0][2][1] += 0.002);
    const report = await diffChanged(some(40), move);
    expect(report).toMatchObject({
      equal: false,
      counts: { ...SAME, a: 40, b: 40, geometryDiffers: 1 },
      distance: { p95: 0 },
    });
    expect(report.distance.max).toBeCloseTo(0.002, 8);
    expect(report.distance.mean).toBeCloseTo(0.002 / 40, 8);
    expect(report.differences).toMatchObject([{ kind: "geometry", a: 7, b: 7 }]);
    expect((await diffChanged(some(40), move, { tolerance: 0.003 })).equal).toBe(true);
  });

  it("a move in degrees, in metres on the ground", async () => {
    const move = (copy) => (copy[0].geometry.coordinates[0] += 1e-7);
    const { distance } = await diffChanged([point({}, [10, 60])], move, {}, "EPSG:4326");
    // A degree of longitude at 60° is 55 800 m on WGS 84.
    expect(distance.max).toBeCloseTo(0.00558, 6);
  });

  it("a dropped feature, alone where there is a key", async () => {
    const drop = (copy) => copy.splice(3, 1);
    expect((await diffChanged(some(9), drop)).counts).toMatchObject({ a: 9, b: 8, onlyInA: 1 });
    const report = await diffChanged(some(9), drop, { key: "id" });
    expect(report.counts).toEqual({ ...SAME, a: 9, b: 8, onlyInA: 1 });
    expect(report.differences).toMatchObject([{ kind: "onlyInA", a: 4, key: "4" }]);
  });

  it("swapped rows, unless a key or ids pair them", async () => {
    const swap = (copy) => copy.splice(1, 2, copy[2], copy[1]);
    expect((await diffChanged(some(5), swap)).counts).toMatchObject({ geometryDiffers: 2, attributesDiffer: 2 });
    expect((await diffChanged(some(5), swap, { key: "name" })).equal).toBe(true);
    const withIds = some(5).map((feature, i) => ({ ...feature, id: `p${i}` }));
    expect(await diffChanged(withIds, swap)).toMatchObject({ equal: true, datasets: [{ pairedBy: "id" }] });
  });

  it.each([
    ["POINT Z (1 2 0)", "POINT (1 2)", "only A has Z"],
    ["POINT (1 2)", "POINT M (1 2 3)", "only B has M"],
    ["POINT Z (1 2 3)", "POINT Z (1 2 3.002)", "a vertex lies 2 mm away"],
    ["POINT M (1 2 3)", "POINT M (1 2 3.0001)", "M 3 in A"],
    ["LINESTRING (0 0,9 0)", "LINESTRING (9 0,0 0)", "9 m away"],
    ["LINESTRING (0 0,8 0)", "LINESTRING (0 0,4 3,8 0)", "up to 3 m apart"],
    ["POLYGON ((0 0,9 0,9 9,0 0))", "LINESTRING (0 0,9 0,9 9,0 0)", "B has a LineString"],
    ["POLYGON ((0 0,9 0,9 9,0 0))", "POLYGON ((9 9,9.002 0,0 0,9 9))", "2 mm away"],
    ["POLYGON ((0 0,9 0,9 9,0 0),(5 1,8 1,8 4,5 1))", "POLYGON ((0 0,9 0,9 9,0 0))", "1 hole"],
    ["POINT (1 2)", "", "no geometry"],
    ["CIRCULARSTRING (0 0,5 5,10 0)", "LINESTRING (0 0,5 5,10 0)", "1.46 m away"],
    ["CIRCULARSTRING (0 0,5 5,10 0)", "CIRCULARSTRING (0 0,5 5.002,10 0)", "curve lies 2"],
  ])("%s against %s", async (a, b, message) => {
    expect((await diffWkt(a, b)).differences).toMatchObject([
      { kind: "geometry", message: expect.stringContaining(message) },
    ]);
  });

  it.each([
    ["01067", 1067],
    ["01067", "1067"],
    ["+49", 49],
    ["9007199254740993", 9007199254740992],
    ["1.2345", 1.23],
    ["a ", "a"],
    ["x", null],
  ])("the cell %j against %j", async (cell, value) => {
    const files = { "a.csv": `x,y,v\n3500000,5500000,"${cell}"\n`, "b.geojson": collection([point({ v: value })]) };
    expect((await diffFiles(files)).differences).toMatchObject([
      { kind: "attributes", fields: [{ name: "v", a: `"${cell}"` }] },
    ]);
  });

  it.each([
    [1, "1"],
    [null, ""],
    ["1.50", "1.5"],
    [null, undefined],
  ])("%j against %j in one typed format", async (a, b) => {
    expect((await diffChanged([point({ v: a })], (copy) => (copy[0].properties.v = b))).counts.attributesDiffer).toBe(
      1,
    );
  });

  it("a lost column that was empty", async () => {
    const report = await diffFiles({ "a.csv": "x,y,v\n1,2,\n", "b.csv": "x,y\n1,2\n" });
    expect(report).toMatchObject({ equal: false, datasets: [{ fields: { onlyInA: ["v"] } }] });
  });

  it("one changed letter between two Shapefiles", async () => {
    const baseDir = folder({ "a.geojson": parcels(5), "b.geojson": parcels(5).replace("stück 3", "stäck 3") });
    for (const name of "ab") await convert(join(baseDir, `${name}.geojson`), join(baseDir, `${name}.shp`));
    expect((await diff("a.shp", "b.shp", { baseDir })).differences).toMatchObject([
      { a: 3, fields: [{ name: "name" }] },
    ]);
  });
});

describe("what it forgives", () => {
  it.each([
    ["POLYGON ((0 0,9 0,9 9,0 9,0 0))", "MULTIPOLYGON (((9 9,9 0,0 0,0 9,9 9)))"],
    ["POLYGON ((0 0,4 0,4 4,0 0,-4 0,-4 -4,0 0))", "POLYGON ((0 0,-4 0,-4 -4,0 0,4 0,4 4,0 0))"],
    ["CIRCULARSTRING (0 0,5 5,10 0)", "CIRCULARSTRING (0 0,2 4,10 0)"],
  ])("%s for %s", async (a, b) => expect((await diffWkt(a, b)).equal).toBe(true));

  it("chords for arcs, within the curve tolerance", async () => {
    const baseDir = folder({ "a.csv": 'n,wkt\n1,"CIRCULARSTRING (500000 5500000,500050 5500050,500100 5500000)"\n' });
    const a = { path: join(baseDir, "a.csv"), crs: "EPSG:25832" };
    await convert(a, join(baseDir, "fine.shp"));
    await convert({ ...a, curveTolerance: 0.05 }, join(baseDir, "coarse.shp"));
    expect((await diff(a, "fine.shp", { baseDir })).equal).toBe(true);
    expect((await diff(a, "coarse.shp", { baseDir })).equal).toBe(false);
    expect((await diff({ ...a, curveTolerance: 0.05 }, "coarse.shp", { baseDir })).equal).toBe(true);
  });

  it.each(["shp", "gpkg", "fgb", "csv", "ndjson"])(
    "all that a conversion to .%s in another system forces",
    async (extension) => {
      const extra = { population_2020: 1.5, population_2021: null, Größenklasse: "", ok: true, list: [1, { a: 2 }] };
      const features = some(30).map((one) => ({ ...one, properties: { ...one.properties, ...extra } }));
      const baseDir = folder({ "a.geojson": collection(features).replaceAll("1.5,", "1.50,") });
      const to = extension === "ndjson" ? "EPSG:4326" : "EPSG:25832";
      const b = join(baseDir, `b.${extension}`);
      await convert(join(baseDir, "a.geojson"), b, { to });
      const report = await diff("a.geojson", { path: b, crs: to }, { baseDir });
      expect(report).toMatchObject({ differences: [], equal: true, counts: { a: 30, b: 30 } });
      expect(report.datasets[0].operations).not.toEqual([]);
    },
  );

  it.each([
    [{}, "shp"],
    [{ z: 7 }, "csv"],
  ])("the column that %j needs in a .%s", async (properties, extension) => {
    const baseDir = folder({ "a.geojson": collection([point(properties, [3_500_000, 5_500_000, 9])]) });
    await convert(join(baseDir, "a.geojson"), join(baseDir, `b.${extension}`));
    expect(await diff("a.geojson", `b.${extension}`, { baseDir })).toMatchObject({ differences: [], equal: true });
  });

  it("ids that became a column", async () => {
    const baseDir = folder({ "a.geojson": collection(["k", "l"].map((id) => ({ ...point({ v: 1 }), id }))) });
    await convert(join(baseDir, "a.geojson"), join(baseDir, "b.shp"));
    expect(await diff("a.geojson", "b.shp", { baseDir })).toMatchObject({
      equal: true,
      datasets: [{ pairedBy: "id" }],
    });
  });
});

it("pairs by key through the disk, and lists the first differences in A's order", async () => {
  const features = some(3000).map((one) => ({ ...one, properties: { ...one.properties, text: "x".repeat(1600) } }));
  const change = (copy) => {
    for (let i = 0; i < 3000; i += 30) copy[i].properties.name = "other";
    copy.reverse().splice(0, 1, parcel(9000));
  };
  const { counts, differences } = await diffChanged(features, change, { key: "id" });
  expect(counts).toEqual({ a: 3000, b: 3000, onlyInA: 1, onlyInB: 1, geometryDiffers: 0, attributesDiffer: 100 });
  expect(differences.map(({ a, b }) => [a, b])).toEqual(
    Array.from({ length: 50 }, (_, i) => [30 * i + 1, 3000 - 30 * i]),
  );
});

it("pairs two Shapefiles by key through the disk, with their heights and a repeated key", async () => {
  const line = (id, z = id) => ({
    type: "Feature",
    properties: { id, name: `line ${id}` },
    geometry: {
      type: "LineString",
      coordinates: Array.from({ length: 150 }, (_, i) => [9 + id / 1e4, 50 + i / 1e4, z]),
    },
  });
  const ofA = Array.from({ length: 2000 }, (_, id) => line(id));
  const ofB = [
    ...ofA.with(700, line(700, 701)).with(1500, { ...ofA[1500], properties: { id: 1500, name: "line 0" } }),
    line(3),
  ];
  const [a, b] = [ofA, ofB.reverse()].map((features) => JSON.stringify({ type: "FeatureCollection", features }));
  const baseDir = folder({ "a.geojson": a, "b.geojson": b });
  for (const name of "ab") await convert(join(baseDir, `${name}.geojson`), join(baseDir, `${name}.shp`));
  const { differences } = await diff("a.shp", "b.shp", { baseDir, key: "id" });
  expect(differences).toMatchObject([
    { kind: "geometry", a: 701, b: 1301, distance: 1 },
    { kind: "attributes", a: 1501, b: 501, fields: [{ name: "name", a: '"line 1500"', b: '"line 0"' }] },
    { kind: "onlyInB", key: "3" },
  ]);
});

it.each([
  "GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (0 0, 5 END))",
  "CIRCULARSTRING (0 0, 10 10, 20 0, 30 -10, 40 END)",
  "POINT M (3 4 END)",
])("pairs %s out of order, by keys in any script", async (wkt) => {
  const rows = (changed) =>
    Array.from(
      { length: 600 },
      (_, i) => `${["Straße", "𝔸", "区"][i % 3]}${i},"${wkt.replace("END", i === changed ? 1 : 0)}"`,
    );
  const [a, b] = [rows(), rows(451).reverse()].map((lines) => `key,wkt\n${lines.join("\n")}\n`);
  const [inA, inB] = ["a.csv", "b.csv"].map((path) => ({ path, crs: "EPSG:3044" }));
  const { differences } = await diff(inA, inB, { baseDir: folder({ "a.csv": a, "b.csv": b }), key: "key" });
  expect(differences).toMatchObject([{ kind: "geometry", key: "𝔸451", a: 452, b: 149 }]);
});

it("finds its way past dropped, added and moved features", async () => {
  const change = (copy) => {
    copy.push(...copy.splice(10, 3));
    copy.splice(20, 250);
    copy.splice(40, 1, parcel(9000), parcel(9001));
  };
  const { counts } = await diffChanged(some(700), change, { key: "id" });
  expect(counts).toEqual({ ...SAME, a: 700, b: 451, onlyInA: 251, onlyInB: 2 });
});

it("checks an output under its stages, and shows what another operation changes", async () => {
  const baseDir = folder({ "a.geojson": parcels(6, { bad: [2] }) });
  const stages = [...REPROJECT, { select: { keep: ["id"] } }];
  await convert(join(baseDir, "a.geojson"), join(baseDir, "b.shp"), { stages, onError: "skip" });
  await expect(diff("a.geojson", "b.shp", { baseDir, stages })).rejects.toMatchObject({ fault: { feature: 2 } });
  expect(await diff("a.geojson", "b.shp", { baseDir, stages, onError: "skip" })).toMatchObject({
    equal: true,
    counts: { a: 5 },
  });
  const { distance, counts } = await diff("a.geojson", "b.shp", {
    baseDir,
    operation: 1776,
    key: "id",
    onError: "skip",
  });
  // EPSG states 3 m for these parameters.
  expect([counts.geometryDiffers, distance.max < 3]).toEqual([5, true]);
});

it("compares folders by name, whatever the formats, with all layers of a file", async () => {
  const baseDir = folder({
    ...Object.fromEntries(["a/x/one", "a/gone", "in/p", "in/q", "in/r"].map((name) => [`${name}.geojson`, parcels(3)])),
    ...{ "a/bad.geojson": "{", "b/bad.geojson": "[", "a/notes.json": "{}", "b/notes.json": "{}", "a/plan.dwg": "" },
  });
  const at = (path) => join(baseDir, path);
  await convert(at("a/x/one.geojson"), at("b/x/one.shp"), { to: "EPSG:25832" });
  await convert(at("in/*.geojson"), { path: at("a/all.gpkg"), layer: "{name}" });
  await convert(at("in/[pq].geojson"), { path: at("b/all.gpkg"), layer: "{name}" });
  const { datasets, counts, notes } = await diff("a", "b", { baseDir });
  expect(datasets.map(({ name, equal, error }) => `${name}: ${error ? "error" : equal}`)).toEqual([
    ...["all.gpkg, layer p: true", "all.gpkg, layer q: true", "all.gpkg, layer r: false"],
    ...["bad.geojson: error", "gone.geojson: false", "notes.json: true", "x/one.geojson: true"],
  ]);
  expect([counts, notes]).toEqual([{ ...SAME, a: 15, b: 9, onlyInA: 6 }, [expect.stringContaining("plan.dwg")]]);
  expect((await diff("a/all.gpkg", "in/q.geojson", { baseDir })).equal).toBe(true);
});

it("compares a GeoPackage's tables without geometry too, and uses the key where there is one", async () => {
  const baseDir = folder({
    "a/p.geojson": parcels(3),
    "a/codes.csv": "code,text\n1,wood\n",
    "b/p.geojson": parcels(3),
    "b/codes.csv": "code,text\n1,field\n",
  });
  for (const side of "ab")
    await convert(join(baseDir, side, "*"), { path: join(baseDir, `${side}.gpkg`), layer: "{name}" });
  expect((await diff("a.gpkg", "b.gpkg", { baseDir, key: "name" })).datasets).toMatchObject([
    { name: "codes", counts: { attributesDiffer: 1 }, warnings: [{ code: "unknown-key" }] },
    { name: "p", equal: true, pairedBy: "key" },
  ]);
  await expect(diff("a.gpkg", "b.gpkg", { baseDir, key: "nmae" })).rejects.toMatchObject({ code: "unknown-key" });
});

it("exits with 0, 4, 1 or 2, prints JSON, and writes a page in which the data stays text", () => {
  const cwd = folder({
    "a.geojson": parcels(3),
    "b.geojson": parcels(3).replace("Flurstück 2", "<script>"),
    "own.html": "mine",
  });
  const status = (...args) => datumflow(["diff", "a.geojson", ...args], { cwd }).status;
  expect([status("a.geojson"), status("none.shp"), status("b.geojson", "--report", "own.html")]).toEqual([0, 1, 2]);
  const result = datumflow(["diff", "a.geojson", "b.geojson", "--json", "--report", "page.html"], { cwd });
  expect(result.status).toBe(4);
  expect(JSON.parse(result.stdout)).toMatchObject({
    equal: false,
    counts: { ...SAME, attributesDiffer: 1 },
    distance: { max: 0, mean: 0, p95: 0 },
  });
  const page = readFileSync(join(cwd, "page.html"), "utf8");
  for (const part of ["&lt;script&gt;", "Attributes differ", "Natural Earth"]) expect(page).toContain(part);
  expect(page).not.toContain("<script");
});
