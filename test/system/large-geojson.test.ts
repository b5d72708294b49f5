import { appendFileSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { MAX_RECORD_BYTES } from "../../src/formats/limits.js";
import { collectionText, crsMember, featureText } from "../formats/geojson/support.js";
import { boxRing, polygon, ring } from "../geometry/support.js";
import { datumflow, folder } from "../support/cli.js";

// Nothing here is timed: at these sizes, anything worse than linear would run for hours.
const limited = { timeout: 170_000 };

/** Runs a polygon in UTM 60S, where x = 820,000 is near the antimeridian, through the stages. */
function pipe(geometry, stages) {
  const input = collectionText([featureText(JSON.stringify(geometry))], `,${crsMember(32760)}`);
  const config = JSON.stringify({ version: 1, input: "in.geojson", stages, output: "out.geojson" });
  const dir = folder({ "in.geojson": input, "pipeline.json": config });
  const { status, stderr } = datumflow(["run", `${dir}/pipeline.json`], limited);
  expect(status, stderr).toBe(0);
  return JSON.parse(readFileSync(`${dir}/out.geojson`, "utf8")).features[0].geometry;
}

const toWgs84 = { reproject: { to: "EPSG:4326" } };

test("a polygon of 2 million vertices is cut at the antimeridian, and simplified", () => {
  const count = 2_000_000;
  const outer = Array.from({ length: count + 1 }, (_, i) => {
    const angle = (2 * Math.PI * (i % count)) / count;
    return [820000 + 50000 * Math.cos(angle), 8150000 + 50000 * Math.sin(angle)].map(
      (n) => Math.round(n * 1000) / 1000,
    );
  });
  expect(pipe(polygon(outer), [toWgs84]).coordinates.map(([half]) => half.length > 900_000)).toEqual([true, true]);
  expect(pipe(polygon(outer), [{ simplify: { tolerance: 1 } }]).coordinates[0].length).toBeLessThan(2000);
});

test("a polygon with 50,000 holes keeps them", () => {
  const holes = Array.from({ length: 50_000 }, (_, i) => {
    const [x, y] = [(i % 2 ? 770000 : 840000) + 100 * (i % 250), 8110000 + 100 * Math.floor(i / 250)];
    return ring([x, y], [x + 20, y], [x + 40, y], [x + 20, y + 40]);
  });
  const { coordinates } = pipe(polygon(boxRing(750000, 8100000, 900000, 8200000), ...holes), [
    { simplify: { tolerance: 1 } },
    toWgs84,
  ]);
  expect(coordinates.map((rings) => rings.length)).toEqual([25_001, 25_001]);
});

test("a gigabyte on one line, with its CRS at the end, converts in a small heap", () => {
  const dir = folder();
  const feature = featureText(
    JSON.stringify(polygon(boxRing(500000.125, 5500000.125, 500010.125, 5500010.125))),
    '{"a":"},{"}',
  );
  const block = `${feature},`.repeat(50_000);
  const blocks = Math.ceil(2 ** 30 / block.length);
  writeFileSync(`${dir}/in.geojson`, '{"type":"FeatureCollection","features":[');
  for (let i = 0; i < blocks; i++) appendFileSync(`${dir}/in.geojson`, block);
  appendFileSync(`${dir}/in.geojson`, `${feature}],${crsMember(25832)}}`);
  const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=64" };
  const { status, stderr } = datumflow(["convert", `${dir}/in.geojson`, `${dir}/out.geojson`], { ...limited, env });
  expect(status, stderr).toBe(0);
  const single = collectionText([feature], `,${crsMember(25832)}`);
  expect(statSync(`${dir}/out.geojson`).size).toBe(single.length + blocks * 50_000 * (feature.length + 2));
});

test("a feature past the size limit is refused", () => {
  const dir = folder({
    "in.geojson": collectionText([featureText("null", `{"a":"${"a".repeat(MAX_RECORD_BYTES)}"}`)]),
  });
  const { status, stderr } = datumflow(["convert", `${dir}/in.geojson`, `${dir}/out.geojson`], limited);
  expect([status, stderr]).toEqual([1, expect.stringContaining("limit of 256 MB")]);
});
