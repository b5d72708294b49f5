// What is read from a real server and what is left on it, as psql sees it.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { expect, it } from "vitest";
import { diff, read, run, write } from "../../index.js";
import { folder } from "../support/cli.js";
import { databases, points } from "../support/database.js";
import { parcels, readJson } from "../support/jobs.js";
import { convert } from "../support/run.js";
import { PASSWORD } from "../support/postgres.js";

const database = databases();
const file = (content, name = "in.geojson") => join(folder({ [name]: content }), name);
const typesOf = (table) => `SELECT string_agg(attname || ' ' || format_type(atttypid, atttypmod), ', ' ORDER BY attnum)
  FROM pg_attribute WHERE attrelid = '${table}'::regclass AND attnum > 0`;

const ALL_TYPES = `CREATE TABLE a (k text PRIMARY KEY, s smallint NOT NULL, b bigint, n numeric, m numeric(12,3), f real, d float8,
    day date, t time, ts timestamp(6), tz timestamptz, j json, jb jsonb, u uuid, list int8[], bytes bytea, v varchar(5), ok bool,
    span interval, geom geometry(PointZM, 25832));
  COMMENT ON COLUMN a.s IS 'it''s \\ small';
  INSERT INTO a VALUES ('x', -3, 9223372036854775807, 123456789012345678901234567890.000000000010, 1.500, 0.1, 0.30000000000000004,
    '0044-03-15 BC', '24:00', '1969-12-31 23:59:59.000001', '2024-06-01 12:00:00.123456+02', '{"z":1.10,"a":[12345678901234567890]}',
    '"text"', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{9007199254740993,NULL}', '\\x00ff', 'Köln', true, '1 day 2 s',
    'SRID=25832;POINT(500000.123456789 5500000 3 4)');
  INSERT INTO a (k, s, b, n, day, ts) VALUES ('y', 0, -4294967297, -0.00001, 'infinity', '-infinity')`;

it("a table goes to another with its types, its key and every digit", async () => {
  const { table, sql } = database(ALL_TYPES);
  await convert(table("a"), table("b"));
  expect(sql("TABLE b")).toBe(sql("TABLE a"));
  expect(sql(typesOf("b"))).toBe(sql(typesOf("a")));
  expect(sql("SELECT col_description('b'::regclass, 2)")).toBe("it's \\ small");
  expect(sql("SELECT indexdef FROM pg_indexes WHERE tablename = 'b' ORDER BY 1")).toMatch(
    /gist \(geom\)\n.*UNIQUE.*\(k\)/,
  );
  await convert(table("a"), table("b", { mode: "upsert", key: "k" }));
  expect(sql("TABLE b ORDER BY k")).toBe(sql("TABLE a"));
});

it("a file gets every digit, and brings it back", async () => {
  const { table, sql } = database(
    `${ALL_TYPES}; ALTER TABLE a ALTER geom TYPE geometry(PointZ, 25832) USING ST_Force3DZ(geom)`,
  );
  const out = join(folder(), "out.geojson");
  await convert(table("a"), out);
  const text = readFileSync(out, "utf8");
  expect(text).toContain('"b":9223372036854775807,"n":123456789012345678901234567890.000000000010,"m":1.500,"f":0.1,');
  expect(text).toContain('"tz":"2024-06-01T10:00:00.123456Z","j":{"z":1.10,"a":[12345678901234567890]},"jb":"text"');
  const before = sql("TABLE a");
  await convert(out, table("a", { overwrite: true }));
  expect(sql("TABLE a")).toBe(before);
});

