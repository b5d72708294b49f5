// Fields that are read, computed, joined and printed a column at a time, beside the same feature by feature.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { CsvRecords } from "../../src/formats/csv/records.js";
import { FieldCensus } from "../../src/formats/field-census.js";
import { GeoJsonRecords } from "../../src/formats/geojson/records.js";
import { DbaseRecords } from "../../src/formats/shapefile/records.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { GROUP_SLOTS, MOST_ROWS } from "../../src/kernel/layout.js";
import { PlainCells } from "../../writers/plain-cells.js";
import { folder } from "../support/cli.js";
import { convert } from "../support/run.js";
import { withoutKernel } from "./support.js";

// Each case converts twice, so there are a tenth as many as in a fuzzer.
const RUNS = Math.ceil(Number(process.env.FUZZ_RUNS ?? 300) / 10);
const crs = "EPSG:25832";

test("numbers are printed as String() does, and counted as the census does", () => {
  const format = { write() {}, beforeNumber: () => new Uint8Array(0), decimalMark: 0x2e, hasLengths: false };
  const digits = fc.noBias(fc.bigInt(-(10n ** 17n), 10n ** 17n));
  const number = fc.oneof(
    fc.tuple(digits, fc.nat(16), fc.integer({ min: -8, max: 9 })).map(([all, cut, power]) => {
      const text = String(all).slice(0, 18 - cut);
      return Number(`${text}e${power - text.length}`);
    }),
    fc
      .tuple(fc.integer({ min: -21, max: 28 }), fc.integer({ min: -2, max: 2 }))
      .map(([power, steps]) => 2 ** power * (1 + steps * 2 ** -53)),
    fc
      .tuple(fc.integer({ min: -7, max: 8 }), fc.integer({ min: -3, max: 3 }))
      .map(([power, steps]) => 10 ** power * (1 + steps * 2 ** -53)),
  );
  let [printed, left] = [0, 0];
  const agrees = (numbers) => {
    const plain = PlainCells.of([Float64Array.from(numbers)], format);
    const [out, offsets] = [new ByteWriter(64), new Uint32Array(numbers.length + 1)];
    const [fast, general] = [0, 1].map(() => new FieldCensus([{ name: "a", type: "real" }]));
    for (let row = 0; row < numbers.length;) {
      const next = plain.print(row, out, offsets);
      if (next === row) [offsets[++row], left] = [out.length, left + 1];
      for (; row < next; row++, printed++)
        expect(out.bytes.toString("latin1", offsets[row], offsets[row + 1])).toBe(general.count(0, numbers[row]));
    }
    fast.countNumerals(0, plain.sizes(0));
    expect(fast.tallies).toEqual(general.tallies);
  };
  fc.assert(fc.property(fc.array(number, { minLength: 10, maxLength: 30 }), agrees), { numRuns: 25 * RUNS });
  expect(printed).toBeGreaterThan(3 * left);
});

const NUMERALS = ["0", "-0", "7", "-12", "3.5", "1.50", "0.000001", "1234.567", "0.1234567890123456789", "1e3"];
const LARGE = ["99999999.5", "999999999999999", "12345678901234567890"];
const WORDS = ["", "007", "1.", ".5", "1,5", "1,234", " 4 ", "-", "Wald", "wald ", "=1+1", 'a"b', "Süd", "12 m"];
const numeral = fc.oneof(
  fc.constantFrom(...NUMERALS, ...LARGE),
  fc.integer().map((whole) => String(whole / 1000)),
);
const cell = fc.oneof(numeral, fc.constantFrom(...WORDS));
const rows = (one) => fc.array(fc.tuple(one, one), { minLength: 1, maxLength: 12 });

