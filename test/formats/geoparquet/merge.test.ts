import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";
import { bytesOf, group, leaf, peerRead, points, TEXT } from "./peer.js";

const REQUIRED = { repetition_type: "REQUIRED" };
const column = (type, more, ...data) => ({ schema: [leaf("v", type, more)], data });
const decimal = (precision, scale, more = {}) => ({ converted_type: "DECIMAL", precision, scale, ...more });
const stamp = (unit, isAdjustedToUTC = true) => ({ logical_type: { type: "TIMESTAMP", isAdjustedToUTC, unit } });
const list = (element, ...data) => ({
  schema: [group("v", 1, { converted_type: "LIST" }), group("list", 1, { repetition_type: "REPEATED" }), ...element],
  data,
});

/** Merges a file for each column; that of `null` lacks it. Each has a further column, which must stay as it is. */
async function merged(columns, { output = "out.parquet", entries = [], ...job } = {}) {
  const dir = folder();
  const inputs = columns.map((one, i) => {
    const count = one?.data.length ?? 1;
    const kept = {
      schema: [leaf("kept", "INT32", { converted_type: "UINT_8" })],
      data: Array.from({ length: count }, (_, row) => row),
    };
    writeFileSync(
      join(dir, `${i}.parquet`),
      bytesOf([...(one ? [one] : []), kept, points("geometry", count)], entries[i]),
    );
    return join(dir, `${i}.parquet`);
  });
  const report = await convert(inputs, join(dir, output), job);
  const warnings = report.inputs[0].warnings
    .filter(({ code }) => code === "field-retyped")
    .map(({ message }) => message);
  if (output !== "out.parquet") return { warnings };
  const { metadata, rows, geo } = await peerRead(join(dir, output));
  expect(metadata.schema.find(({ name }) => name === "kept").converted_type).toBe("UINT_8");
  return {
    warnings,
    geo,
    element: metadata.schema.find(({ name }) => name === "v"),
    values: rows.map(({ v }) => v ?? null),
  };
}

it.each([
  [
    "a column that one lacks",
    [null, column("INT64", { ...stamp("NANOS"), ...REQUIRED }, 5n)],
    stamp("NANOS"),
    [null, 5n],
  ],
  [
    "required and optional",
    [column("FLOAT", REQUIRED, NaN), column("FLOAT", {}, null, 2)],
    { type: "FLOAT" },
    [NaN, null, 2],
  ],
  [
    "a column of nulls",
    [column("INT32", { logical_type: { type: "NULL" } }, null), column("BOOLEAN", {}, true)],
    { type: "BOOLEAN" },
    [null, true],
  ],
  [
    "two sizes",
    [column("INT32", {}, -1, null), column("INT64", {}, 2n ** 62n)],
    { type: "INT64" },
    [-1n, null, 2n ** 62n],
  ],
  [
    "with and without a sign",
    [column("INT32", { converted_type: "UINT_32" }, 2 ** 32 - 1), column("INT32", {}, -1)],
    { type: "INT64" },
    [2n ** 32n - 1n, -1n],
  ],
  [
    "64 bits without a sign",
    [column("INT64", { converted_type: "UINT_64" }, 2n ** 63n), column("INT64", {}, -1n)],
    decimal(20, 0),
    [2 ** 63, -1],
  ],
  [
    "float and integer",
    [column("FLOAT", {}, 0.1, -Infinity), column("INT32", {}, 2 ** 31 - 1)],
    { type: "DOUBLE" },
    [0.1, -Infinity, 2 ** 31 - 1],
  ],
  [
    "two decimals",
    [column("INT32", decimal(9, 1), -125n), column("BYTE_ARRAY", decimal(5, 3), 1500n)],
    decimal(11, 3),
    [-12.5, 1.5],
  ],
  [
    "a decimal in bytes",
    [column("INT32", decimal(4, 1), -1285n, 5n), column("BYTE_ARRAY", decimal(9, 2), 150n)],
    decimal(9, 2),
    [-128.5, 0.5, 1.5],
  ],
  [
    "two units of time",
    [column("INT64", stamp("MICROS"), -7n), column("INT64", stamp("NANOS"), 1n)],
    stamp("NANOS"),
    [-7000n, 1n],
  ],
  [
    "lists",
    [list([leaf("element", "INT32", REQUIRED)], [1, 2], [], null), null, list([leaf("element", "INT64")], [null, 3n])],
    { converted_type: "LIST" },
    [[1n, 2n], [], null, null, [null, 3n]],
  ],
  [
    "structures with other members",
    [
      list([group("element", 1), leaf("a", "INT32", REQUIRED)], [{ a: 1 }, null, { a: 2 }], [], null),
      list([group("element", 2), leaf("b", "BYTE_ARRAY", TEXT), leaf("a", "INT32")], [{ b: "x", a: null }]),
    ],
    { converted_type: "LIST" },
    [[{ a: 1, b: null }, null, { a: 2, b: null }], [], null, [{ a: null, b: "x" }]],
  ],
])("one type holds %s", async (_what, columns, element, values) => {
  expect(await merged(columns)).toMatchObject({ element, values, warnings: [] });
});

