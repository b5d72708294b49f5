import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { diff, migrate } from "../../../index.js";
import { parseCrs } from "../../../src/crs/parse.js";
import { toProjJson } from "../../../src/crs/text/write-projjson.js";
import { DatumflowError } from "../../../src/features/errors.js";
import { folder } from "../../support/cli.js";
import { fuzz } from "../../support/fuzz.js";
import { featuresOf } from "../../support/parquet.js";
import { convert } from "../../support/run.js";
import { bytesOf, group, leaf, peerRead, points, TEXT, times } from "./peer.js";

const SIDES = ["xmin", "ymin", "xmax", "ymax"];
const boxes = (name) => ({
  schema: [group(name, 4), ...SIDES.map((side) => leaf(side, "DOUBLE"))],
  data: [{ xmin: 9, ymin: 50, xmax: 9, ymax: 50 }],
});

function files(content) {
  const dir = folder({ "in.parquet": content });
  return { dir, input: join(dir, "in.parquet"), output: join(dir, "out.parquet") };
}

const codes = (report) => JSON.stringify(report).match(/(?<="code":")[a-z-]+/g) ?? [];

const NANOS = { logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "NANOS" } };
const TYPED = [
  { schema: [leaf("n", "INT32")], data: [1, 2, 3] },
  { schema: [leaf("big", "INT64", { converted_type: "UINT_64" })], data: [2n ** 64n - 1n, null, 0n] },
  {
    schema: [
      leaf("money", "FIXED_LEN_BYTE_ARRAY", { type_length: 16, converted_type: "DECIMAL", scale: 10, precision: 38 }),
    ],
    data: [123456789012345678901234567890n, -5n, null],
  },
  { schema: [leaf("at", "INT64", NANOS)], data: [1_700_000_000_123_456_789n, -1n, null] },
  { schema: [leaf("odd", "DOUBLE")], data: [NaN, 0.1, -Infinity] },
  {
    schema: [
      group("tags", 1, { converted_type: "LIST" }),
      group("list", 1, { repetition_type: "REPEATED" }),
      group("element", 2),
      leaf("key", "BYTE_ARRAY", TEXT),
      leaf("id", "INT64"),
    ],
    data: [[{ key: "ä", id: 2n ** 60n + 1n }, null, { key: null, id: 1n }], [], null],
  },
  points("geometry", 3),
];

describe("reading", () => {
  it("gives other formats every digit", async () => {
    const { input, dir } = files(bytesOf(TYPED));
    const report = await convert(input, join(dir, "out.ndjson"));
    const properties = readFileSync(join(dir, "out.ndjson"), "utf8").match(
      /(?<="properties":).*?(?=,"geometry"|\}$)/gm,
    );
    expect(properties).toEqual([
      '{"n":1,"big":18446744073709551615,"money":12345678901234567890.1234567890,"at":"2023-11-14T22:13:20.123456789Z","odd":null,"tags":[{"key":"ä","id":1152921504606846977},null,{"key":null,"id":1}]}',
      '{"n":2,"big":null,"money":-0.0000000005,"at":"1969-12-31T23:59:59.999999999Z","odd":0.1,"tags":[]}',
      '{"n":3,"big":0,"money":null,"at":null,"odd":null,"tags":null}',
    ]);
    expect(codes(report)).toContain("non-finite-number");
  });

  it.each([
    ["DELTA_BINARY_PACKED", "INT32", (i) => (i % 2 ? -1 : 1) * i ** 3],
    ["DELTA_BINARY_PACKED", "INT64", (i) => BigInt(i % 2 ? -i : i) * 10n ** 12n],
    ["DELTA_LENGTH_BYTE_ARRAY", "BYTE_ARRAY", (i) => "ü".repeat(i % 9)],
    ["DELTA_BYTE_ARRAY", "BYTE_ARRAY", (i) => `parcel ${i}`],
    ["RLE_DICTIONARY", "BYTE_ARRAY", (i) => `use ${i % 300}`],
    ["BYTE_STREAM_SPLIT", "DOUBLE", (i) => i / 7],
    ["RLE", "BOOLEAN", (i) => i % 40 > 3],
    ["PLAIN", "BOOLEAN", (i) => i % 3 === 0],
  ])("takes the encoding %s of %s, over many pages", async (encoding, type, make) => {
    const data = times(1000, (i) => (i % 11 === 5 ? null : make(i)));
    const column = { schema: [leaf("v", type, type === "BYTE_ARRAY" ? TEXT : {})], data, encoding };
    const { input, dir } = files(
      bytesOf([column, points("geometry", 1000)], undefined, { pageSize: 1500, rowGroupSize: 700 }),
    );
    const values = (await featuresOf(input, dir)).map(({ properties }) => properties.v);
    expect(values).toEqual(data.map((value) => (typeof value === "bigint" ? Number(value) : value)));
  });

  it("takes a null CRS for an unknown one, and reads an epoch", async () => {
    const unknown = files(bytesOf([points("geometry", 1)], { geometry: { crs: null } }));
    await expect(convert(unknown.input, unknown.output, { to: "EPSG:25832" })).rejects.toMatchObject({
      code: "missing-crs",
    });
    const dated = files(
      bytesOf([points("geometry", 1)], { geometry: { crs: toProjJson(parseCrs("EPSG:9000")), epoch: 2021.5 } }),
    );
    await convert(dated.input, dated.output);
    expect((await peerRead(dated.output)).geo.columns.geometry).toMatchObject({
      epoch: 2021.5,
      crs: { id: { code: 9000 } },
    });
  });

  it("joins fields from a table without geometry", async () => {
    const table = bytesOf([TYPED[0], { schema: [leaf("code", "BYTE_ARRAY", TEXT)], data: ["007", "08", null] }], null);
    const dir = folder({
      "codes.parquet": table,
      "in.parquet": bytesOf([{ ...TYPED[0], data: [2, 1] }, points("geometry", 2)]),
    });
    const stages = [{ join: { path: join(dir, "codes.parquet"), key: "n" } }];
    await convert(join(dir, "in.parquet"), join(dir, "out.parquet"), { stages });
    expect((await peerRead(join(dir, "out.parquet"))).rows.map(({ code }) => code)).toEqual(["08", "007"]);
    await convert(join(dir, "codes.parquet"), join(dir, "copy.parquet"));
    expect(await peerRead(join(dir, "copy.parquet"))).toMatchObject({
      geo: null,
      rows: (await peerRead(join(dir, "codes.parquet"))).rows,
    });
  });

  it("refuses a file that is cut short", async () => {
    const { input, output } = files(bytesOf(TYPED).subarray(0, -20));
    await expect(convert(input, output)).rejects.toMatchObject({ code: "truncated" });
  });

  it("fuzz: reads a damaged file or refuses it clearly", async () => {
    const delta = {
      schema: [leaf("name", "BYTE_ARRAY", TEXT)],
      data: ["aa", "ab", null],
      encoding: "DELTA_BYTE_ARRAY",
    };
    const originals = ["UNCOMPRESSED", "SNAPPY"].map((codec) => bytesOf([delta, ...TYPED], undefined, { codec }));
    const { input, dir } = files("");
    const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(255)), { minLength: 1, maxLength: 3 });
    await fuzz([fc.nat(1), edits, fc.constantFrom("out.parquet", "out.ndjson")], async (which, changes, name) => {
      const bytes = Buffer.from(originals[which]);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      writeFileSync(input, bytes);
      try {
        await convert(input, join(dir, name), { overwrite: true });
      } catch (error) {
        if (!(error instanceof DatumflowError) || error.code === "internal") throw error;
        return "refused";
      }
      if (name === "out.parquet") await convert(join(dir, name), join(dir, "again.csv"), { overwrite: true });
      return "accepted";
    });
  });
});

