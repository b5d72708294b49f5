import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { convert } from "../../support/run.js";
import { codesOf, collection, grid, read, sql, written } from "../typed-table/support.js";

const COLUMNS = {
  small: ["TINYINT", "n - 20"],
  big: ["INTEGER", "n << 40"],
  real: ["REAL", "n / 4.0"],
  single: ["FLOAT", "n / 2.0"],
  flag: ["BOOLEAN", "n % 2"],
  short: ["TEXT(3)", "nullif('ü' || (n % 10), 'ü0')"],
  long: ["TEXT", "printf('%.*c', n * n * 9, 'x')"],
  day: ["DATE", "'2024-02-29'"],
  at: ["DATETIME", "'2024-02-29T10:00:00Z'"],
  bytes: ["BLOB", "x'7400'"],
};

/** A table of 40 rows with a column of each type, of which `change` sets one row. */
async function source(change = "n = n") {
  const { dir, path } = await written(collection(grid(40), "EPSG:4326"), "gpkg", { index: false, layer: "t" });
  for (const [name, [type]] of Object.entries(COLUMNS)) sql(path, `ALTER TABLE t ADD ${name} ${type}`);
  sql(path, `UPDATE t SET ${Object.entries(COLUMNS).map(([name, [, value]]) => `${name} = ${value}`)}`);
  sql(path, `UPDATE t SET ${change} WHERE n = 30`);
  return { dir, path };
}

const ADD = { compute: { fields: { half: "n / 2", name: "concat('no. ', n)", odd: "n > 3" } } };
const DECODE = { select: { keep: ["n", ...Object.keys(COLUMNS), "half", "name", "odd"] } };
const typeOf = (path, name) => sql(path, "SELECT type FROM pragma_table_info('t') WHERE name = ?", name)[0].type;

describe("a GeoPackage that gains fields", () => {
  it.each([
    ["n = n", "small", "TINYINT", []],
    ["small = 128", "small", "MEDIUMINT", []],
    ["small = 1.5", "small", "REAL", []],
    ["small = 'none'", "small", "TEXT", ["field-as-text"]],
    ["big = 9007199254740993", "big", "INTEGER", []],
    ["real = 9e999", "real", "REAL", ["non-finite-number"]],
    ["single = 0.123456789012", "single", "REAL", []],
    ["flag = 2", "flag", "TEXT", ["field-as-text"]],
    ["short = 'long'", "short", "TEXT", []],
    ["day = 'never'", "day", "TEXT", []],
    ["at = 'never'", "at", "DATETIME", []],
    ["bytes = 'text'", "bytes", "TEXT", ["field-as-text"]],
  ])("is the file that decoded fields give, where one row has %s", async (change, column, type, warnings) => {
    const { dir, path } = await source(change);
    const [copied, decoded] = ["copied.gpkg", "decoded.gpkg"].map((name) => join(dir, name));
    const report = await convert(path, copied, { stages: [ADD], chunkSize: 1024 });
    // With a default, the table is read through SQL.
    sql(path, "ALTER TABLE t ADD other TEXT DEFAULT 'x'");
    await convert(path, decoded, { stages: [ADD, DECODE] });
    expect([typeOf(copied, column), codesOf(report)]).toEqual([type, warnings]);
    expect(sql(copied, "SELECT * FROM t")).toEqual(sql(decoded, "SELECT * FROM t"));
    expect(readFileSync(copied).equals(readFileSync(decoded))).toBe(true);
    expect(sql(copied, "PRAGMA integrity_check(t)")).toEqual([{ integrity_check: "ok" }]);
    expect(sql(copied, "SELECT fid, half, name, odd FROM t WHERE n = 5")).toEqual([
      { fid: 6, half: 2.5, name: "no. 5", odd: 1 },
    ]);
  });

  it("still rejects text that is not UTF-8", async () => {
    const { dir, path } = await source("long = CAST(x'c3a4c3' AS TEXT)");
    const job = convert(path, join(dir, "copy.gpkg"), { stages: [ADD] });
    await expect(job).rejects.toMatchObject({ code: "bad-encoding" });
  });
});

it("keeps text that SQLite would take for a number in a column of dates", async () => {
  const { dir, path } = await source();
  sql(path, "ALTER TABLE t ADD code TEXT    NULL");
  sql(path, "UPDATE t SET code = '0012'");
  const out = join(dir, "copy.gpkg");
  const bytes = readFileSync(path);
  bytes.write("code DATETIME", bytes.indexOf("code TEXT    "));
  writeFileSync(path, bytes);
  await convert({ path, layer: "t" }, out);
  expect([typeOf(out, "code"), (await read(out)).features[0].properties.code]).toEqual(["TEXT", "0012"]);
  expect(sql(out, "PRAGMA integrity_check(t)")).toEqual([{ integrity_check: "ok" }]);
});
