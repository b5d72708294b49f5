import fc from "fast-check";
import { test } from "vitest";
import { NOT_PLAIN, readPlainNumber } from "../../../readers/geojson/plain-number.js";

test("the fast path for coordinates equals Number(), or declines", () => {
  const whole = fc.oneof(fc.nat(1), fc.nat(180), fc.nat(4e7));
  const decimals = fc.string({ unit: fc.constantFrom(..."0001234567899"), minLength: 1, maxLength: 20, size: "max" });
  const into = new Float64Array(1);
  const agrees = (sign, before, after) => {
    const text = `${sign}${before}.${after}`;
    const end = readPlainNumber(Buffer.from(`${text},`), 0, into, 0);
    return end === NOT_PLAIN ? after.length > 7 : end === text.length && Object.is(into[0], Number(text));
  };
  fc.assert(fc.property(fc.constantFrom("", "-"), whole, decimals, agrees), {
    numRuns: Number(process.env.FUZZ_RUNS ?? 10000),
  });
});
