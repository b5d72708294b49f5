import { readFileSync } from "node:fs";
import { join } from "node:path";
import { geojson } from "flatgeobuf";
import sqlite from "node-sqlite3-wasm";
import { describe, expect, it } from "vitest";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";
import { codesOf, feature, FORMATS, point, read, sql, written } from "./support.js";

/** A GeoPackage with the table "t" of four points, whose keys are 1 to 4, after some statements. */
async function trees(...statements) {
  const features = [3500000, 3500900, 3500010, 3500800].map((x, i) => feature(point(x, 5500000), { name: "abcd"[i] }));
  const { dir, path } = await written(features, "gpkg", { layer: "t", index: false });
  for (const statement of statements) sql(path, statement);
  return { path, beside: (name) => join(dir, name) };
}

const view = (query) => [
  `CREATE VIEW v AS ${query}`,
  "INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('v', 'features', 25832)",
  "INSERT INTO gpkg_geometry_columns VALUES ('v', 'geom', 'POINT', 25832, 0, 0)",
];
const column = async (path, name, options) => (await read(path, options)).features.map((one) => one.properties[name]);

/** From the bytes of the .dbf's header. */
function dbaseFields(path) {
  const bytes = readFileSync(path.replace(/shp$/, "dbf"));
  const fields = [];
  for (let at = 32; bytes[at] !== 13; at += 32) {
    const [name, kind] = bytes.toString("latin1", at, at + 12).split(/\0+/);
    fields.push(`${name} ${kind}(${bytes[at + 16]},${bytes[at + 17]})`);
  }
  return fields;
}

describe("keys that count from 1", () => {
  const stages = [{ filter: { where: { name: ["b", "d"] } } }];

  it("survive FlatGeobuf's index", async () => {
    const { path, beside } = await trees();
    await convert(path, beside("a.fgb"));
    const pairs = (await read(beside("a.fgb"))).features.map(({ properties: { id, name } }) => `${id}${name}`);
    expect(pairs.sort()).toEqual(["1a", "2b", "3c", "4d"]);
  });

  it.each(["shp", "fgb", "csv"])("survive a filter, into %s", async (extension) => {
    const { path, beside } = await trees();
    await convert(path, { path: beside(`a.${extension}`), index: false }, { stages });
    expect((await column(beside(`a.${extension}`), "id")).map(Number)).toEqual([2, 4]);
  });

  it("survive a rejected row", async () => {
    const { path, beside } = await trees("UPDATE t SET geom = x'00' WHERE fid = 2");
    await convert(path, beside("a.shp"), { onError: "skip" });
    expect(await column(beside("a.shp"), "id")).toEqual([1, 3, 4]);
  });

  it("survive a merge", async () => {
    const [a, b] = [await trees(), await trees()];
    await convert([a.path, b.path], a.beside("a.gpkg"));
    expect(await column(a.beside("a.gpkg"), "id")).toEqual([1, 2, 3, 4, 1, 2, 3, 4]);
  });

  it("are all written beside a field id that equals only some", async () => {
    const { path, beside } = await trees("ALTER TABLE t ADD id INTEGER DEFAULT 2");
    await convert(path, beside("a.shp"), { stages });
    expect(await column(beside("a.shp"), "feature_id")).toEqual([2, 4]);
  });

  it("need no column while the rows keep their places", async () => {
    const { path, beside } = await trees();
    await convert(path, beside("a.shp"));
    expect(dbaseFields(beside("a.shp"))).toEqual(["name C(80,0)"]);
  });
});

describe("a view", () => {
  const X = [3500000, 3500900, 3500010, 3500800];

  it.each([
    ["ST_MinX(geom)", X],
    ["st_x (geom) / 1000", X.map((x) => x / 1000)],
    ["ST_GeometryType(geom) || ST_SRID(geom) || ST_IsEmpty(geom)", Array(4).fill("POINT258320")],
    [`iif("name" = "b", "it's", 'ST_X("b")')`, ['ST_X("b")', "it's", 'ST_X("b")', 'ST_X("b")']],
    ['"b" || (SELECT "b" FROM (SELECT 7 AS b))', Array(4).fill("b7")],
  ])("computes %s", async (expression, expected) => {
    const { path } = await trees(...view(`SELECT fid, geom, ${expression} AS x FROM t`));
    expect(await column(path, "x", { layer: "v" })).toEqual(expected);
  });

  it("may rest on another, and keeps its keys in its own order", async () => {
    const inner = 'CREATE VIEW inner_view AS SELECT *, ST_MaxX(geom) x FROM t WHERE name != "a"';
    const { path, beside } = await trees(inner, ...view("SELECT * FROM inner_view ORDER BY x"));
    await convert({ path, layer: "v" }, beside("a.shp"));
    expect(await column(beside("a.shp"), "id")).toEqual([3, 4, 2]);
    expect(dbaseFields(beside("a.shp"))).toContain("x N(24,15)");
  });

  it("that needs other SQL is not called damaged, and leaves the table readable", async () => {
    const { path } = await trees(...view("SELECT fid, ST_Buffer(geom, 1) geom FROM t"));
    await expect(read(path, { layer: "v" })).rejects.toThrow(/ST_Buffer.*Save it as a table/s);
    expect(await column(path, "name", { layer: "t" })).toHaveLength(4);
  });

  it("has its like in a generated column, which is refused where it would be rounded", async () => {
    const generated = async (expression) => {
      const { path } = await trees();
      const database = new sqlite.Database(path).function("ST_MinX", (_blob) => 0, { deterministic: true });
      database.exec(`ALTER TABLE t ADD x REAL AS (${expression})`);
      database.close();
      return path;
    };
    expect(await column(await generated("ST_MinX(geom)"), "x")).toEqual(X);
    await expect(read(await generated("ST_MinX(geom) / 1000"))).rejects.toThrow(/Save it as a table/);
  });
});

