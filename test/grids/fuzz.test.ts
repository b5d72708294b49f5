import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DatumflowError } from "../../src/features/errors.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { openGrid } from "../../src/grids/open.js";
import { folder } from "../support/cli.js";
import { geoTiff, gtx, ntv2 } from "../support/grids.js";
import { shifted } from "../support/points.js";
import { fuzz } from "../support/fuzz.js";

const LATTICE = { west: 8, south: 50, step: 0.5, columns: 3, rows: 3, at: () => [1, 2] };
const SEEDS = [
  ["ntv2.gsb", ntv2([LATTICE, { ...LATTICE, name: "FINE", parent: "ALL", step: 0.25 }])],
  ["heights.gtx", gtx({ ...LATTICE, at: () => 40 })],
  ["shifts.tif", geoTiff({ ...LATTICE, bands: ["longitude_offset", "latitude_offset"] })],
];
const patch = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 4 }),
  fc.constantFrom(0, 1, -1, 2 ** 31 - 1).map((count) => new Uint8Array(Int32Array.of(count).buffer)),
  fc.double().map((number) => new Uint8Array(Float64Array.of(number).buffer)),
);

function valuesOf(grid) {
  if (grid.kind === "vertical") return [grid.heightAt(8.3 * DEGREE, 50.3 * DEGREE)];
  return [
    [8.3, 50.3],
    [8.9, 50.9],
  ].flatMap((point) => [...shifted(grid, point), ...shifted(grid, point, "inverse")]);
}

test.each(SEEDS)("a damaged %s gives numbers, NaN or an error of ours", async (name, seed) => {
  const path = join(folder(), name);
  const place = fc.noBias(fc.nat(seed.length));
  const patches = fc.array(fc.tuple(place, patch), { maxLength: 4 });
  await fuzz([patches, fc.option(place, { freq: 2, nil: undefined })], async (changes, end) => {
    const bytes = Buffer.from(seed);
    for (const [at, change] of changes) Buffer.from(change).copy(bytes, at);
    writeFileSync(path, bytes.subarray(0, end));
    const outcome = await openGrid(path)
      .then(valuesOf)
      .catch((error) => error);
    if (Array.isArray(outcome)) expect(outcome.map(Math.abs)).not.toContain(Infinity);
    else expect(outcome).toBeInstanceOf(DatumflowError);
    return Array.isArray(outcome) && outcome.every(Number.isFinite) ? "accepted" : "refused";
  });
});
