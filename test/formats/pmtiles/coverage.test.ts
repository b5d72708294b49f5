import { createHash } from "node:crypto";
import { join } from "node:path";
import { expect, test } from "vitest";
import { seededRandom } from "../../../bench/data.js";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";
import { feature } from "../../support/stage.js";
import { inTile, mercatorCollection, openArchive, ringArea } from "../../support/tiles.js";

/** A square of `side` units in tile 10/512/384, divided into `n` by `n` cells with bent borders. */
function coverage(n, side, properties) {
  const random = seededRandom();
  const step = side / (3 * n);
  const jitter = (i) => 256 + step * (i + (i % (3 * n) ? 0.7 * (random() - 0.5) : 0));
  const nodes = Array.from({ length: 3 * n + 1 }, (_, i) =>
    Array.from({ length: 3 * n + 1 }, (_, j) => inTile(10, 512, 384)([jitter(i), jitter(j)])),
  );
  const around = "00 10 20 30 31 32 33 23 13 03 02 01 00".split(" ");
  return Array.from({ length: n * n }, (_, cell) => {
    const ring = around.map(([i, j]) => nodes[3 * (cell % n) + +i][3 * Math.floor(cell / n) + +j]);
    return feature({ type: "Polygon", coordinates: [ring] }, properties(cell));
  });
}

function windingAt(rings, x, y) {
  let winding = 0;
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const [a, b] = [ring[i - 1], ring[i]];
      if (a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1]))
        winding += Math.sign(b[1] - a[1]);
    }
  }
  return winding;
}

async function tiled(features, minZoom, maxZoom) {
  const dir = folder({ "in.geojson": mercatorCollection(features) });
  await convert(join(dir, "in.geojson"), { path: join(dir, "out.pmtiles"), minZoom, maxZoom });
  return openArchive(join(dir, "out.pmtiles"));
}

/** How many of 1,000 points in the square lie in no polygon. */
function gapsIn(features, start, side) {
  const [random, rings] = [seededRandom(), features.flatMap((one) => one.rings)];
  const inside = () => start + side * random();
  return Array.from({ length: 1000 }, () => windingAt(rings, inside(), inside())).filter((winding) => winding < 1)
    .length;
}

test("neighbours leave no gap at any zoom, down to where each is smaller than a unit", async () => {
  const { tilesAt } = await tiled(
    coverage(16, 1024, () => ({})),
    3,
    10,
  );
  for (let zoom = 3; zoom <= 10; zoom++) {
    const [{ layers }] = await tilesAt(zoom).then((tiles) => tiles.slice(-1));
    const scale = 2 ** (zoom - 10);
    expect(gapsIn(layers.in, 256 * scale, 1024 * scale), `zoom ${zoom}`).toBe(0);
    const area = layers.in.flatMap(({ rings }) => rings).reduce((sum, ring) => sum + ringArea(ring), 0);
    if (zoom >= 8) expect(area).toBe((1024 * scale) ** 2);
  }
});

test("polygons that are thinned out leave no holes", async () => {
  const noise = (n) => ({ noise: createHash("shake256", { outputLength: 900 }).update(String(n)).digest("base64") });
  const { tile } = await tiled(coverage(32, 1024, noise), 9, 10);
  const { size, layers } = await tile(9, 256, 192);
  expect(size).toBeLessThan(500_000);
  expect(layers.in.length).toBeLessThan(600);
  expect(gapsIn(layers.in, 128, 512)).toBe(0);
});