it("a column is widened in the rows that a filter keeps", async () => {
  const columns = [list([leaf("element", "INT32")], [1], [2, 3], [4]), list([leaf("element", "INT64")], [5n])];
  const { values } = await merged(columns, { stages: [{ filter: { where: "kept != 1" } }] });
  expect(values).toEqual([[1n], [4n], [5n]]);
});

it.each([
  ["number and text", [column("INT32", {}, 1), column("BYTE_ARRAY", TEXT, "01")], ["1", "01"]],
  ["64 bits and a double", [column("INT64", {}, 1n), column("DOUBLE", {}, 0.5)], [1, 0.5]],
  ["a list and a number", [list([leaf("element", "INT32")], [1]), column("INT32", {}, 2)], ["[1]", "2"]],
  [
    "times with and without a zone",
    [column("INT64", stamp("MICROS"), 0n), column("INT64", stamp("MICROS", false), 0n)],
    ["1970-01-01T00:00:00Z", "1970-01-01T00:00:00"],
  ],
  [
    "a year that nanoseconds do not reach",
    [column("INT64", stamp("MICROS"), 10n ** 17n), column("INT64", stamp("NANOS"), 1n)],
    ["5138-11-16T09:46:40Z", "1970-01-01T00:00:00.000000001Z"],
  ],
])("no type holds %s, which draws a warning", async (_what, columns, values) => {
  expect(await merged(columns)).toMatchObject({ values, warnings: [expect.stringContaining('"v"')] });
});

it("a cast settles the type", async () => {
  const columns = [column("INT32", {}, 1), column("BYTE_ARRAY", TEXT, "01")];
  expect(await merged(columns, { stages: [{ select: { cast: { v: "string" } } }] })).toMatchObject({
    values: ["1", "01"],
    warnings: [],
  });
});

it("another format says that dates have become text", async () => {
  const columns = [column("INT32", { converted_type: "DATE" }, 0), column("INT64", stamp("MICROS"), 0n)];
  expect((await merged(columns, { output: "out.fgb" })).warnings).toEqual([expect.stringContaining('"v"')]);
});

it("a further geometry stays one while its CRS is the same", async () => {
  const further = (...all) =>
    merged([points("v", 1), points("v", 1), null], { entries: all.map((v) => ({ geometry: {}, v })) });
  expect(await further({ crs: null }, { crs: null })).toMatchObject({
    geo: { columns: { v: { crs: null } } },
    warnings: [],
  });
  const { geo, warnings } = await further({ crs: null }, {});
  expect([geo.columns.v, warnings]).toEqual([undefined, [expect.stringContaining('"v"')]]);
});