describe("writing", () => {
  it.each([
    ["a reprojection", [{ reproject: { to: "EPSG:25832" } }], [0, 1, 2]],
    ["a filter", [{ filter: { where: "n != 2" } }], [0, 2]],
    ["a new field", [{ compute: { fields: { twice: "2 * n" } } }, { filter: { where: "n != 1" } }], [1, 2]],
  ])("keeps the types and values of untouched columns through %s", async (_name, stages, kept) => {
    const { input, output } = files(bytesOf(TYPED));
    await convert(input, output, { stages });
    const [before, after] = [await peerRead(input), await peerRead(output)];
    expect(after.metadata.schema.slice(1, 11)).toEqual(before.metadata.schema.slice(1, 11));
    expect(after.rows).toMatchObject(kept.map((row) => ({ ...before.rows[row], geometry: { type: "Point" } })));
  });

  it("keeps a renamed column's type, and gives a changed one the new values", async () => {
    const { input, output } = files(bytesOf(TYPED));
    await convert(input, output, {
      stages: [{ select: { rename: { tags: "labels" } } }, { compute: { fields: { n: "n / 2" } } }],
    });
    const { rows } = await peerRead(output);
    expect(rows.map(({ labels }) => labels ?? null)).toEqual(TYPED[5].data);
    expect(rows.map(({ n }) => n)).toEqual([0.5, 1, 1.5]);
  });

  it.each([
    ["declared", { covering: { bbox: Object.fromEntries(SIDES.map((side) => [side, ["extent", side]])) } }, "extent"],
    ["undeclared", {}, "bbox"],
  ])("computes anew a box that is %s", async (_kind, entry, name) => {
    const { input, output } = files(bytesOf([boxes(name), points("geometry", 1)], { geometry: entry }));
    await convert(input, output, { to: "EPSG:25832" });
    const { rows, geo, metadata } = await peerRead(output);
    const [x, y] = rows[0].geometry.coordinates;
    expect(Object.keys(rows[0])).toEqual(["geometry", name]);
    // Floats lie half a metre apart here, and y is 5538630.7.
    expect(rows[0][name]).toMatchObject({ ymin: 5538630.5, ymax: 5538631 });
    expect(metadata.row_groups[0].columns[4].meta_data.statistics).toMatchObject({
      min_value: 5538631,
      max_value: 5538631,
    });
    expect(geo.columns.geometry).toMatchObject({
      bbox: [x, y, x, y],
      geometry_types: ["Point"],
      covering: { bbox: { xmin: [name, "xmin"] } },
    });
  });

  it.each(["out.parquet", "out.csv"])("says which fields keep old coordinates in %s", async (name) => {
    const { input, dir } = files(
      bytesOf([points("geometry", 1), points("centre", 1), boxes("tile")], { geometry: {}, centre: {} }),
    );
    const report = JSON.stringify(await convert(input, join(dir, name), { to: "EPSG:25832" }));
    expect(report).toContain('centre\\" holds a further geometry, and keeps its old coordinates');
    expect(report).toContain('tile\\" holds bounds');
  });

  it("leaves each geometry column in a CRS that is true of it", async () => {
    const { input, output } = files(
      bytesOf([points("geometry", 1), points("centre", 1)], { geometry: {}, centre: {} }),
    );
    await convert({ path: input, geometryColumn: "centre" }, output, { to: "EPSG:25832" });
    const { geo, rows } = await peerRead(output);
    expect(rows[0].geometry.coordinates).toEqual([9, 50]);
    expect(rows[0].centre.coordinates[0]).toBeCloseTo(500_000, 3);
    expect(geo.columns.geometry).toEqual({ encoding: "WKB", geometry_types: [] });
    expect(geo.columns.centre.crs.id.code).toBe(25832);
  });

  it("types the fields of other formats by all their values", async () => {
    const rows = [
      '{"n":1,"big":9007199254740993,"real":1,"long":0.12345678901234567890123,"json":{"a":[1]},"geometry":"x"}',
      '{"n":null,"big":1,"real":0.5,"long":1,"flag":true}',
    ];
    const dir = folder({
      "in.ndjson": rows.map((row) => `{"type":"Feature","geometry":null,"properties":${row}}\n`).join(""),
    });
    const warnings = codes(await convert(join(dir, "in.ndjson"), join(dir, "out.parquet")));
    expect(warnings).toContain("field-as-text");
    expect(warnings).not.toContain("numbers-rounded");
    expect((await peerRead(join(dir, "out.parquet"))).rows).toMatchObject([
      {
        n: 1,
        big: 9007199254740993n,
        real: 1,
        long: "0.12345678901234567890123",
        json: { a: [1] },
        geometry: "x",
        flag: null,
      },
      { n: null, big: 1n, real: 0.5, long: "1", flag: true, geometry_1: null },
    ]);
  });

  it("stores dates and times with every digit", async () => {
    const properties = {
      day: "1969-12-31",
      at: "1970-01-01T02:00:00.000000001+02:00",
      local: "1970-01-01T00:00:01",
      clock: "00:00:02.5",
    };
    const dir = folder({ "in.ndjson": JSON.stringify({ type: "Feature", geometry: null, properties }) });
    const stages = [{ select: { cast: { day: "date", at: "datetime", local: "datetime", clock: "time" } } }];
    expect(codes(await convert(join(dir, "in.ndjson"), join(dir, "out.parquet"), { stages }))).toContain(
      "zone-dropped",
    );
    expect((await peerRead(join(dir, "out.parquet"))).rows).toMatchObject([
      { day: -1, at: 1n, local: 1_000_000n, clock: 2_500_000n },
    ]);
  });

  it("cuts row groups and pages by the rows alone", async () => {
    const count = 66_000;
    // The dictionary of "use" holds the first page, and is outgrown in the second.
    const useOf = (i) => `a use with a long name ${i < 30_000 ? i % 300 : i}`;
    const uses = { schema: [leaf("use", "BYTE_ARRAY", TEXT)], data: times(count, useOf) };
    const numbers = { schema: [leaf("n", "INT32")], data: times(count, (i) => i) };
    const { input, output, dir } = files(
      bytesOf([numbers, uses, points("geometry", count)], undefined, { codec: "UNCOMPRESSED" }),
    );
    await convert(input, output);
    await convert(input, join(dir, "other.parquet"), { chunkSize: 30_000 });
    expect(readFileSync(join(dir, "other.parquet")).equals(readFileSync(output))).toBe(true);
    const { metadata, rows } = await peerRead(output);
    expect(metadata.row_groups.map(({ num_rows }) => num_rows)).toEqual([65_536n, 464n]);
    expect(
      rows.every(
        ({ n, use, geometry }, i) => n === i && use === useOf(i) && geometry.coordinates[1] === 50 + i / count,
      ),
    ).toBe(true);
  });
});