const { arithmetic } = fc.letrec((tie) => ({
  operand: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom("number(a)", "number(b)", "0", "2", "0.1", "-3", "9007199254740991"),
    tie("arithmetic"),
  ),
  arithmetic: fc.oneof(
    fc.tuple(tie("operand"), fc.constantFrom(..."+-*/%"), tie("operand")).map((parts) => `(${parts.join(" ")})`),
    fc
      .tuple(fc.constantFrom("abs", "sqrt", "floor", "ceil", "round"), tie("operand"))
      .map(([name, x]) => `${name}(${x})`),
    fc
      .tuple(fc.constantFrom("pow", "round", "min", "max"), tie("operand"), tie("operand"))
      .map(([name, x, y]) => `${name}(${x}, ${y})`),
    fc.constantFrom("(a * 1)", "(b / 7)", "round(a, 2)", "min(a, b, 3)"),
  ),
}));
const other = fc.constantFrom(
  ...[
    "a",
    "number(a)",
    "upper(a)",
    "concat('=', field('b'))",
    "concat(a, b)",
    "concat(a, x())",
    "if(a > 3, 'high ', null)",
  ],
  ...["if(isNull(b), 0, 1 / b)", "first * 2", "a > 3", "addDays('2024-01-31', 1)", "text(first)", "'same'"],
);

const TABLE = 'key,code,label\n7,01,"a,b;c"\n007,02,=cmd\nWald,03,Süd \n1.5,04,\n3.5,2024-01-31,"""q"""\n';
const stageLists = fc
  .tuple(
    arithmetic,
    fc.oneof(arithmetic, other),
    fc.constantFrom("keep", "reject", "filter"),
    fc.constantFrom("a", "b", "second"),
    fc.boolean(),
  )
  .map(([first, second, unmatched, key, isJoined]) => (path) => [
    { compute: { fields: { first, second } } },
    ...(isJoined ? [{ join: { path, key, tableKey: "key", unmatched } }] : []),
  ]);

/** The files, rejects and warnings, which must be the same without the kernel. */
async function bothWays(dir, name, stagesFor, { input = {}, output = {} } = {}) {
  const stages = stagesFor(join(folder({ "table.csv": TABLE }), "table.csv"));
  const attempt = async () => {
    const into = folder();
    const job = { stages, onError: "skip", rejects: join(into, "rejects.ndjson") };
    const report = await convert(
      { path: join(dir, name), crs, ...input },
      { path: join(into, name), ...output },
      job,
    ).catch((error) => (error.fault ? { error, warnings: [], counts: {} } : Promise.reject(error)));
    const files = readdirSync(into).map((file) => [file, readFileSync(join(into, file), "latin1")]);
    const warnings = report.warnings.map(({ message, count }) => `${count} ${message}`).sort();
    return { files, warnings, counts: report.counts, fault: report.error?.code };
  };
  const result = await attempt();
  expect(result).toEqual(await withoutKernel(attempt));
  return result;
}

async function holdsFor(arbitraries, convertBothWays) {
  let written = 0;
  const check = async (...values) => void (written += Number((await convertBothWays(...values)).counts.written > 0));
  await fc.assert(fc.asyncProperty(...arbitraries, check), { numRuns: RUNS });
  expect(written).toBeGreaterThan(RUNS / 4);
}

function csv(table, delimiter = ",", isQuoted = false) {
  const quoted = (text) =>
    isQuoted || text.includes(delimiter) || text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
  return [["x", "y", "a", "b"], ...table.map((cells) => ["500000", "5500000", ...cells.map(quoted)])]
    .map((cells) => `${cells.join(delimiter)}\n`)
    .join("");
}

function geoJson(properties) {
  const geometry = (k) => (k % 3 === 2 ? "null" : '{"type":"Point","coordinates":[500000,5500000]}');
  const features = properties.map((text, k) => `{"type":"Feature","properties":${text},"geometry":${geometry(k)}}`);
  return `{"type":"FeatureCollection","features":[${features.join(",\n")}]}`;
}

const plainObject = ([a, b]) => `{"a":${a},"b":${b}}`;

test("CSV", async () => {
  await holdsFor(
    [rows(cell), stageLists, fc.boolean(), fc.boolean(), fc.boolean()],
    (table, stages, isGerman, isQuoted, isShort) => {
      const text = csv([...table, ...(isShort ? [["5"]] : [])], isGerman ? ";" : ",", isQuoted);
      return bothWays(folder({ "in.csv": text }), "in.csv", stages, { input: { decimal: isGerman ? "," : "." } });
    },
  );
});

