import { expect, it } from "vitest";
import { JsonText, NumberText } from "../../src/features/values.js";
import { FieldCensus } from "../../src/formats/field-census.js";

/** Each value is counted apart, as if in a batch of its own. */
function fieldOf(values, type) {
  const declared = type ? [{ name: "v", type }] : [];
  const whole = new FieldCensus(declared);
  for (const value of values) {
    const part = new FieldCensus(declared);
    part.countRow(new Map([["v", value]]));
    whole.merge(structuredClone(part.tallies));
  }
  return whole.fields()[0];
}

it.each([
  [[1, null, -2147483648], undefined, { type: "integer", integerBits: 32, integerDigits: 11 }],
  [[2147483648], undefined, { integerBits: 53 }],
  [[new NumberText("9223372036854775807")], undefined, { integerBits: 64 }],
  [[new NumberText("9223372036854775808")], undefined, { integerBits: Infinity }],
  [[100, -0.125], undefined, { type: "real", integerDigits: 3, decimals: 3 }],
  [[1e-9], "integer", { type: "real" }],
  [[1], "real", { type: "real" }],
  [[null], undefined, { type: "string", mixed: false }],
  [["Grün", 1], undefined, { type: "string", mixed: true, textBytes: 5 }],
  [["2024-02-29"], undefined, { type: "string" }],
  [["2024-02-29"], "date", { type: "date" }],
  [["2024-02-29", "soon"], "date", { type: "string", mixed: false }],
  [[new JsonText("[1]")], undefined, { type: "json" }],
])("fits a field to %j, declared as %s", (values, type, expected) => {
  expect(fieldOf(values, type)).toMatchObject(expected);
});
