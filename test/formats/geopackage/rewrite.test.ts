import { chmodSync, copyFileSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import sqlite from "node-sqlite3-wasm";
import { describe, expect, it } from "vitest";
import { DatumflowError } from "../../../src/features/errors.js";
import { folder } from "../../support/cli.js";
import { fuzz } from "../../support/fuzz.js";
import { tree } from "../../support/jobs.js";
import { convert } from "../../support/run.js";
import { codesOf, collection, feature, point, read, sql, square } from "../typed-table/support.js";

const OLD_X = 500_000.123456;
const parcel = (n, corners = square(OLD_X, 5_500_000 + 20 * n, 10)) =>
  feature({ type: "Polygon", coordinates: [corners] }, { n, note: "ü".repeat(n % 7 ? 3 : 3000) });
const parcels = (count) => Array.from({ length: count }, (_, n) => parcel(n));

/** A GeoPackage of `layers`, without spatial indexes, on which `script` has run. */
async function holding(script = "", layers = { t: collection(parcels(30)) }) {
  const dir = folder(Object.fromEntries(Object.entries(layers).map(([name, text]) => [`in/${name}.geojson`, text])));
  const [path, out] = [join(dir, "in.gpkg"), join(dir, "out.gpkg")];
  await convert(join(dir, "in/*.geojson"), { path, layer: "{name}", index: false });
  const database = new sqlite.Database(path);
  database.function("ST_MinX", (blob) => blob && Buffer.from(blob).readDoubleLE(8), { deterministic: true });
  database.exec(`PRAGMA trusted_schema = ON; PRAGMA foreign_keys = OFF; ${script}`);
  database.close();
  return { dir, path, out };
}

const messagesOf = (report) => report.inputs.flatMap(({ warnings }) => warnings.map(({ message }) => message)).join();
const schemaOf = (path) => sql(path, "SELECT type, name, tbl_name, sql FROM sqlite_master ORDER BY name");
const featuresOf = async (path, layer = "t") => (await read(path, { layer })).features;
const holds = (path, number) => readFileSync(path).includes(Buffer.from(Float64Array.of(number).buffer));

/** The features as a new file has them. */
async function expected({ dir, path }, to, layer = "t") {
  const reference = join(dir, `${layer}.reference.gpkg`);
  await convert({ path, layer }, reference, { to });
  return featuresOf(reference, layer);
}

const SIDE_TABLES = `
  CREATE TABLE layer_styles (id INTEGER PRIMARY KEY, styleQML TEXT); INSERT INTO layer_styles VALUES (1, '<qgis/>');
  INSERT INTO gpkg_contents (table_name, data_type) VALUES ('layer_styles', 'attributes');
  CREATE TABLE qgis_projects (name TEXT PRIMARY KEY, content BLOB); INSERT INTO qgis_projects VALUES ('town', x'00');
  CREATE TABLE ortho (id INTEGER PRIMARY KEY, tile_data BLOB);
  INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('ortho', 'tiles', 25832);
  CREATE TABLE visits (tree INTEGER REFERENCES t(fid) ON DELETE CASCADE, spot POINT); INSERT INTO visits VALUES (2, NULL);
  CREATE TABLE log (st_name TEXT(20)); CREATE UNIQUE INDEX by_n ON t(n);
  CREATE TRIGGER edited AFTER UPDATE ON t BEGIN INSERT INTO log VALUES ('update'); END;
  CREATE TRIGGER kept BEFORE DELETE ON t BEGIN SELECT RAISE(ABORT, 'no'); END;`;
const WITH_DEFAULT = "ALTER TABLE t ADD COLUMN use MEDIUMINT NOT NULL DEFAULT 1 CHECK (use < 3);";

describe.each([
  ["in the file's pages", ""],
  ["through SQL", WITH_DEFAULT],
])("geometries that are rewritten %s", (_way, setup) => {
  it("are all that changes, and no trigger fires", async () => {
    const file = await holding(setup + SIDE_TABLES);
    const { path, out } = file;
    chmodSync(path, 0o444);
    const report = await convert(path, out, { to: "EPSG:25833" });
    chmodSync(path, 0o644);
    expect(statSync(out).mode & 0o200).toBe(0o200);
    expect(await featuresOf(out)).toEqual(await expected(file, "EPSG:25833"));
    expect(schemaOf(out)).toEqual(schemaOf(path));
    for (const table of ["layer_styles", "qgis_projects", "visits", "log", "sqlite_sequence"]) {
      expect(sql(out, `SELECT * FROM ${table}`)).toEqual(sql(path, `SELECT * FROM ${table}`));
    }
    expect(codesOf(report)).toEqual(["tiles-unchanged", "geometries-unchanged", "project-unchanged"]);
    expect(messagesOf(report)).toMatch(/"ortho".*"visits.spot".*"town"/);
  });

  it("leave no old coordinate in free space, and the same bytes whatever the chunks", async () => {
    const long = Array.from({ length: 900 }, (_, i) => [OLD_X, 5_500_000 + (i % 899)]);
    const layers = {
      t: collection([...parcels(300), parcel(300, long), parcel(301, long), feature(null, { n: 302 })]),
    };
    const file = await holding(`${setup} DELETE FROM t WHERE n % 3 = 0 OR n BETWEEN 100 AND 200`, layers);
    const { dir, path, out } = file;
    await convert(path, { path: out, index: true }, { to: "EPSG:25833" });
    await convert(path, { path: join(dir, "small.gpkg"), index: true }, { to: "EPSG:25833", chunkSize: 1024 });
    expect([holds(path, OLD_X), holds(out, OLD_X)]).toEqual([true, false]);
    expect(readFileSync(out).equals(readFileSync(join(dir, "small.gpkg")))).toBe(true);
    expect(await featuresOf(out)).toEqual(await expected(file, "EPSG:25833"));
    expect(sql(out, "PRAGMA integrity_check(t)")).toEqual([{ integrity_check: "ok" }]);
  });

  it("are left out with their row if they are rejected", async () => {
    const { dir, path, out } = await holding(
      `${setup} UPDATE t SET geom = substr(geom, 1, 70) WHERE n = 1; ${SIDE_TABLES}`,
    );
    await expect(convert(path, out, { to: "EPSG:25833" })).rejects.toMatchObject({ code: "bad-geometry" });
    expect(tree(dir).filter((name) => !name.startsWith("in"))).toEqual([]);
    await convert(path, out, { to: "EPSG:25833", onError: "skip" });
    expect(sql(out, "SELECT count(*) n, sum(n = 1) rejected FROM t")).toEqual([{ n: 29, rejected: 0 }]);
    expect(sql(out, "SELECT tree FROM visits")).toEqual([{ tree: 2 }]);
    expect(holds(out, OLD_X)).toBe(false);
    expect(JSON.parse(readFileSync(join(dir, "out.rejects.ndjson"), "utf8")).properties).toMatchObject({
      n: 1,
      note: "üüü",
    });
  });
});

describe("a whole GeoPackage", () => {
  const systemsOf = (path) =>
    sql(path, "SELECT table_name, srs_id FROM gpkg_geometry_columns ORDER BY 1").map(Object.values);
  const view = (name, query) => `CREATE VIEW ${name} AS ${query};
    INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('${name}', 'features', 25832);
    INSERT INTO gpkg_geometry_columns VALUES ('${name}', 'geom', 'POLYGON', 25832, 0, 0);`;

  it("may have tables in several systems, the target among them, and views follow their tables", async () => {
    const layers = {
      t: collection(parcels(3)),
      degrees: collection([feature(point(15, 0))], "EPSG:4326"),
      done: collection([feature(point(400_000, 5_500_000))], "EPSG:32633"),
    };
    const views =
      view("first", "SELECT fid, geom FROM t WHERE n = 0") + view("wide", "SELECT fid, ST_Buffer(geom, 1) geom FROM t");
    const { path, out } = await holding(views, layers);
    const report = await convert(path, out, { to: "EPSG:32633" });
    expect(systemsOf(out)).toEqual(["degrees", "done", "first", "t", "wide"].map((name) => [name, 32633]));
    const [x, y] = (await featuresOf(out, "degrees"))[0].geometry.coordinates;
    expect(Math.hypot(x - 500_000, y)).toBeLessThan(1e-4);
    expect(sql(out, "SELECT * FROM done")).toEqual(sql(path, "SELECT * FROM done"));
    const [ring] = (await featuresOf(out, "first"))[0].geometry.coordinates;
    const top = Math.max(...ring.map((corner) => corner[1]));
    expect(sql(out, "SELECT max_y FROM gpkg_contents WHERE table_name = 'first'")).toEqual([{ max_y: top }]);
    expect(messagesOf(report)).toContain('The view "wide"');
  });

  it("needs a CRS for each table that has geometries", async () => {
    const layers = { t: collection(parcels(3)), u: collection(parcels(3)) };
    const undefine = "UPDATE gpkg_geometry_columns SET srs_id = -1 WHERE table_name = 'u';";
    const { path, out } = await holding(undefine, layers);
    await expect(convert(path, out, { to: "EPSG:25833" })).rejects.toThrow(/"u" does not say.*--assume/s);
    await convert({ path, assumeCrs: "EPSG:25832" }, out, { to: "EPSG:25833" });
    expect((await featuresOf(out, "u")).map(({ geometry }) => geometry)).toEqual(
      (await featuresOf(out)).map(({ geometry }) => geometry),
    );
    const empty = await holding(`${undefine} DELETE FROM u`, layers);
    await convert(empty.path, empty.out, { to: "EPSG:25833" });
    expect(systemsOf(empty.out).flat()).toEqual(["t", 25833, "u", -1]);
  });

  it("takes the changes in a write-ahead log", async () => {
    const { dir, path, out } = await holding();
    const database = new sqlite.Database(path);
    database.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; DELETE FROM t WHERE n > 4");
    for (const suffix of ["", "-wal"]) copyFileSync(path + suffix, join(dir, `in-use.gpkg${suffix}`));
    database.close();
    await convert(join(dir, "in-use.gpkg"), out, { to: "EPSG:25833" });
    expect(await featuresOf(out)).toHaveLength(5);
    expect(holds(out, OLD_X)).toBe(false);
    expect(tree(dir).filter((name) => !name.startsWith("in"))).toEqual(["out.gpkg"]);
    await convert(path, join(dir, "closed.gpkg"), { to: "EPSG:25833" });
    expect(await featuresOf(join(dir, "closed.gpkg"))).toEqual(await featuresOf(out));
  });

  it("keeps an index on the geometries in step, and rows without a key or with bad text", async () => {
    const { path, out } = await holding(`CREATE TABLE u (geom POLYGON, note TEXT);
      INSERT INTO u SELECT geom, CAST(x'fc' AS TEXT) FROM t; DROP TABLE t; ALTER TABLE u RENAME TO t;
      CREATE INDEX by_x ON t(ST_MinX(geom)); CREATE INDEX by_shape ON t(geom)`);
    expect(codesOf(await convert(path, out, { to: "EPSG:25833" }))).toEqual(["sql-unchanged"]);
    expect(holds(out, OLD_X)).toBe(false);
    expect(sql(out, "SELECT hex(note) note, count(*) n FROM t")).toEqual([{ note: "FC", n: 30 }]);
  });

  it("gains and loses the spatial index on request", async () => {
    const { dir, path, out } = await holding();
    await convert(path, { path: out, index: true });
    expect(sql(out, "SELECT count(*) n FROM rtree_t_geom_rowid")).toEqual([{ n: 30 }]);
    await convert(out, { path: join(dir, "bare.gpkg"), index: false });
    expect(schemaOf(join(dir, "bare.gpkg"))).toEqual(schemaOf(path));
    expect(sql(join(dir, "bare.gpkg"), "SELECT * FROM gpkg_extensions")).toEqual([]);
  });

  it("is clipped at the edge of Web Mercator, and declares what that makes of it", async () => {
    const coordinates = [
      [0, 80],
      [10, 89],
      [20, 80],
    ];
    const file = await holding("", { t: collection([feature({ type: "LineString", coordinates })], "EPSG:4326") });
    expect(codesOf(await convert(file.path, file.out, { to: "EPSG:3857" }))).toContain("type-widened");
    expect(await featuresOf(file.out)).toEqual(await expected(file, "EPSG:3857"));
    expect(sql(file.out, "SELECT type FROM pragma_table_info('t') WHERE name = 'geom'")).toEqual([
      { type: "GEOMETRY" },
    ]);
  });

  it("becomes features where a layer is named or a stage changes them, and says what stays behind", async () => {
    const { dir, path } = await holding(`${WITH_DEFAULT} ${SIDE_TABLES}`);
    copyFileSync(path, join(dir, "twin.gpkg"));
    const reports = [
      await convert(path, join(dir, "a.geojson")),
      await convert({ path, layer: "t" }, join(dir, "b.gpkg")),
      await convert(path, { path: join(dir, "c.gpkg"), layer: "other" }),
      await convert(path, join(dir, "{layer}.gpkg")),
      await convert([path, join(dir, "twin.gpkg")], join(dir, "merged.gpkg")),
      await convert(path, join(dir, "d.gpkg"), { stages: [{ select: { drop: ["note"] } }] }),
    ];
    for (const report of reports) {
      expect(messagesOf(report)).toMatch(
        /NOT NULL on "use"; the defaults of "use".*"by_n".*"edited", "kept".*CHECK.*"ortho".*"layer_styles", "log", "qgis_projects", "visits"/,
      );
    }
    expect(sql(join(dir, "t.gpkg"), "SELECT table_name FROM gpkg_contents")).toEqual([{ table_name: "t" }]);
  });

  it("is rewritten or refused, whatever bytes are damaged", async () => {
    const { path, out } = await holding("DELETE FROM t WHERE n > 20");
    const bytes = readFileSync(path);
    const places = fc.tuple(fc.nat(bytes.length / 4096 - 1), fc.oneof(fc.nat(24), fc.nat(4095)), fc.nat(255));
    await fuzz(
      [fc.array(places, { minLength: 1, maxLength: 2 })],
      async (changes) => {
        const damaged = Buffer.from(bytes);
        for (const [page, at, value] of changes) damaged[4096 * page + at] = value;
        writeFileSync(path, damaged);
        try {
          await convert(path, { path: out, overwrite: true }, { to: "EPSG:25833" });
          return "accepted";
        } catch (error) {
          expect(error).toBeInstanceOf(DatumflowError);
          expect(error.code).not.toMatch(/internal/);
          return "refused";
        }
      },
      { numRuns: Number(process.env.FUZZ_RUNS ?? 80) },
    );
  }, 120_000);
});

it.each(["fid INT PRIMARY KEY", "fid BIGINT PRIMARY KEY", "fid INTEGER PRIMARY KEY DESC"])(
  "the spatial index holds the keys of a table with %s, and not its rowids",
  async (key) => {
    const { path, out } = await holding(`
      CREATE TABLE u (${key}, geom POLYGON, n MEDIUMINT); INSERT INTO u SELECT 500 - 7 * fid, geom, n FROM t;
      DROP TABLE t; ALTER TABLE u RENAME TO t`);
    await convert(path, { path: out, index: true }, { to: "EPSG:25833", chunkSize: 1024 });
    const indexed = sql(out, "SELECT rowid fid FROM rtree_t_geom_rowid ORDER BY 1");
    expect(indexed).toEqual(sql(path, "SELECT fid FROM t ORDER BY 1"));
  },
);
