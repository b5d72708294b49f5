// Seeded random points through PROJ and through createTransformer, both ways.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { expect } from "vitest";
import { createTransformer } from "../../src/crs/transformer.js";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { distance, metresApart } from "./points.js";
import { python } from "./python.js";

const PROJ_ENVIRONMENT = { ...process.env };

export const PUBLIC_GRIDS = ["grids", "more-grids"].map((name) => join(TEST_DATA, name));
export const TENTH_MM = 1e-4;

/** The worst miss in metres of each case, both ways. */
export async function misses(cases, gridDir = PUBLIC_GRIDS) {
  const input = JSON.stringify({ cases, grids: gridDir, seed: fc.sample(fc.noBias(fc.nat()), 1)[0] });
  const script = fileURLToPath(new URL("../peers/methods.py", import.meta.url));
  const answers = JSON.parse(python([script], { input, env: PROJ_ENVIRONMENT }));
  const worst = [];
  for (const [k, { from, to, hasZ, rows }] of answers.entries()) {
    const { code, backToStart, forwardOnly, count = 200, options } = cases[k];
    expect(rows.length, `points of ${code ?? from}`).toBeGreaterThan(count / 4);
    const own = await createTransformer({
      from,
      to,
      operation: code,
      gridDir,
      epoch: 2000,
      sample: rows.map(({ point }) => point),
      areaCheck: false,
      ...options,
    });
    const gap = ({ kind }, one, other) => (kind === "geographic" ? metresApart : distance)(one, other);
    const cut = (point) => point.slice(0, hasZ ? 3 : 2);
    const gaps = rows.flatMap(({ epoch, point, there, back }) => [
      gap(own.to, cut(own.forward([...point, epoch])), cut(there)),
      forwardOnly
        ? 0
        : gap(
            own.from,
            cut(own.inverse([...there.slice(0, 2), hasZ ? there[2] : 0, epoch])),
            cut(backToStart ? point : back),
          ),
    ]);
    worst.push(Math.max(...gaps));
  }
  return worst;
}

export async function expectAsProj(label, cases, gridDir) {
  const worst = await misses(cases, gridDir);
  console.log(`${label}: worst ${(1000 * Math.max(...worst)).toFixed(4)} mm`);
  expect(cases.map((one, k) => [one.code, worst[k]]).filter(([, miss]) => !(miss < TENTH_MM))).toEqual([]);
}