it("arrays keep their bounds, and all else that JSON cannot tell", async () => {
  const { table, sql } = database(`CREATE TYPE pair AS (code text, list int[]);
    CREATE TABLE a (k int PRIMARY KEY, i int[], t text[], j jsonb[], words tsvector, p pair, g geometry[]);
    INSERT INTO a VALUES (1, '[0:2]={1,2,3}', '[-1:0][5:5]={{01},{NULL}}', ARRAY['[1]', '[2]']::jsonb[], '',
        ('x,01', '[7:7]={1}'), ARRAY['POINT M(0 0 1)'::geometry, 'POINT(0 0)']),
      (2, '{1,2}', '{007,"+49,01"}', ARRAY['null', NULL]::jsonb[], 'a', ('01', '{}'), '{}'),
      (3, NULL, '{}', ARRAY['{"a": [1]}', '"01"']::jsonb[], NULL, NULL, NULL);
    CREATE TABLE old (LIKE a); CREATE TABLE back (LIKE a)`);
  const out = join(folder(), "out.geojson");
  await convert(table("a"), [table("new"), table("old", { mode: "upsert", key: "k" }), out]);
  await convert(out, table("back", { overwrite: true }));
  expect(sql("SELECT i, t, j, words IS NULL FROM new")).toBe(sql("SELECT i, t, j, words IS NULL FROM a"));
  for (const copy of ["old", "back"])
    expect(sql(`SELECT one::text FROM ${copy} one ORDER BY k`)).toBe(sql("SELECT one::text FROM a one"));
  expect(readJson(out).features.map(({ properties }) => properties.i)).toEqual(["[0:2]={1,2,3}", [1, 2], null]);
});

it.each([
  ["int", "01", "1"],
  ["code", "01067", "1067"],
  ["numeric", "+4930", "0.5"],
  ["money", "007", "7"],
  ["int[]", ["1", "01"], ["0", 10]],
  ["int[]", "{1,01}", "{1,10}"],
  ["place", { zip: "01", n: "01" }, { zip: "01", n: "1" }],
])("a column of %s refuses %j, which would lose its start", async (type, code, number) => {
  const { table, sql } = database(`CREATE DOMAIN code AS bigint; CREATE TYPE place AS (zip text, n int);
    CREATE TABLE t (k int, a ${type}, geom geometry)`);
  await convert(file(points({ k: 1, a: number })), table("t", { mode: "append" }));
  const before = sql("TABLE t");
  for (const how of [{ overwrite: true }, { mode: "upsert", key: "k" }])
    await expect(convert(file(points({ k: 1, a: code })), table("t", how))).rejects.toThrow(/leading zero or plus/);
  expect(sql("TABLE t")).toBe(before);
});

it("merged tables keep the types that hold them all, and name the others", async () => {
  const { table, sql } = database(`CREATE TABLE a (u uuid, m numeric(8,2), s int2, x uuid, list int[]);
    CREATE TABLE b (u uuid, m numeric(12,3), s int4, x text); INSERT INTO a (m, list) VALUES (1.50, '[0:0]={1}')`);
  const report = await convert([table("a"), table("b")], table("c"));
  expect(sql(typesOf("c"))).toBe("fid bigint, u uuid, m numeric, s integer, x text, list integer[]");
  expect(sql("SELECT m, list FROM c")).toBe("1.50|[0:0]={1}");
  expect(report.inputs[0].warnings.filter(({ code }) => code === "field-retyped")).toMatchObject([
    { message: expect.stringContaining('"x" is uuid or text') },
  ]);
});

it("keeps curves, empty geometries, collections and mixed dimensions", async () => {
  const shapes = [
    ...["CIRCULARSTRING Z(0 0 1,1 1 2,2 0 3)", "CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,1 1,2 0),(2 0,0 0)))"],
    ...[
      "MULTISURFACE(((0 0,1 0,1 1,0 0)))",
      "LINESTRING M(0 0 5,1 1 6)",
      "POINT EMPTY",
      "GEOMETRYCOLLECTION(POINT(1 2))",
    ],
  ];
  const rows = shapes.map((shape) => `('SRID=4326;${shape}')`).join();
  const { table, sql } = database(`CREATE TABLE a (geom geometry); INSERT INTO a VALUES ${rows}, (NULL)`);
  await convert(table("a"), table("b"));
  expect(sql("SELECT geom FROM b ORDER BY fid")).toBe(sql("TABLE a"));
  expect(sql("SELECT Find_SRID('public', 'b', 'geom')")).toBe("4326");
});

