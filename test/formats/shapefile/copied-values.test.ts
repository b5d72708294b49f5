import fc from "fast-check";
import { expect, test } from "vitest";
import { createDecoder } from "../../../readers/geojson/decoder.js";
import { editProperties } from "../../../src/features/batch.js";
import { Ledger } from "../../../src/features/ledger.js";
import { textCodec } from "../../../src/io/encodings.js";
import { CellEncoder } from "../../../writers/shapefile/row-encoder.js";
import { featureText, POINT } from "../geojson/support.js";

const value = fc.oneof(
  fc.constantFrom(
    "null",
    "true",
    "[1]",
    "NaN",
    "-Infinity",
    '""',
    '"a "',
    '"2024-02-29"',
    '"2024-0a-29"',
    '"\\n"',
    "-0",
    "1.50",
    "false",
    "2147483647",
    "2147483648",
    "-2147483648",
    "-2147483649",
  ),
  fc.stringMatching(/^-?(0|[1-9]\d{0,21})(\.\d{1,19})?([eE]-?\d)?$/),
  fc.string({ unit: fc.constantFrom(..."a ü€😀"), maxLength: 90, size: "max" }).map((text) => `"${text}"`),
);
const object = fc
  .array(fc.tuple(fc.constantFrom("a", "b", "ab", "ü", "\\u00fc"), value, fc.constantFrom("", " ")), { maxLength: 4 })
  .map((members) => `{${members.map(([name, text, blank]) => `"${name}":${blank}${text}${blank}`).join()}}`);

test("the cells that are copied from GeoJSON's text are those that its values give", async () => {
  const codec = await textCodec("utf-8");
  const encoded = (text, isEdited) => {
    const ledger = new Ledger();
    const decode = createDecoder({ isSequence: true, crs: null, isCrsInherited: true });
    const batch = decode({ bytes: [Buffer.from(text)], meta: { endsFile: true } }, ledger);
    if (isEdited) editProperties(batch);
    const encoder = new CellEncoder(batch, { fields: [], truncateText: true }, codec, ledger);
    for (const feature of batch.rows) encoder.encode(feature, feature + 1);
    return { ...encoder.finish(), ledger };
  };
  const property = fc.property(fc.array(object, { minLength: 1, maxLength: 12 }), (objects) => {
    const text = objects.map((properties) => featureText(POINT, properties)).join("\n");
    const copied = encoded(text, false);
    expect(copied).toEqual(encoded(text, true));
    expect(copied.bytes.length).toBeGreaterThan(0);
  });
  fc.assert(property, { numRuns: 500 });
});
