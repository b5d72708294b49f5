import { join } from "node:path";
import { expect, test } from "vitest";
import { seededRandom } from "../../bench/data.js";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { datumflow, folder, ROOT } from "../support/cli.js";
import { askPython } from "../support/python.js";

function stars(count) {
  const random = seededRandom();
  const features = Array.from({ length: count }, (_, n) => {
    const [x, y] = [3_500_000 + 1000 * random(), 5_500_000 + 1000 * random()];
    const star = (least, most) => {
      const ring = Array.from({ length: 8 + (n % 50) }, (_, corner) => {
        const [angle, radius] = [(2 * Math.PI * corner) / (8 + (n % 50)), least + (most - least) * random()];
        return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
      });
      return [...ring, ring[0]];
    };
    const geometry = { type: "Polygon", coordinates: [star(20, 50), star(5, 18)] };
    return { type: "Feature", properties: { n, share: n / 2 }, geometry };
  });
  return JSON.stringify({
    type: "FeatureCollection",
    crs: { type: "name", properties: { name: "EPSG:31467" } },
    features,
  });
}

function compared(source, key, ...flags) {
  const output = join(folder(), "out.pmtiles");
  expect(datumflow(["convert", source, output, ...flags]).status).toBe(0);
  const script = join(ROOT, "test/peers/pmtiles.py");
  return askPython([script, source, output, key]);
}

test("GDAL finds Cologne's districts at every zoom, valid, and at the highest within a unit of the source", () => {
  const source = join(TEST_DATA, "real/koeln_utm32/Stadtteil.shp");
  const found = compared(source, "STT_NR", "--min-zoom", "4", "--max-zoom", "13");
  expect(found).toMatchObject({ features: Array(10).fill(86), invalid: 0, fields: { SHAPE_AREA: "Real" } });
  expect(found.outwards).toBeLessThan(1);
  // No valid polygon on the grid has the tip of a needle that is narrower than a unit, and Cologne has one.
  expect(found.shareMissed).toBeLessThan(1e-4);
});

test("jagged polygons with holes, in Gauss-Krüger, stay valid however the grid pinches them", () => {
  const source = join(folder({ "in.geojson": stars(300) }), "in.geojson");
  const found = compared(source, "n", "--min-zoom", "7", "--max-zoom", "17");
  expect(found).toMatchObject({ features: Array(11).fill(300), invalid: 0, fields: { n: "Integer", share: "Real" } });
  expect(found.outwards).toBeLessThan(1);
});