it("names and values stay text", async () => {
  const { url, sql } = database();
  const name = `a'"); SELECT 1; --.b`;
  await convert(
    file(points({ [name]: name, xmin: 1, fid: "x", geom: 2.5, big: 1 }).replace(":1}", ":1e400}"), `${name}.geojson`),
    url,
  );
  const quoted = `"${name.replace('"', '""')}"`;
  expect(sql(`SELECT ${quoted}, xmin_1, fid, geom, big = 1e400, fid_1, ST_AsText(geom_1) FROM ${quoted}`)).toBe(
    `${name}|1|x|2.5|t|1|POINT(9 50)`,
  );
});

it("reads a query, a view and geography, and lets no query write", async () => {
  const { url, table, sql } =
    database(`CREATE SCHEMA "S"; CREATE TABLE "S".t (n int, g geography(Point)); CREATE SEQUENCE s;
    INSERT INTO "S".t SELECT n, ST_Point(9, n / 100.0) FROM generate_series(1, 3000) n; CREATE VIEW v AS SELECT * FROM "S".t WHERE n > 2`);
  const out = join(folder(), "out.geojson");
  const read = async (input) => (await convert(input, out, { overwrite: true }), readJson(out).features);
  expect(await read(table("v"))).toHaveLength(2998);
  expect(await read({ path: url, sql: 'SELECT n AS place, g FROM "S".t WHERE n = 50;' })).toMatchObject([
    { properties: { place: 50 }, geometry: { coordinates: [9, 0.5] } },
  ]);
  await expect(read({ path: url, sql: "SELECT nextval('s')" })).rejects.toThrow(/read-only/);
  await expect(read(table("t"))).rejects.toThrow(/no table or view "t". The database has S.t, v\./);
  const mixed = "SELECT ST_Point(9, 50, srid) FROM unnest(ARRAY[4326, 4258]) srid";
  await expect(read({ path: url, sql: mixed })).rejects.toThrow(/feature 2: The geometry has the SRID 4258/);
  expect(sql("SELECT is_called FROM s")).toBe("f");
});

it("overwriting keeps views, grants and indexes, and later inserts get new ids", async () => {
  const { table, sql } = database();
  await convert(file(points({ a: 1 })), table("t"));
  sql("CREATE VIEW v AS SELECT a FROM t; GRANT SELECT ON t TO PUBLIC; CREATE INDEX mine ON t (a)");
  const next = file(points({ a: 2 }, { a: 2 ** 40 }));
  await expect(convert(next, table("t"))).rejects.toMatchObject({ code: "output-exists" });
  await convert(next, table("t"), { overwrite: true });
  await convert(file(points({ A: 7 })), table("t", { mode: "append" }));
  expect(sql("SELECT fid, a FROM t JOIN v USING (a) ORDER BY fid")).toBe("1|2\n2|1099511627776\n3|7");
  expect(sql("SELECT to_regclass('mine'), has_table_privilege('public', 't', 'SELECT')")).toBe("mine|t");
});

it("an upsert updates by key, keeps other columns, and refuses a key that repeats", async () => {
  const { table, sql } = database(`CREATE TYPE kind AS ENUM ('old', 'new');
    CREATE TABLE t (nr text, kind kind, note text DEFAULT 'none', shape geometry(MultiPoint, 4326));
    INSERT INTO t VALUES ('01', 'old', 'mine'), ('02', 'old', 'untouched')`);
  const upsert = (...rows) => convert(file(points(...rows)), table("t", { mode: "upsert", key: "nr" }));
  await upsert({ nr: "01", kind: "new" }, { nr: "1", kind: "new" });
  await expect(upsert({ nr: "02" }, { nr: "02" })).rejects.toThrow(/Several features have the key "nr" = 02/);
  await expect(upsert({ nr: null })).rejects.toThrow(/no value for the key/);
  expect(sql("SELECT nr, kind, note, ST_X(ST_GeometryN(shape, 1)) FROM t ORDER BY nr")).toBe(
    "01|new|mine|9\n02|old|untouched|\n1|new|none|9",
  );
});

