import fc from "fast-check";
import { expect, test } from "vitest";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { parseNumber, writeNumber } from "../../src/formats/numbers.js";

const runs = { numRuns: Number(process.env.FUZZ_RUNS ?? 5000) };
const parse = (text, mark?) => parseNumber(Buffer.from(`7${text}7`), 1, text.length + 1, mark);

function print(value, decimals, mark?) {
  const out = new ByteWriter(8);
  writeNumber(out, value, decimals, mark);
  return out.finish().toString();
}

function trimmedFixed(value, decimals) {
  const text = value.toFixed(decimals);
  return text.includes("e")
    ? text
    : text
        .replace(/(\.\d*?)0*$/, "$1")
        .replace(/\.$/, "")
        .replace(/^-0$/, "0");
}

const digits = (maxLength) =>
  fc.string({ unit: fc.constantFrom(..."0123456789"), minLength: 1, maxLength, size: "max" });
const decimalText = fc
  .tuple(fc.constantFrom("", "-"), digits(9), digits(17))
  .map(([sign, whole, fraction]) => `${sign}${whole}.${fraction}`);
const finite = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), decimalText.map(Number));

test("parsing equals Number()", () => {
  const texts = fc.oneof(decimalText, digits(26), finite.map(String));
  fc.assert(
    fc.property(texts, (text) => Object.is(parse(text), Number(text))),
    runs,
  );
});

test.each(["9007199254740993", "9007199254740993.000001", "4503599627370496.5", "+5", ".5", "5.", " 1E+3 ", "-0"])(
  "%j is parsed as Number() does",
  (text) => expect(parse(text)).toBe(Number(text)),
);

test.each(["", " ", "-", ".", "-.", "1.2.3", "1e", "0x10", "Infinity", "1,5", "1 2", "--1"])(
  "%j is not a number",
  (text) => expect(parse(text)).toBeNaN(),
);

test("a decimal comma takes the place of the point", () => {
  expect([parse("-1,25", 0x2c), parse("1,5e2", 0x2c), parse("1.5", 0x2c)]).toEqual([-1.25, 150, NaN]);
  expect([print(1.25, 4, 0x2c), print(1 / 3, null, 0x2c)]).toEqual(["1,25", "0,3333333333333333"]);
});

test("printing equals toFixed() less trailing zeros", () => {
  const decimals = fc.integer({ min: 0, max: 17 });
  fc.assert(
    fc.property(finite, decimals, (value, n) => print(value, n) === trimmedFixed(value, n)),
    runs,
  );
});

test("near a tie, printing rounds as toFixed() does", () => {
  const agrees = (whole, fraction) => {
    const value = Number(`${whole}.${fraction}5`);
    return print(value, fraction.length) === trimmedFixed(value, fraction.length);
  };
  fc.assert(fc.property(fc.constantFrom("0", "-1", "9999", "5600000"), digits(9), agrees), runs);
  expect([print(9999.99996, 4), print(-0.00001, 3), print(2.5, 0), print(100, 0)]).toEqual(["10000", "0", "3", "100"]);
});

test("exact printing equals String()", () => {
  fc.assert(
    fc.property(finite, (value) => print(value, null) === String(value)),
    runs,
  );
});

test.each([`0.${"0".repeat(30)}123`, "1234567890".repeat(4), `3500000.${"1234567890".repeat(3)}`])(
  "%s, with more digits than a double holds, is read as JavaScript reads it",
  (text) => {
    expect(parse(text)).toBe(Number(text));
  },
);
