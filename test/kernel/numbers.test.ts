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

test.each(["01", "1.", ".5", "-", "+1", "1e3", "1.5.2", "--1", "1 2", "NaN"])("%s is no plain JSON number", (text) => {
  kernel.run.readPositions(new KernelText(kernel, Buffer.from(`[${text},1]]`)).hold(0));
  expect(kernel.results[0]).toBe(0);
});