it.each([
  ["a numeric, geom geometry(Point, 25832)", /SRID 25832.*\n.*--to EPSG:25832/],
  ["a numeric, geom geometry CHECK (ST_SRID(geom) = 4258)", /SRID 4258/],
  ["a numeric, geom geometry(Polygon, 4326)", /data has a Point/],
  ["a numeric, geom geometry(PointZ, 4326)", /geometries in XY\./],
  ["a numeric", /no geometry column/],
  ["b numeric, geom geometry", /no column for "a"/],
  ["a date, geom geometry", /"a" as date/],
  ["a numeric(8,2), geom geometry", /cannot hold "1.005"/],
  ["geom geometry); CREATE DOMAIN price numeric(8,2); ALTER TABLE t ADD a price CHECK (true", /cannot hold "1.005"/],
  ["a numeric UNIQUE, geom geometry); CREATE TABLE u (a numeric REFERENCES t (a) ON DELETE CASCADE", /rows of u/],
])("planning refuses the table (%s)", async (columns, reason) => {
  const { table } = database(`CREATE TABLE t (${columns})`);
  await expect(convert(file(points({ a: 1.005 })), table("t"), { overwrite: true, dryRun: true })).rejects.toThrow(
    reason,
  );
});

it("a user who owns nothing loads with the rights to the rows alone", async () => {
  const { server, name, table, sql } = database(`CREATE ROLE loader LOGIN PASSWORD '${PASSWORD}'`);
  const [input, path] = [file(points({ a: 1 }, { a: 2 })), server.url(name, "loader")];
  await convert(input, table("t"));
  await expect(convert(input, { path, layer: "own" }, { dryRun: true })).rejects.toThrow(/may not create tables/);
  await expect(convert(input, { path, layer: "t", overwrite: true })).rejects.toThrow(
    /lacks the right to SELECT, INSERT, DELETE/,
  );
  sql("GRANT SELECT, INSERT, UPDATE, DELETE ON t TO loader");
  for (const how of [{ overwrite: true }, { mode: "upsert", key: "a" }, { mode: "append" }])
    await convert(input, { path, layer: "t", ...how });
  expect(sql("SELECT string_agg(a::text, '' ORDER BY fid) FROM t")).toBe("1212");
});

it("times keep their instant, and those that no type holds stay text", async () => {
  const { table, sql } = database();
  const input = file("a,b\n2024-06-01T12:00:00+02:00,2024-06-01T12:00:00.123456789\n", "in.csv");
  writeFileSync(`${input}t`, "DateTime,DateTime");
  const { warnings } = await convert(input, table("t"));
  expect(warnings.map(({ code }) => code)).toEqual(expect.arrayContaining(["zone-dropped", "field-as-text"]));
  expect(sql("SELECT a AT TIME ZONE 'UTC', b FROM t")).toBe("2024-06-01 10:00:00|2024-06-01T12:00:00.123456789");
  expect((await diff(input, table("t"))).equal).toBe(true);
  sql("UPDATE t SET a = a + '1 us'");
  expect((await diff(input, table("t"))).equal).toBe(false);
});

it("a dry run makes nothing", async () => {
  const { table, sql } = database();
  const report = await convert(file(points({})), table("t"), { dryRun: true });
  expect([report.inputs[0].outputs[0].table, sql("SELECT to_regclass('t')")]).toEqual(["t", ""]);
});

