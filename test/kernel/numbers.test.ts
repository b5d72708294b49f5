// The kernel's numbers against the language's own, and so against the general path (test/formats/numbers.test.ts).
import fc from "fast-check";
import { expect, test } from "vitest";
import { writeNumber } from "../../src/formats/numbers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { loadKernel } from "../../src/kernel/kernel.js";
import { OUTPUT, VERTICES } from "../../src/kernel/layout.js";
import { KernelText } from "../../src/kernel/text.js";

const kernel = loadKernel();
const runs = { numRuns: Number(process.env.FUZZ_RUNS ?? 10000) };
const digits = (maxLength) => fc.string({ unit: fc.constantFrom(..."00012345678999"), maxLength, size: "max" });
const whole = fc.oneof(fc.nat(1), fc.nat(180), fc.nat(4e7), fc.maxSafeNat());
const decimalText = fc
  .tuple(fc.constantFrom("", "-"), whole, fc.oneof(digits(7), digits(20), digits(36)))
  .map(([sign, before, after]) => `${sign}${before}${after && "."}${after}`);

test("a number is parsed as by Number(), and left alone only if it has over 15 digits", () => {
  const agrees = (text) => {
    const position = `[${text},1]]`;
    kernel.run.readPositions(new KernelText(kernel, Buffer.from(position)).hold(0));
    if (kernel.results[0] === 0) return text.replace(/\D/g, "").length > 15;
    return Object.is(kernel.doubles[VERTICES / 8], Number(text));
  };
  fc.assert(fc.property(decimalText, agrees), runs);
});

const shortText = fc
  .tuple(fc.constantFrom("", "-"), fc.oneof(whole, fc.nat(1e13)), digits(13))
  .map(([sign, before, after]) => `${sign}${before}.${after || 0}`);

test("positions are parsed as by Number(), whatever the lengths and signs of their neighbours", () => {
  const ordinate = fc.oneof({ weight: 8, arbitrary: shortText }, decimalText).filter((text) => text.length < 16);
  const position = fc.tuple(ordinate, ordinate, fc.constantFrom(",", ",", ",", ", "));
  const agrees = (positions) => {
    const text = `${positions.map(([x, y, comma]) => `[${x}${comma}${y}]`).join()}]`;
    const start = new KernelText(kernel, Buffer.from(text)).hold(0);
    expect([kernel.run.readPositions(start) - start, kernel.results[0]]).toEqual([text.length, positions.length]);
    const parsed = [...kernel.doubles.subarray(VERTICES / 8, VERTICES / 8 + 2 * positions.length)];
    expect(parsed).toEqual(positions.flatMap(([x, y]) => [Number(x), Number(y)]));
  };
  fc.assert(fc.property(fc.array(position, { minLength: 1, maxLength: 6 }), agrees), runs);
});

test("the points of a path are printed as by toFixed, also at ties, carries, zero and changes of sign", () => {
  const round = fc.tuple(fc.constantFrom(0, 1, 2, 99), fc.nat(5)).map(([first, zeros]) => first * 10 ** zeros);
  const start = fc
    .tuple(fc.constantFrom(1, -1), fc.oneof(round, fc.nat(180), fc.nat(9e7)))
    .map(([sign, size]) => sign * size);
  // Steps of a power of two end in a 5, and so are exact ties at some number of decimals.
  const unit = fc.constantFrom(1e-9, 5e-9, 1e-6, 5e-4, 2 ** -9, 2 ** -4, 0.5, 0.1234567891, 7.3);
  const steps = fc.array(fc.noBias(fc.integer({ min: -300, max: 1200 })), { minLength: 8, maxLength: 40, size: "max" });
  const trimmed = (text) => (text.includes(".") ? text.replace(/\.?0*$/, "") : text).replace(/^-0$/, "0");
  const agrees = (x, y, size, offsets, decimals) => {
    const xy = offsets.slice(offsets.length % 2).map((offset, i) => (i % 2 ? y : x) + offset * size);
    kernel.doubles.set(xy, VERTICES / 8);
    expect(kernel.run.printPositions(xy.length / 2, decimals)).toBe(xy.length / 2);
    const expected = xy.map((value, i) => `${i % 2 ? "" : "["}${trimmed(value.toFixed(decimals))}${i % 2 ? "]" : ""},`);
    expect(Buffer.from(kernel.bytes.subarray(OUTPUT, OUTPUT + kernel.results[0])).toString()).toBe(expected.join(""));
  };
  fc.assert(fc.property(start, start, unit, steps, fc.nat(9), agrees), runs);
});

test("a number is printed as by the general path, and left alone only if it is large or long", () => {
  const tie = fc.tuple(fc.integer(), fc.nat(12)).map(([odd, halvings]) => (2 * odd + 1) / 2 ** (halvings + 8));
  const carry = fc.tuple(fc.nat(8), fc.nat(12)).map(([places, decimals]) => 10 ** places - 0.5 / 10 ** decimals);
  const ordinary = fc
    .noBias(fc.integer())
    .chain((n) => fc.integer({ min: 2, max: 12 }).map((shift) => n / 10 ** shift));
  const value = fc.oneof(
    { weight: 4, arbitrary: ordinary },
    decimalText.map(Number),
    tie,
    carry,
    fc.double({ noNaN: true, noDefaultInfinity: true }),
  );
  const agrees = (x, y, decimals) => {
    kernel.doubles.set([x, y], VERTICES / 8);
    const isUnusual = Math.max(Math.abs(x), Math.abs(y)) > 9.9e7 || (decimals ?? 10) > 9;
    if (kernel.run.printPositions(1, decimals ?? -1) === 0) return isUnusual;
    const general = [x, y].map((ordinate) => {
      const out = new ByteWriter(64);
      writeNumber(out, ordinate, decimals);
      return out.finish();
    });
    return Buffer.from(kernel.bytes.subarray(OUTPUT, OUTPUT + kernel.results[0])).toString() === `[${general.join()}],`;
  };
  fc.assert(fc.property(value, value, fc.option(fc.nat(11)), agrees), runs);
});

const NO_NUMBERS = [
  "01",
  "01.5",
  "-00.5",
  "1.",
  ".5",
  "-.5",
  "-",
  "+1.5",
  "1e3",
  "1.5e3",
  "1.5.2",
  "--1.5",
  "1-1.5",
  "1 2",
  "NaN",
];

test.each(NO_NUMBERS)("%s is no plain JSON number", (text) => {
  for (const position of [`[${text},1]]`, `[${text},1.5]]`, `[1.5,${text}]]`]) {
    kernel.run.readPositions(new KernelText(kernel, Buffer.from(position)).hold(0));
    expect(kernel.results[0]).toBe(0);
  }
});