describe("declared types", () => {
  const columns = ["i32 MEDIUMINT", "i64 INTEGER", "area REAL", "txt TEXT", "code TEXT(7)", "price NUMERIC(8,2)"];
  const typed = (...statements) => trees(...columns.map((one) => `ALTER TABLE t ADD ${one}`), ...statements);
  // The first five are those of ogr2ogr.
  const WIDTHS = ["i32 N(9,0)", "i64 N(18,0)", "area N(24,15)", "txt C(80,0)", "code C(7,0)", "price N(10,2)"];

  it.each([null, 1, 0.1 + 0.2, -123456789012.5, 1e-9])("give the same .dbf for a real of %s", async (area) => {
    const { path, beside } = await typed(`UPDATE t SET area = ${area}, i32 = 1, i64 = 1`);
    await convert(path, beside("a.shp"));
    expect(dbaseFields(beside("a.shp")).slice(1)).toEqual(WIDTHS);
    expect(await column(beside("a.shp"), "area")).toEqual(Array(4).fill(area));
  });

  it("pass through FlatGeobuf, a new name and a merge with a narrower table", async () => {
    const [{ path, beside }, other] = [await typed(), await trees("ALTER TABLE t ADD code TEXT(3)")];
    await convert([path, other.path], beside("a.fgb"), { stages: [{ select: { rename: { name: "label" } } }] });
    await convert(beside("a.fgb"), beside("a.shp"));
    expect(dbaseFields(beside("a.shp"))).toEqual(["id N(18,0)", "label C(80,0)", ...WIDTHS]);
  });
});

describe("a .csvt", () => {
  const entries = "CoordX,CoordY,Integer,Integer(Int16),Integer64,Real(10.3),Real(Float32),String(20),Integer(Boolean)";
  const table = (row) => folder({ "in.csv": `x,y,a,b,c,d,e,f,g\n${row}\n`, "in.csvt": entries });

  async function csvtAfterFlatGeobuf(row) {
    const dir = table(row);
    await convert(join(dir, "in.csv"), join(dir, "a.fgb"));
    await convert(join(dir, "a.fgb"), join(dir, "b.csv"));
    return readFileSync(join(dir, "b.csvt"), "utf8").trim();
  }

  it("keeps its sizes through FlatGeobuf, unless a value outgrows them", async () => {
    expect(await csvtAfterFlatGeobuf("1,2,3,4,5,6.5,7.5,ä,1")).toBe(entries);
    expect(await csvtAfterFlatGeobuf("1,2,3000000000,4,5,6.12345,7.5,ä,1")).toBe(
      entries.replace("Integer,", "Integer64,").replace("10.3", "10.5"),
    );
  });

  it("gives a Shapefile its widths", async () => {
    const dir = table("1,2,3,4,5,6.5,7.5,ä,1");
    await convert(join(dir, "in.csv"), join(dir, "a.shp"));
    expect(dbaseFields(join(dir, "a.shp")).join()).toBe(
      "a N(9,0),b N(9,0),c N(18,0),d N(10,3),e N(24,15),f C(20,0),g L(1,0)",
    );
  });
});

describe("FlatGeobuf's column details", () => {
  const source = join(import.meta.dirname, "fixtures", "column-details.fgb");

  /** As the format's own library reads it. */
  async function headerOf(path) {
    let header;
    const features = geojson.deserialize(new Uint8Array(readFileSync(path)), {
      headerMetaFn: (meta) => (header = meta),
    });
    for await (const one of features) expect(one.type).toBe("Feature");
    return header;
  }

  it("stay in FlatGeobuf", async () => {
    const path = join(folder(), "a.fgb");
    await convert(source, path);
    const { columns, metadata } = await headerOf(path);
    const expected = { precision: 12, scale: 3, nullable: false, title: "Fläche", description: "m2" };
    expect(columns.find(({ name }) => name === "r")).toMatchObject(expected);
    expect(JSON.parse(metadata)).toEqual({ LICENSE: "dl-de/by-2-0" });
  });

  it("give a Shapefile its width, and a warning of the rest", async () => {
    const path = join(folder(), "a.shp");
    expect(codesOf(await convert(source, path))).toContain("field-notes-dropped");
    expect(dbaseFields(path)).toContain("r N(12,3)");
  });
});

it.each(FORMATS)(
  "%s warns of a fraction that loses digits, and not of a double that was printed long",
  async (format) => {
    const warningsFor = async (number) => {
      const text = `{"type":"Feature","properties":{"n":${number}},"geometry":{"type":"Point","coordinates":[9,51]}}`;
      return (await written(text, format)).warnings;
    };
    expect(await warningsFor("12345678901234567.89")).toEqual(["numbers-rounded"]);
    expect(await warningsFor("0.10000000000000001")).toEqual([]);
    expect(await warningsFor("1.500000000000000000")).toEqual([]);
  },
);

it("a JSON column may hold a number or a string, and what is no JSON stays text", async () => {
  const features = [1, 2, 3, 4].map((n) => feature(point(n, n), { j: [n] }));
  const { path } = await written(features, "gpkg", { layer: "t", index: false });
  sql(path, `UPDATE t SET j = CASE fid WHEN 1 THEN '12' WHEN 2 THEN '"a"' WHEN 3 THEN '007' ELSE j END`);
  expect(await column(path, "j")).toEqual([12, "a", "007", [4]]);
});