it("expect.maxChange counts the table's rows", async () => {
  const { table, sql } = database();
  const load = (count) => convert(file(parcels(count)), table("t"), { overwrite: true, expect: { maxChange: "20%" } });
  await load(10);
  await expect(load(7)).rejects.toThrow(/\(table t\) holds 10 features and would get 7/);
  expect(sql("SELECT count(*) FROM t")).toBe("10");
  await load(8);
});

it("skipUnchanged notices a change of either table", async () => {
  const { table, sql } = database("CREATE TABLE a AS SELECT 1 AS n");
  const outputs = [join(folder(), "out.csv"), table("b")];
  const status = async () =>
    (await convert(table("a"), outputs, { overwrite: true, skipUnchanged: true })).inputs[0].status;
  expect([await status(), await status()]).toEqual(["done", "skipped"]);
  for (const change of ["UPDATE a SET n = 2", "UPDATE b SET n = 3", "DROP TABLE b"]) {
    sql(change);
    expect([await status(), await status(), sql("SELECT n FROM b")]).toEqual(["done", "skipped", "2"]);
  }
});

it("a failure of one table, even at the commit, leaves the other and the file", async () => {
  const { table, sql } = database(`CREATE TABLE first (a int, geom geometry); INSERT INTO first VALUES (0);
    CREATE TABLE second (a int UNIQUE DEFERRABLE, geom geometry)`);
  const out = file("old", "out.csv");
  const job = convert(file(points({ a: 1 }, { a: 1 })), [out, table("first"), table("second")], { overwrite: true });
  await expect(job).rejects.toThrow(/duplicate key/);
  expect([sql("SELECT a FROM first"), readFileSync(out, "utf8")]).toEqual(["0", "old"]);
});

it("streams, diff and join take a URL, and a stream reads one snapshot", async () => {
  const { url, table, sql } = database("CREATE TABLE codes AS SELECT 2 AS id, 'two' AS word");
  const input = file(parcels(20_000));
  await pipeline(read(input), write(url, { layer: "t" }));
  async function* disturbed(batches) {
    for await (const batch of batches) yield (sql("DELETE FROM t"), batch);
  }
  await pipeline(read(url, { layer: "t" }), disturbed, write(url, { layer: "copy" }));
  expect(await diff(input, table("copy"))).toMatchObject({ equal: true, counts: { b: 20_000 } });
  writeFileSync(input, parcels(2));
  await convert(input, table("joined"), { stages: [{ join: { ...table("codes"), key: "id" } }] });
  expect(sql("SELECT id, word FROM joined ORDER BY id")).toBe("1|\n2|two");
});

it("a join reads a query or a table's serial key, and the report holds no password", async () => {
  const { table } = database("CREATE TABLE c (fid serial PRIMARY KEY, word text); INSERT INTO c VALUES (7, 'seven')");
  const { path, layer } = table("c");
  const baseDir = folder({ "in.csv": "x,y,n\n9,51,7\n" });
  const stages = [
    { join: { path, layer, key: "n", tableKey: "fid" } },
    { join: { path, sql: "SELECT word, upper(word) AS loud FROM c", key: "word" } },
  ];
  await run({ input: { path: "in.csv", crs: 4326 }, stages, output: "out.geojson", report: "r.html" }, { baseDir });
  expect(readJson(baseDir, "out.geojson").features[0].properties).toEqual({ n: "7", word: "seven", loud: "SEVEN" });
  expect(readFileSync(join(baseDir, "r.html"), "utf8")).not.toContain(new URL(path).password);
});

it("an empty geometry takes the dimensions of its column", async () => {
  const { table, sql } = database("CREATE TABLE z (geom geometry(PointZ, 4326))");
  const point = (coordinates) =>
    `{"type":"Feature","properties":{},"geometry":{"type":"Point","coordinates":[${coordinates}]}}\n`;
  await convert(file(point("9,51,3") + point(""), "in.ndjson"), table("z", { mode: "append" }));
  expect(sql("SELECT string_agg(ST_AsText(geom), ', ') FROM z")).toBe("POINT Z (9 51 3), POINT Z EMPTY");
});
