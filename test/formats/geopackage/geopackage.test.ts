import { copyFileSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import sqlite from "node-sqlite3-wasm";
import { describe, expect, it } from "vitest";
import { withInput } from "../../../pipelines/input/input.js";
import { inspectLayers } from "../../../analysis/inspect.js";
import { folder } from "../../support/cli.js";
import { contents, tree } from "../../support/jobs.js";
import { convert } from "../../support/run.js";
import { codesOf, collection, feature, grid, point, read, sql, written } from "../typed-table/support.js";

const plain = (features) => written(features, "gpkg", { index: false, layer: "t" });
const withIds = (...ids) => ids.map((id) => feature(point(1, 2), {}, id));

describe("several layers", () => {
  async function three() {
    const dir = folder({
      "in/roads.geojson": collection([0, 1, 2].map((n) => feature(point(500000 + n, 5500000), { n }))),
      "in/towns.geojson": collection([feature(point(9, 50), { name: "Kassel" })], "EPSG:4258"),
      "in/void.geojson": collection([]),
    });
    const path = join(dir, "all.gpkg");
    await convert(join(dir, "in/*.geojson"), { path, layer: "{name}" });
    return { dir, path };
  }

  it("are written one per input, each with its own CRS and fields", async () => {
    const layers = await inspectLayers({ path: (await three()).path });
    expect(layers.map((one) => [one.layer, one.crs.code, one.features, one.fields.map(({ name }) => name)])).toEqual([
      ["roads", "EPSG:25832", 3, ["n"]],
      ["towns", "EPSG:4258", 1, ["name"]],
      ["void", "EPSG:25832", 0, []],
    ]);
  });

  it("gather the inputs that give one name", async () => {
    const dir = folder(Object.fromEntries(["x/a", "x/b", "y/a"].map((n) => [`${n}.geojson`, collection(grid(2))])));
    await convert(join(dir, "*/*.geojson"), { path: join(dir, "all.gpkg"), layer: "{name}" });
    expect((await inspectLayers({ path: join(dir, "all.gpkg") })).map(({ features }) => features)).toEqual([4, 2]);
    const single = convert(join(dir, "*/*.geojson"), { path: join(dir, "all.fgb"), layer: "{name}" });
    await expect(single).rejects.toMatchObject({ code: "bad-output" });
  });

  it("need a choice, and the error lists them", async () => {
    const { path } = await three();
    await expect(read(path)).rejects.toThrow(/--layer.*roads, towns, void/);
    await expect(read(path, { layer: "rivers" })).rejects.toMatchObject({ code: "unknown-layer" });
    expect((await read(path, { layer: "TOWNS" })).features).toHaveLength(1);
  });

  it("are not replaced without a word, and a stale log goes with them", async () => {
    const { dir, path } = await three();
    writeFileSync(`${path}-shm`, "stale");
    const report = await convert(join(dir, "in/roads.geojson"), { path, overwrite: true });
    expect(report.inputs[0].warnings).toMatchObject([{ message: expect.stringContaining('"towns", "void"') }]);
    expect(tree(dir).filter((name) => !name.startsWith("in"))).toEqual(["all.gpkg"]);
    expect(codesOf(await convert(join(dir, "in/roads.geojson"), { path, overwrite: true }))).toEqual([]);
  });

  it("may be views and tables of attributes", async () => {
    const { path } = await plain(grid(4));
    sql(path, "CREATE VIEW odd AS SELECT fid, n FROM t WHERE n % 2");
    sql(path, "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('odd', 'attributes')");
    expect((await read(path, { layer: "odd" })).features).toEqual([1, 3].map((n) => feature(null, { n }, n + 1)));
  });
});

describe("writing", () => {
  it("makes ascending ids the key, and keeps others in a column", async () => {
    const back = async (...ids) => (await read((await plain(withIds(...ids))).path)).features;
    expect(await back(0, 7, 2 ** 40)).toEqual(withIds(0, 7, 2 ** 40));
    expect((await back(7, 3)).map(({ properties }) => properties.id)).toEqual([7, 3]);
    expect((await back("a", undefined)).map(({ properties }) => properties.id)).toEqual(["a", null]);
  });

  it("takes any name as a name", async () => {
    const layer = `x"; DROP TABLE gpkg_contents; --'`;
    const source = collection(
      [feature(point(1, 2), { fid: "f", geom: "g", A: 1, a: 2, "": 3, PROTO: 4 })],
      "EPSG:4326",
    );
    const { path, warnings } = await written(source.replace("PROTO", "__proto__"), "gpkg", { layer });
    const back = await read(path);
    expect([back.layer.name, warnings]).toEqual([layer, ["field-renamed", "field-renamed"]]);
    expect(JSON.stringify(back.features[0].properties)).toBe(
      '{"fid":"f","geom":"g","A":1,"a_1":2,"field":3,"__proto__":4}',
    );
  });

  it("keeps empty geometries apart from null, and flat ones beside those with heights", async () => {
    const empty = ["Point", "Polygon", "MultiPoint"].map((type) => ({ type, coordinates: [] }));
    const geometries = [null, ...empty, point(1, 2), point(1, 2, 3)];
    const { path } = await written(
      geometries.map((one) => feature(one)),
      "gpkg",
    );
    expect((await read(path)).features.map(({ geometry }) => geometry)).toEqual(geometries);
  });

  it("keeps the source's types while the values fit them", async () => {
    const { path, dir } = await plain(grid(1));
    const types = ["TINYINT", "SMALLINT", "INTEGER", "FLOAT", "FLOAT", "BLOB", "TEXT(1)", "TEXT(1)"];
    types.forEach((type, i) => sql(path, `ALTER TABLE t ADD c${i} ${type}`));
    sql(path, "UPDATE t SET c0 = 300, c1 = 300, c2 = 1, c3 = 0.1, c4 = 0.123456789012, c5 = x'7400', c6 = 'ü'");
    sql(path, "UPDATE t SET c7 = 'long'");
    const copy = join(dir, "copy.gpkg");
    await convert({ path, layer: "t" }, copy);
    const found = sql(copy, "SELECT type FROM pragma_table_info('t') WHERE name LIKE 'c_'").map(({ type }) => type);
    expect(found).toEqual(["MEDIUMINT", "SMALLINT", "INTEGER", "FLOAT", "REAL", "BLOB", "TEXT(1)", "TEXT"]);
    expect(sql(copy, "SELECT * FROM t")).toEqual(sql(path, "SELECT * FROM t"));
  });

  it("leaves out the index on request", async () => {
    const parts = ({ path }) => sql(path, "SELECT name FROM sqlite_master WHERE name LIKE 'rtree%'").length;
    expect([parts(await plain(grid(1))), parts(await written(grid(1), "gpkg"))]).toEqual([0, 10]);
  });
});

describe("reading", () => {
  const head = "47500001ffffffff";

  it("takes big-endian geometries, and rejects TINs by name, damaged ones and bad text", async () => {
    const { path } = await plain(grid(4));
    const blobs = ["0000000001" + "3ff0000000000000".repeat(2), "011000000000000000", "0102000000ffffffff"];
    blobs.forEach((hex, n) => sql(path, "UPDATE t SET geom = ? WHERE n = ?", [Buffer.from(head + hex, "hex"), n]));
    sql(path, "UPDATE t SET n = CAST(x'fc' AS TEXT) WHERE n = 3");
    const { features, rejected } = await read(path);
    expect(features[0].geometry).toEqual(point(1, 1));
    expect(rejected.map(({ code }) => code)).toEqual(["unsupported-geometry", "bad-geometry", "bad-encoding"]);
    expect(rejected[0].reason).toContain("TIN");
  });

  it("warns if the code and the definition of the CRS differ", async () => {
    const { path } = await plain(grid(1));
    sql(path, "UPDATE gpkg_spatial_ref_sys SET organization_coordsys_id = 25833 WHERE srs_id = 25832");
    expect((await read(path)).warnings).toEqual(["crs-conflict"]);
  });

  it("sees the changes in a write-ahead log, and touches nothing beside the input", async () => {
    const { path } = await plain(grid(3));
    const database = new sqlite.Database(path);
    database.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; DELETE FROM t WHERE n = 0");
    const dir = folder();
    for (const suffix of ["", "-wal"]) copyFileSync(path + suffix, join(dir, `hot.gpkg${suffix}`));
    database.close();
    copyFileSync(path, join(dir, "cold.gpkg"));
    const before = contents(dir);
    for (const name of ["hot.gpkg", "cold.gpkg"]) {
      expect((await read(join(dir, name))).features).toHaveLength(2);
      const whileOpen = await withInput({ path: join(dir, name) }, { warn() {}, say() {} }, async () => tree(dir));
      expect(whileOpen).toEqual(Object.keys(before));
    }
    expect(contents(dir)).toEqual(before);
  });

  it("refuses a change that is half made, a cut file and other files", async () => {
    const { path } = await plain(grid(300));
    truncateSync(path, readFileSync(path).length - 1);
    await expect(read(path)).rejects.toMatchObject({ code: "truncated" });
    writeFileSync(path, "id,name\n");
    await expect(read(path)).rejects.toMatchObject({ code: "bad-geopackage" });
    const other = (await plain(grid(1))).path;
    writeFileSync(`${other}-journal`, Buffer.from("d9d505f920a163d700000001", "hex"));
    await expect(read(other)).rejects.toMatchObject({ code: "unfinished-write" });
  });
});