it("stores pages that do not compress, and merges files whose metadata differs", async () => {
  const data = times(3, (i) => createHash("shake256", { outputLength: 300_000 }).update(String(i)).digest());
  const columns = [{ schema: [leaf("noise", "BYTE_ARRAY")], data }, ...TYPED];
  const dir = folder({
    "a.parquet": bytesOf(columns),
    "b.parquet": bytesOf(columns, { geometry: { edges: "spherical" } }),
  });
  await convert([join(dir, "a.parquet"), join(dir, "b.parquet")], join(dir, "out.parquet"));
  const [one, both] = [await peerRead(join(dir, "a.parquet")), await peerRead(join(dir, "out.parquet"))];
  expect(both.rows).toMatchObject([...one.rows, ...one.rows]);
});

it("is migrated, and equal by diff afterwards", async () => {
  const table = bytesOf([TYPED[0]], null);
  const dir = folder({
    "old/a.parquet": bytesOf(TYPED),
    "old/table.parquet": table,
    "old/xy.parquet": bytesOf(
      ["lon", "lat"].map((name) => ({ schema: [leaf(name, "DOUBLE")], data: [9] })),
      null,
    ),
  });
  const { files: listed } = await migrate(join(dir, "old"), join(dir, "new"), { to: "EPSG:25832", workers: 0 });
  expect(listed.map(({ action }) => action)).toEqual(["transformed", "copied", "not-migrated"]);
  expect((await diff(join(dir, "old/a.parquet"), join(dir, "new/a.parquet"))).equal).toBe(true);
});
