import { execFileSync } from "node:child_process";
import { createWriteStream, statSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { folder, ROOT } from "../support/cli.js";
import { ntv2Pieces } from "../support/grids.js";

// In a process of its own, so that the peak is that of the lookups. It visits every block of the grid twice.
const VISIT = `
const { createTransformer } = await import(process.argv[1]);
const transformer = await createTransformer({ from: "EPSG:4314", to: "EPSG:4258", grid: process.argv[2] });
const peaks = [process.resourceUsage().maxRSS / 1024];
let worst = 0;
for (let round = 0; round < 2; round++) {
  for (let row = 0; row < 1250; row++) {
    const given = Float64Array.from({ length: 400 }, (_, k) => (k % 2 ? 48 + (row + 0.3) / 500 : 8 + (k + 0.3) / 160));
    const found = given.slice();
    transformer.forwardInPlace(found);
    for (let k = 0; k < 400; k++) worst = Math.max(worst, Math.abs(found[k] - given[k] - (given[k] - 5) / 36000));
  }
  peaks.push(process.resourceUsage().maxRSS / 1024);
}
console.log(JSON.stringify({ peaks, worst }));
`;

test("a grid of 400 MB is used from end to end in flat memory", async () => {
  const path = join(folder(), "state.gsb");
  const at = (longitude, latitude) => [(longitude - 5) / 10, (latitude - 5) / 10];
  const lattice = { west: 8, south: 48, step: 1 / 2000, columns: 5001, rows: 5001, at };
  await pipeline(ntv2Pieces([lattice], { from: "DHDN90", to: "ETRS89" }), createWriteStream(path));
  expect(statSync(path).size).toBeGreaterThan(400e6);
  const library = pathToFileURL(join(ROOT, "dist/index.js")).href;
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", VISIT, library, path], {
    encoding: "utf8",
  });
  const { peaks, worst } = JSON.parse(output);
  expect(worst * 111320).toBeLessThan(1e-4);
  // The shifts alone are 200 MB.
  expect(peaks[2] - peaks[0]).toBeLessThan(120);
}, 300_000);
