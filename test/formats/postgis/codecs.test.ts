import fc from "fast-check";
import { expect, it } from "vitest";
import { createDecoder } from "../../../readers/postgis/decoder.js";
import { wholeRows } from "../../../readers/postgis/splitter.js";
import { Ledger } from "../../../src/features/ledger.js";
import { NumberText } from "../../../src/features/values.js";
import { COPY_HEADER, COPY_TRAILER } from "../../../src/formats/postgis/binary-copy.js";
import { dateText, parseDays, parseTimestamp, timestampText } from "../../../src/formats/postgis/dates.js";
import { ByteWriter } from "../../../src/io/byte-writer.js";
import { paddedDouble } from "../../../writers/postgis/doubles.js";
import { columnNames } from "../../../writers/postgis/layout.js";
import { valueWriter } from "../../../writers/postgis/values.js";
import { fuzz } from "../../support/fuzz.js";
import { asDouble } from "../../../src/features/decimals.js";

function written(base, value, modifier = -1) {
  const out = new ByteWriter(0);
  return valueWriter({ base, modifier, declaration: base }, ".")(out, value)
    ? out.finish().toString("hex", 4)
    : "refused";
}

function row(...values) {
  const sized = (bytes) => [Buffer.from(bytes.length.toString(16).padStart(8, "0"), "hex"), bytes];
  return Buffer.concat([Buffer.from([0, values.length]), ...values.flatMap(sized)]);
}

it.each([
  ["int2", 32768, -1],
  ["int4", 1.5, -1],
  ["int8", new NumberText("9223372036854775808"), -1],
  ["int2", "01", -1],
  ["int4", " -007", -1],
  ["int8", "01067", -1],
  ["int8", "+4930123456", -1],
  ["float8", "00.5", -1],
  ["numeric", "012,50", -1],
  ["float4", 0.123456789, -1],
  ["float8", new NumberText("9007199254740993"), -1],
  ["numeric", 1.005, (8 << 16) + 2 + 4],
  ["numeric", 1e6, (8 << 16) + 2 + 4],
  ["varchar", "abc ", 3 + 4],
  ["text", "a\0b", -1],
  ["date", "2023-02-29", -1],
  ["timestamp", "2024-01-01T00:00:00Z", -1],
  ["timestamp", "2024-01-01T00:00:00.5", 0],
  ["timestamptz", "2024-01-01T00:00:00", -1],
  ["timestamptz", "2024-01-01T00:00:00.1234567Z", -1],
])("%s refuses %o, which it would change", (base, value, modifier) => {
  expect(written(base, value, modifier)).toBe("refused");
});

it("text that is plainly a number is one", () => {
  expect([written("int2", "0"), written("int4", "-10"), written("int8", -2), written("float4", "0.5")]).toEqual([
    "0000",
    "fffffff6",
    "fffffffffffffffe",
    "3f000000",
  ]);
});

it("a padded double is found without its string, and never wrongly", () => {
  const read = (text) => paddedDouble(Buffer.from(`9${text}9`), 1, text.length + 1);
  const numbers = fc.tuple(
    fc.integer({ min: -(2 ** 31) }),
    fc.integer({ min: 0, max: 9 }),
    fc.integer({ min: 5, max: 17 }),
  );
  const texts = fc.sample(numbers, 5000).map(([digits, point, decimals]) => (digits / 10 ** point).toFixed(decimals));
  const changed = texts.map((text) => text.slice(0, -1) + ((Number(text.at(-1)) + 1) % 10));
  const odd = [
    "",
    "-",
    ".",
    "03754.519999999999982",
    "3754.51999999999998e2",
    "3754519999999999982",
    "3754,519999999999982",
  ];
  const found = [...texts, ...changed, ...odd].filter((text) => !Number.isNaN(read(text)));
  expect(found.length).toBeGreaterThan(100);
  expect(found.filter((text) => read(text) !== Number(text) || asDouble(text) === "no")).toEqual([]);
});

it("writes the groups of a numeric, and counts characters as the server does", () => {
  expect(written("numeric", new NumberText("-12345.670"))).toBe(
    "0003" + "0001" + "4000" + "0003" + "0001" + "0929" + "1a2c",
  );
  expect(written("varchar", "🌍🌍", 2 + 4)).toBe("f09f8c8df09f8c8d");
});

it.each([
  ["1.500000000000000000", "exact"],
  ["100.000000000000000", "exact"],
  ["1234.559999999999945", "padded"],
  ["1.0000000000000001e-1", "padded"],
  ["1234.559999999999946", "no"],
  ["1e400", "no"],
])("a double holds %s: %s", (text, verdict) => {
  expect(asDouble(text)).toBe(verdict);
});

it("dates and times come back from their text", () => {
  expect([dateText(0), timestampText(-1n, "Z")]).toEqual(["2000-01-01", "1999-12-31T23:59:59.999999Z"]);
  fc.assert(fc.property(fc.integer({ min: -2e6, max: 9e7 }), (days) => parseDays(dateText(days)) === days));
  const moments = fc.bigInt(-(10n ** 17n), 10n ** 18n);
  fc.assert(fc.property(moments, (micros) => parseTimestamp(timestampText(micros, "Z")).micros === micros));
});

it("any field names become different columns of at most 63 bytes", () => {
  const name = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.string().map((end) => "ä".repeat(31) + end),
    fc.constant("xmin"),
  );
  fc.assert(
    fc.property(fc.uniqueArray(name), (fields) => {
      const names = columnNames(fields);
      expect(new Set([...names, "xmin", ""]).size).toBe(fields.length + 2);
      expect(names.filter((one) => Buffer.byteLength(one) > 63 || one.includes("\0"))).toEqual([]);
    }),
  );
});

it("chunks hold whole rows, wherever the network cuts", async () => {
  const rows = fc.array(fc.uint8Array().map((bytes) => row(Buffer.from(bytes), Buffer.from("x"))));
  await fc.assert(
    fc.asyncProperty(rows, fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 99 }), async (all, cut, size) => {
      const stream = Buffer.concat([COPY_HEADER, ...all, COPY_TRAILER]);
      async function* pieces() {
        for (let at = 0; at < stream.length; at += cut) yield stream.subarray(at, at + cut);
      }
      for await (const { bytes, meta } of wholeRows(pieces(), size))
        expect(bytes[0]).toEqual(Buffer.concat(all.splice(0, meta)));
      expect(all).toEqual([]);
    }),
  );
});

it("a damaged geometry rejects its row alone", async () => {
  const line = Buffer.from(`0102000020e610000002000000${"000000000000f03f".repeat(4)}`, "hex");
  const decode = createDecoder({
    fields: [{ name: "a", type: "string" }],
    wires: ["text"],
    idsAreRowNumbers: false,
    srid: 4326,
  });
  await fuzz([fc.nat(line.length - 1), fc.nat(255)], (at, byte) => {
    const damaged = Buffer.from(line).fill(byte, at, at + 1);
    const ledger = new Ledger();
    const batch = decode(
      { bytes: [Buffer.concat([row(Buffer.from("x"), damaged), row(Buffer.from("y"), line)])], meta: 2 },
      ledger,
    );
    expect([batch.geometries.count, batch.records.value(1, "a"), ledger.rejected.has(1)]).toEqual([2, "y", false]);
    return ledger.rejected.size ? "refused" : "accepted";
  });
});
