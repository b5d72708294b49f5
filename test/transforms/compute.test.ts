import fc from "fast-check";
import jsep from "jsep";
import { describe, expect, test } from "vitest";
import { run } from "../../index.js";
import { DatumflowError } from "../../src/features/errors.js";
import { stage } from "../../transforms/compute.js";
import { FUNCTIONS } from "../../transforms/compute/functions.js";
import { stage as filter } from "../../transforms/filter.js";
import { folder } from "../support/cli.js";
import { fuzz } from "../support/fuzz.js";
import { readLines } from "../support/jobs.js";
import { feature, pointFeature, runStage } from "../support/stage.js";

const ROW = {
  n: 7,
  area: 12500.5,
  code: "007",
  ten: "10",
  name: " Süd😀ring ",
  none: null,
  blank: "",
  since: "28.02.2024",
  stamp: "2024-03-01T00:30:00+02:00",
  ok: true,
  big: 12345678901234567890n,
  "m²": 2,
};
const computed = (expression, features = [pointFeature([9.5, 51, 80], ROW)]) =>
  runStage(stage, { fields: { result: expression } }, features);

test.each([
  ["area / 10000", 1.25005, "real"],
  ["2 + n * 3 - -1", 24, "integer"],
  ["(2 + n) % 4", 1, "integer"],
  ["code * 2", 14, "real"],
  ["number(code) + ten", 17, "real"],
  ["round(1.005, 2)", 1.01, "real"],
  ["round(-2.5)", -3, "integer"],
  ["round(1250, -2)", 1300, "real"],
  ["max(n, 3, 9) - min(n, 3)", 6, "integer"],
  ["pow(field('m²'), 10) + sqrt(abs(-9)) + floor(1.9) + ceil(1.1)", 1030, "real"],
  ["code + '-' + n", "007-7", "string"],
  ["concat(code, none, ten)", "00710", "string"],
  ["'a' + none", null, "string"],
  ["substring(trim(name), 4, 2)", "😀r", "string"],
  ["left(code, 2) + right(name, 5) + right(code, 9)", "00ring 007", "string"],
  ["'C:\\temp\\' + code", "C:\\temp\\007", "string"],
  [`'O''Neil' + '' + "a""b'"`, `O'Neila"b'`, "string"],
  ["n = 1 AND ok OR n IN (1, 7)", true, "boolean"],
  ["LENGTH(name)", 10, "integer"],
  ["replace('a.b.c', '.', '$&')", "a$&b$&c", "string"],
  ["upper(part('a/b', '/', 2)) + lower('X') + padLeft(n, 3, '0')", "Bx007", "string"],
  ["contains(name, 'üd') and startsWith(code, '00') and not(endsWith(code, '0'))", true, "boolean"],
  ["addDays(since, 2)", "2024-03-01", "date"],
  ["daysBetween('2023-02-28', since)", 365, "integer"],
  ["year(since) * 10000 + month(stamp) * 100 + day(stamp)", 20240301, "integer"],
  ["since < '2024-03-01'", true, "boolean"],
  ["datetime(stamp) < '2024-02-29 23:00'", true, "boolean"],
  ["code = 7 and code != '7' and ten > 9 and ten < '9'", true, "boolean"],
  ["true or false and false", true, "boolean"],
  ["n in (1, 7) && !(code in ['7']) && ok = true", true, "boolean"],
  ["none > 0 or none <= 0 or none = 0", false, "boolean"],
  ["blank = null and isNull(none) and n <> null", true, "boolean"],
  ["coalesce(none, blank, ten, 0)", 10, "real"],
  ["nullIf(code, '007') ?? 'unknown'", "unknown", "string"],
  ["n > 5 ? 'many' : 'few'", "many", "string"],
  ["if(ok, big, 0)", 12345678901234567890n, "integer"],
  ["text(big) = '12345678901234567890'", true, "boolean"],
  ["concat(geometryType(), ' ', x(), ' ', y(), ' ', z(), ' ', layerName())", "Point 9.5 51 80 test", "string"],
])("%s", async (expression, expected, type) => {
  const { features, layer } = await computed(expression);
  expect(features[0].properties).toEqual({ ...ROW, result: expected });
  expect(layer.fields.at(-1)).toEqual({ name: "result", type });
});

