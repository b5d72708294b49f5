import { join } from "node:path";
import fc from "fast-check";
import sqlite from "node-sqlite3-wasm";
import { expect, it } from "vitest";
import { ByteWriter } from "../../../src/io/byte-writer.js";
import { Pages } from "../../../src/formats/geopackage/pages.js";
import { FreePages } from "../../../writers/geopackage/free-pages.js";
import { RecordWriter } from "../../../writers/geopackage/record-writer.js";
import { TreeBuilder } from "../../../writers/geopackage/tree-builder.js";
import { folder } from "../../support/cli.js";
import { sql } from "../typed-table/support.js";

/** A database whose table t was filled with `rows` of a key and values for the `fields`. */
function built(rows, fields, { pageSize = 4096, autoVacuum = 0, freeBytes = 0 } = {}) {
  const path = join(folder(), "t.sqlite");
  const database = new sqlite.Database(path);
  const columns = fields.map(({ type }, i) => `c${i} ${{ string: "TEXT", binary: "BLOB" }[type] ?? type}`);
  database.exec(`PRAGMA page_size = ${pageSize}; PRAGMA auto_vacuum = ${autoVacuum}; PRAGMA synchronous = OFF;
    CREATE TABLE t (${columns.join()}); CREATE TABLE old AS SELECT zeroblob(${freeBytes}); DELETE FROM old`);
  const { rootpage } = database.get("SELECT rootpage FROM sqlite_master WHERE name = 't'");
  database.close();
  const pages = new Pages(path, "r+");
  const free = new FreePages(pages);
  const [tree, writer] = [new TreeBuilder(free, rootpage), new RecordWriter()];
  for (const [key, ...values] of rows) {
    const out = new ByteWriter(64);
    values.forEach((value, i) => writer.add(value, fields[i]));
    writer.moveTo(out);
    tree.begin(key, out.length);
    tree.write(out.bytes, 0, 1);
    tree.write(out.bytes, 1, out.length);
  }
  tree.finish();
  free.finish();
  pages.close();
  expect(sql(path, "PRAGMA integrity_check")).toEqual([{ integrity_check: "ok" }]);
  return path;
}

const rowsOf = (path) => sql(path, "SELECT CAST(rowid AS TEXT) key, * FROM t").map(Object.values);
const withTextKeys = (rows) => rows.map(([key, ...values]) => [String(key), ...values]);

it("writes trees that SQLite checks and reads, whatever the keys, the sizes and the file", () => {
  const key = fc.oneof(fc.bigInt(0n, 20_000n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n));
  const size = fc.oneof(fc.nat(40), fc.integer({ min: 440, max: 1100 }), fc.nat(70_000));
  const file = fc.record({
    pageSize: fc.constantFrom(512, 1024, 4096, 65_536),
    autoVacuum: fc.nat(2),
    freeBytes: fc.constantFrom(0, 3000, 400_000),
  });
  const entries = fc.uniqueArray(fc.tuple(key, size), { selector: ([one]) => one, maxLength: 60, size: "max" });
  fc.assert(
    fc.property(entries, file, (pairs, options) => {
      const rows = pairs
        .toSorted(([a], [b]) => (a < b ? -1 : 1))
        .map(([one, length]) => [one, String(one).repeat(length).slice(0, length)]);
      expect(rowsOf(built(rows, [{ type: "string" }], options))).toEqual(withTextKeys(rows));
    }),
    { numRuns: 30 },
  );
});

// A page of 512 bytes holds one such row, and has up to 33 children.
it.each([0, 1, 2, 33, 34, 1090])("finds each of %i rows by its key", (count) => {
  const rows = Array.from({ length: count }, (_, n) => [3 * n, "x".repeat(300)]);
  const path = built(rows, [{ type: "string" }], { pageSize: 512, autoVacuum: 2 });
  const found = "SELECT count(*) n FROM t a CROSS JOIN t b ON b.rowid = a.rowid + 0";
  expect(sql(path, found)).toEqual([{ n: count }]);
});

it("stores numbers of every size, and records whose header is long", () => {
  const edges = [7, 15, 23, 31, 47, 52].flatMap((bits) => [2 ** bits - 1, 2 ** bits, -(2 ** bits), -(2 ** bits) - 1]);
  const rows = [0, 1, 2, -1, ...edges].map((n, key) => [key, n, n, n + 0.5]);
  expect(rowsOf(built(rows, [{ type: "integer" }, { type: "real" }, { type: "real" }]))).toEqual(withTextKeys(rows));
  for (const count of [126, 127, 128]) {
    const wide = [[1, ...Array.from({ length: count }, (_, i) => i)]];
    expect(rowsOf(built(wide, Array(count).fill({ type: "integer" })))).toEqual(withTextKeys(wide));
  }
});
