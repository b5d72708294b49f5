// Rows that reach the server while the input is still read: when they stay, and the ways back.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pipeline } from "node:stream/promises";
import { expect, it } from "vitest";
import { diff, read, write } from "../../index.js";
import { folder } from "../support/cli.js";
import { databases } from "../support/database.js";
import { parcel, parcels } from "../support/jobs.js";
import { convert } from "../support/run.js";

const database = databases();
/** Twice what it takes to start early. */
const COUNT = 24_000;
const OLD =
  "CREATE TABLE t (id bigint, name text, late text DEFAULT 'none', geom geometry); INSERT INTO t VALUES (0, 'old')";
const COPYING =
  "SELECT count(*) FROM pg_stat_progress_copy WHERE datname = current_database() AND tuples_processed > 0";
const LOADERS =
  "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'datumflow'";

/** Parcels, of which the last has the members of `last`. */
function delivery(last = {}) {
  const text = parcels(COUNT).replace(JSON.stringify(parcel(COUNT)), JSON.stringify({ ...parcel(COUNT), ...last }));
  return join(folder({ "in.geojson": text }), "in.geojson");
}

/** Loads `input` as a stream that stops before its last feature until the server has rows, and `meanwhile` has run. */
async function loadInTwoGoes({ url, sql }, input, options = {}, meanwhile = async () => undefined) {
  const until = async (query, result) => {
    while (sql(query) !== result) await sleep(20);
  };
  async function* held(batches) {
    let last;
    for await (const batch of batches) {
      if (last) yield last;
      last = batch;
    }
    await until(COPYING, "1");
    await meanwhile(until);
    yield last;
  }
  await pipeline(read(input), held, write(url, { layer: "t", ...options }));
}

it("a new table is filled unseen, and by the transaction that began early", async () => {
  const [db, input] = [database(), delivery()];
  let early;
  await loadInTwoGoes(db, input, {}, async () => {
    early = db.sql("SELECT backend_xid FROM pg_stat_activity JOIN pg_stat_progress_copy USING (pid)");
    expect(db.sql("SELECT to_regclass('t')")).toBe("");
  });
  expect(db.sql("SELECT xmin FROM pg_class WHERE relname = 't'")).toBe(early);
  expect(await diff(input, db.table("t"))).toMatchObject({ equal: true, counts: { b: COUNT } });
});

it.each([
  ["a fraction", { properties: { id: 0.5 } }, "SELECT min(id), pg_typeof(min(id)) FROM t", "0.5|double precision"],
  ["a number among text", { properties: { name: 7 } }, "SELECT min(name) FROM t", "7"],
  ["a new field", { properties: { late: "x" } }, "SELECT count(late) FROM t", "1"],
  ["a point", { geometry: { type: "Point", coordinates: [1, 2] } }, "SELECT type FROM geometry_columns", "GEOMETRY"],
  [
    "a height",
    { geometry: { type: "Polygon", coordinates: [parcel(1).geometry.coordinates[0].map((xy) => [...xy, 5])] } },
    "SELECT max(ST_ZMax(geom)) FROM t",
    "5",
  ],
  ["an id", { id: "x" }, "SELECT count(*) FROM t, json_each_text(to_json(t)) WHERE value = 'x'", "1"],
])("%s in the last row still shapes a new table", async (_what, last, query, result) => {
  const db = database();
  await loadInTwoGoes(db, delivery(last));
  expect([db.sql(query), db.sql("SELECT count(*), max(fid) FROM t")]).toEqual([result, `${COUNT}|${COUNT}`]);
});

it.each([
  [{ overwrite: true }, `${COUNT}|1`],
  [{ mode: "append" }, `${COUNT + 1}|2`],
  [{ mode: "upsert", key: "id" }, `${COUNT + 1}|2`],
])("readers see the old rows, and a late field is loaded once (%j)", async (how, counts) => {
  const db = database(OLD);
  await loadInTwoGoes(db, delivery({ properties: { id: COUNT, late: "x" } }), how, async () => {
    expect(db.sql("SET lock_timeout = '1s'; SELECT name FROM t")).toBe("old");
  });
  expect(db.sql("SELECT count(*), count(late) FROM t")).toBe(counts);
});

it("an input that stalls lets other writers in, and is loaded when it ends", async () => {
  const db = database(OLD);
  await loadInTwoGoes(db, delivery(), { overwrite: true }, async (until) => {
    await until(LOADERS, "0");
    expect(db.sql("INSERT INTO t VALUES (-1); SELECT count(*) FROM t")).toBe("2");
  });
  expect(db.sql("SELECT count(*), min(id) FROM t")).toBe(`${COUNT}|1`);
});

it("a connection that is ended fails the load", async () => {
  const db = database(OLD);
  const end = async () => void db.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_progress_copy");
  await expect(loadInTwoGoes(db, delivery(), { overwrite: true }, end)).rejects.toMatchObject({
    code: "database-lost",
  });
  expect(db.sql("SELECT name FROM t")).toBe("old");
});

it.each([
  ["a value", { properties: { id: "01" } }, {}, /cannot hold "01"/],
  [
    "a reject",
    { geometry: parcel(1, { offGrid: true }).geometry },
    { stages: [{ reproject: { to: 25832 } }] },
    /feature 24000/,
  ],
  ["too few features", {}, { expect: { minFeatures: COUNT + 1 } }, /24,?000/],
  ["too great a change", {}, { expect: { maxChange: "20%" } }, /holds 1 feature/],
])("%s at the end leaves the old rows", async (_what, last, job, reason) => {
  const { table, sql } = database(OLD);
  await expect(convert(delivery(last), table("t"), { overwrite: true, ...job })).rejects.toThrow(reason);
  expect(sql("SET lock_timeout = '10s'; BEGIN; LOCK t; SELECT name FROM t")).toBe("old");
});

it("two tables of one transaction are loaded, also if the first starts again", async () => {
  const { table, sql } = database();
  await convert(delivery({ properties: { id: 0.5 } }), [table("a"), table("b")]);
  expect(sql("SELECT count(*) FROM a JOIN b USING (fid, id)")).toBe(String(COUNT));
  expect(sql("SELECT count(DISTINCT xmin::text) FROM pg_class WHERE relname IN ('a', 'b')")).toBe("1");
});
