// IOGP's GIGS tests of map projections, series 5100, as PROJ keeps them.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { conversion, groundGap, planeGap } from "../geodesy/projections/support.js";

const FOLDER = join(TEST_DATA, "gie/gigs");
const FILES = readdirSync(FOLDER).filter((name) => name.startsWith("51"));

/** A block's pipeline has a geographic and a projected step; it unprojects where the projected one comes first. */
async function operationOf(block) {
  const steps = block
    .slice(0, block.search(/^(---|tolerance)/m))
    .split(/\+?step\s+/)
    .slice(1);
  const texts = steps.map((step) =>
    step
      .replace(/\+?\binv\b|\\|\+no_def\b/g, "")
      .replace(/\+?init=/, "")
      .trim(),
  );
  const projected = texts.findIndex((text) => !/^epsg:4\d{3}$/.test(text));
  const { forward, inverse } = await conversion(texts[projected]);
  return projected === 0
    ? { there: inverse, back: forward, inputGap: planeGap, outputGap: groundGap }
    : { there: forward, back: inverse, inputGap: groundGap, outputGap: planeGap };
}

test("the series is there", () => expect(FILES).toHaveLength(10));

test.each(FILES)("%s", async (name) => {
  const text = readFileSync(join(FOLDER, name), "utf8");
  let checked = 0;
  for (const block of text.split(/^operation\b/m).slice(1)) {
    const { there, back, inputGap, outputGap } = await operationOf(block);
    let [tolerance, input] = [NaN, []];
    for (const [, command, rest] of block.matchAll(/^(tolerance|accept|expect|roundtrip)\s+(.*)$/gm)) {
      const numbers = rest.trim().split(/\s+/).slice(0, 2).map(Number);
      if (command === "tolerance") tolerance = numbers[0] * (rest.includes("mm") ? 0.001 : 1);
      else if (command === "accept") input = numbers;
      else {
        let point = input;
        for (let trip = 0; command === "roundtrip" && trip < numbers[0]; trip++) point = back(...there(...point));
        const gap = command === "expect" ? outputGap(numbers, there(...input)) : inputGap(input, point);
        expect(gap, `${command} from ${input}`).toBeLessThanOrEqual(tolerance);
        checked++;
      }
    }
  }
  expect(checked).toBe(text.match(/^accept\b/gm).length);
});
