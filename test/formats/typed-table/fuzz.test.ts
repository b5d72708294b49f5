import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { withInput } from "../../../pipelines/input/input.js";
import { propertiesOf } from "../../../src/features/batch.js";
import { DatumflowError } from "../../../src/features/errors.js";
import { fuzz } from "../../support/fuzz.js";
import { feature, FORMATS, GEOMETRIES, written } from "./support.js";

/** Damage may make a curve of a geometry, which has no form as GeoJSON. */
function countRead(path) {
  return withInput({ path }, { warn() {}, say() {} }, async (input) => {
    let count = 0;
    for await (const { batch } of input.decoded()) {
      expect(batch.geometries.xy.every(Number.isFinite)).toBe(true);
      for (const row of batch.rows.keys()) count += Number(propertiesOf(batch, row) instanceof Map);
    }
    await input.sample();
    return count;
  });
}

it.each(FORMATS)("a damaged .%s gives finite coordinates or one of our errors", async (extension) => {
  const source = GEOMETRIES.map((geometry, n) => feature(geometry, { n, text: "ü", real: 0.5, list: [n] }));
  const { path } = await written(source, extension);
  const whole = readFileSync(path);
  // Most of a small GeoPackage is empty space, where damage does nothing.
  const places = [...whole.keys()].filter((at) => whole[at] || whole[at - 1] || whole[at - 3]);
  const damage = fc.array(fc.tuple(fc.noBias(fc.nat(places.length - 1)), fc.nat(255)), { minLength: 1, maxLength: 6 });
  await fuzz([damage], async (changes) => {
    const bytes = Buffer.from(whole);
    for (const [place, value] of changes) bytes[places[place]] = value;
    writeFileSync(path, bytes);
    const result = await countRead(path).catch((error) => error);
    if (result instanceof Error) expect(result, result.stack).toBeInstanceOf(DatumflowError);
    return result > 0 ? "accepted" : "refused";
  });
});
