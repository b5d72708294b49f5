import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DatumflowError } from "../../../src/features/errors.js";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";
import { fuzz } from "../../support/fuzz.js";
import { anyFeatures, LAYOUTS } from "./support.js";

const TOKENS = [
  ...'{}[]",:\\-.e0\n\x1e\xff',
  "",
  "null",
  "NaN",
  "1e999",
  '"bbox":[1],',
  '"crs":{},',
  '"crs":7,',
  '"type":"Point",',
  '"geometries":[],',
  '"features":[],',
  '"coordinates":null,',
];
const edit = fc.record({
  at: fc.nat(),
  length: fc.constantFrom(0, 0, 1, 1, 7, 1e6),
  token: fc.constantFrom(...TOKENS),
  afterBrace: fc.boolean(),
});

function damaged(text, edits) {
  let bytes = Buffer.from(text);
  for (const { at, length, token, afterBrace } of edits) {
    const place = at % (bytes.length + 1);
    const start = afterBrace ? bytes.indexOf("{", place) + 1 : place;
    bytes = Buffer.concat([bytes.subarray(0, start), Buffer.from(token, "latin1"), bytes.subarray(start + length)]);
  }
  return bytes;
}

test("damaged GeoJSON gives one of our errors or valid JSON, the same in any chunks", async () => {
  const dir = folder();
  const [input, output] = [`${dir}/in.geojson`, `${dir}/out.geojson`];
  const outcome = async (chunkSize, precision) => {
    try {
      const extra = { onError: "skip", rejects: `${dir}/rejects.ndjson`, overwrite: true, chunkSize };
      const { counts } = await convert(input, { path: output, precision }, extra);
      const text = readFileSync(output, "utf8");
      expect(JSON.parse(text).features).toHaveLength(counts.written);
      return { text, counts };
    } catch (error) {
      if (error instanceof DatumflowError) return "failed";
      throw error;
    }
  };
  const property = async (features, layout, edits, precision) => {
    writeFileSync(input, damaged(LAYOUTS[layout](features.slice(0, 5)), edits));
    const whole = await outcome(1 << 20, precision);
    expect(await outcome(100, precision)).toEqual(whole);
    return whole.counts?.written ? "accepted" : "refused";
  };
  const edits = fc.array(edit, { minLength: 1, maxLength: 3 });
  const layout = fc.constantFrom(...Object.keys(LAYOUTS));
  await fuzz([anyFeatures, layout, edits, fc.constantFrom(undefined, 6)], property, { endOnFailure: true });
});