test("GeoJSON", async () => {
  const value = fc.oneof(
    numeral,
    numeral,
    cell.map((text) => JSON.stringify(text)),
    fc.constant("null"),
  );
  const layouts = [
    plainObject,
    ([a, b]) => `{ "ab": {"a": 1}, "b" : ${b} ,\n "a" : ${a} }`,
    ([a, b]) => `{"a":${b},"a":${a}}`,
  ];
  const rare = fc.constantFrom(
    "{}",
    "{ }",
    "null",
    '{"\\u0061":4}',
    '{"a":1,"first":0}',
    '{"a":7,"code":0}',
    '{"b":NaN}',
  );
  await holdsFor([rows(value), stageLists, fc.array(rare, { maxLength: 1 })], (table, stages, more) => {
    const text = geoJson([...table.map((cells, k) => layouts[k % 3](cells)), ...more]);
    return bothWays(folder({ "in.geojson": text }), "in.geojson", stages);
  });
});

async function shapefileOf(table) {
  const dir = folder({ "in.geojson": geoJson(table.map(plainObject)) });
  await convert({ path: join(dir, "in.geojson"), crs }, { path: join(dir, "in.shp") });
  return dir;
}

test("Shapefile, whose numbers touch each other", async () => {
  await holdsFor(
    [rows(fc.oneof(numeral, numeral, fc.constant("null"))), stageLists, fc.boolean()],
    async (table, stages, splitByGeometry) =>
      bothWays(await shapefileOf(table), "in.shp", stages, { output: { splitByGeometry } }),
  );
});

test("a number ends with its cell, though the next begins with a digit", async () => {
  const input = { path: join(await shapefileOf([["7", "12"]]), "in.shp"), crs };
  const path = join(folder(), "out.geojson");
  await convert(input, path, { stages: [{ compute: { fields: { sum: "a + b" } } }] });
  expect(readFileSync(input.path.replace(/shp$/, "dbf"), "latin1")).toContain("712");
  expect(JSON.parse(readFileSync(path, "utf8")).features[0].properties.sum).toBe(19);
});

test("long runs of rows are not read one by one, unless their keys are too many", async () => {
  const table = Array.from({ length: MOST_ROWS + GROUP_SLOTS / 2 }, (_, k) => [String(k / 8), String(k % 9)]);
  const inputs = [
    [folder({ "in.csv": csv(table) }), "in.csv", CsvRecords],
    [folder({ "in.geojson": geoJson(table.map(plainObject)) }), "in.geojson", GeoJsonRecords],
    [await shapefileOf(table), "in.shp", DbaseRecords],
  ];
  const byKey = (key) => (path) => [
    { compute: { fields: { third: "a / 3", word: "concat('no. ', b)" } } },
    { join: { path, key, tableKey: "key" } },
  ];
  for (const [dir, name, Records] of inputs) {
    expect((await bothWays(dir, name, byKey("a"))).counts.written).toBe(table.length);
    await bothWays(dir, name, byKey("b"));
    const value = vi.spyOn(Records.prototype, "value");
    const stages = byKey("b")(join(folder({ "table.csv": TABLE }), "table.csv"));
    await convert({ path: join(dir, name), crs }, { path: join(folder(), name) }, { stages });
    expect(value.mock.calls.length).toBeGreaterThan(0);
    expect(value.mock.calls.length).toBeLessThan(table.length / 4);
  }
});

test.each(["out.shp", "out.zip"])(
  "%s is the same if a late value needs a wider column than was written",
  async (name) => {
    const table = Array.from({ length: 300 }, (_, k) => [String(k), String(k % 2)]);
    const input = { path: join(await shapefileOf(table), "in.shp"), crs };
    const fields = { text: "padLeft('', if(a = 250, 120, 3), 'x')", odd: "if(b = 1, true, null)", half: "a / 2" };
    const filesBy = async (chunkSize) => {
      const dir = folder();
      await convert(input, join(dir, name), { stages: [{ compute: { fields } }], chunkSize });
      return readdirSync(dir).map((file) => readFileSync(join(dir, file), "latin1"));
    };
    expect(await filesBy(1000)).toEqual(await withoutKernel(() => filesBy(1 << 20)));
  },
);