test.each([
  ["n + areas", 5, /no field "areas"/],
  ["n * (2 + 1", 11, /Unclosed \(/],
  ["n * 1,5", 7, /operator is missing/],
  ["not n > 1", 5, /operator is missing/],
  ["n = 'O''", 5, /not closed/],
  ["n * 'a'", 5, /text, where a number/],
  ["code + ten", 1, /add or join/],
  ["code < ten", 1, /numbers or dates/],
  ["1 < n < 3", 1, /condition, where a number/],
  ["n ^ 2", 5, /operator \^/],
  ["code || ten", 9, /means or/],
  ['"code" = 1', 1, /field or a text/],
  ["if(ok, 1, 'a')", 11, /another choice/],
  ["1 + round()", 5, /takes 1 or 2/],
  ["year('soon')", 6, /no date/],
  ["n = 12345678901234567890", 5, /too many digits/],
  ["name.constructor", 1, /no field, value/],
  ["constructor('return process')()", 1, /no such function/],
  ["toString(n)", 1, /no such function/],
  ["(".repeat(200), 101, /nested/],
  ["", 1, /empty/],
])("the mistake in %s is at character %i", async (expression, position, reason) => {
  const error = await computed(expression).catch((error) => error);
  expect(error.fault).toMatchObject({ code: "bad-expression", reason: expect.stringMatching(reason) });
  expect(error.fault.reason).toContain(`character ${position} of`);
});

test("a value that does not fit rejects its feature, and a division by zero gives null", async () => {
  const rows = ["4", "n/a", "0", "12345678901234567890"].map((size) => feature(null, { size }));
  const { features, rejected, warnings } = await computed("8 / size", rows);
  expect(features.map(({ properties }) => properties.result)).toEqual([2, null]);
  expect(rejected).toMatchObject([
    { row: 1, reason: expect.stringContaining('"n/a" in the field "size" is not a number') },
    { row: 3, reason: expect.stringContaining("too many digits") },
  ]);
  expect(warnings).toMatchObject([{ code: "no-result", count: 1 }]);
});

test.each([
  ["n IS NULL", "isNull(a)"],
  ["n not in (1)", "not(a in"],
  ["code like '0%'", "startsWith"],
])("%s is answered with what to write instead", async (expression, remedy) => {
  await expect(computed(expression)).rejects.toThrow(remedy);
});

test("a part of a day is not cut off", async () => {
  expect((await computed("addDays(since, n / 2)")).rejected).toMatchObject([
    { reason: expect.stringContaining("3.5 is no whole number") },
  ]);
});

test("constants stay text, and each field sees those before it", async () => {
  const baseDir = folder({ "north.csv": "x;y;m2\n9,5;51,5;1.250,5\n" });
  const compute = {
    constants: { note: "m2 * 2" },
    fields: { m2: "m2 * 2", ha: "m2 / 10000", from: "inputName()", year: 2026 },
  };
  await run({ input: { path: "north.csv", crs: 4326 }, stages: [{ compute }], output: "out.ndjson" }, { baseDir });
  expect(Object.entries(readLines(baseDir, "out.ndjson")[0].properties)).toEqual(
    Object.entries({ m2: 2501, note: "m2 * 2", ha: 0.2501, from: "north", year: 2026 }),
  );
});

test("jsep is left as other users of it expect", async () => {
  await computed("ok and ok");
  expect(jsep("a and b").type).toBe("Compound");
});

describe("filter", () => {
  const rows = ["1", "5", "n/a", ""].map((size) => feature(null, { size }));
  test("takes an expression", async () => {
    const { features, filtered, rejected } = await runStage(filter, { where: "size * 2 > 4" }, rows);
    expect([features.length, filtered, rejected.map(({ row }) => row)]).toEqual([1, [0, 3], [2]]);
  });
  test("refuses one that is no condition", async () => {
    await expect(runStage(filter, { where: "size * 2" }, rows)).rejects.toThrow(/where a condition is needed/);
  });
});

test("fuzz: any expression gives a value, a rejection or a placed mistake", async () => {
  const operators = fc.constantFrom("+", "-", "*", "/", "=", "<", " and ", " in ", "??", ",", "", "?", "(", ".");
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...Object.keys(ROW), "1e308", "-3", "'a'", "'2024-01-01'", "null", "''", "'", "[", "this"),
      fc.tuple(tie("expression"), operators, tie("expression")).map((parts) => parts.join("")),
      fc
        .tuple(fc.constantFrom(...Object.keys(FUNCTIONS)), fc.array(tie("expression"), { maxLength: 3 }))
        .map(([name, args]) => `${name}(${args.join(", ")})`),
    ),
  }));
  await fuzz([expression], async (text) => {
    const result = await computed(text).catch((error) => error);
    if (result instanceof Error) {
      expect(result).toBeInstanceOf(DatumflowError);
      return "refused";
    }
    const value = result.features[0]?.properties.result;
    expect(typeof value !== "number" || Number.isFinite(value)).toBe(true);
    return "accepted";
  });
});
