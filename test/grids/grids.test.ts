import { writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { DEGREE } from "../../src/geodesy/operation.js";
import { findGrid } from "../../src/grids/find.js";
import { openGrid } from "../../src/grids/open.js";
import { folder, ROOT } from "../support/cli.js";
import { geoTiff, gtx, ntv2 } from "../support/grids.js";
import { metresApart, shifted } from "../support/points.js";

const open = (name, bytes) => openGrid(join(folder({ [name]: bytes }), name));
const LATTICE = { west: 8, south: 50, step: 0.25, columns: 9, rows: 5 };
/** Bilinear, so that interpolation gives it exactly. */
const shiftAt = (longitude, latitude) => [-4 + (longitude - 8) * (latitude - 50), 3 + longitude / 8];
const plus = (point, shift) => point.map((degrees, axis) => degrees + shift[axis] / 3600);
const HORIZONTAL = ["longitude_offset", "latitude_offset"];

test("the bundled BeTA2007 agrees with PROJ", async () => {
  const grid = await openGrid(findGrid(["beta2007.GSB"], [join(ROOT, "data")]));
  expect(grid).toMatchObject({ kind: "horizontal", source: "DHDN90", target: "ETRS89" });
  // cct +proj=hgridshift +grids=BETA2007.gsb, PROJ 9.1.1
  expect(metresApart(shifted(grid, [9.123, 51.234]), [9.121922464738, 51.232715638664])).toBeLessThan(1e-5);
});

describe.each([
  ["little-endian NTv2", ntv2([{ ...LATTICE, at: shiftAt }])],
  ["big-endian NTv2", ntv2([{ ...LATTICE, at: shiftAt }], { littleEndian: false })],
  ["NTv2 of many blocks", ntv2([{ ...LATTICE, step: 1 / 256, columns: 513, rows: 257, at: shiftAt }])],
  ["GeoTIFF", geoTiff({ ...LATTICE, at: shiftAt, bands: HORIZONTAL })],
])("%s", (_name, bytes) => {
  test("shifts points there and back, also those that the shift carries over the border", async () => {
    const grid = await open("grid", bytes);
    expect(grid.area).toEqual([8, 50, 10, 51]);
    for (const point of [
      [8.3, 50.6],
      [9.752, 50.029],
      [8, 50],
      [10, 51],
      [8, 51],
      [8.0001, 50.5],
      [368.3, 50.6],
    ]) {
      const there = shifted(grid, point);
      expect(metresApart(there, plus(point, shiftAt(point[0] % 360, point[1])))).toBeLessThan(1e-5);
      expect(metresApart(shifted(grid, there, "inverse"), point)).toBeLessThan(1e-6);
    }
  });

  test("gives NaN off the grid", async () => {
    const grid = await open("grid", bytes);
    for (const point of [
      [7.99, 50.5],
      [9, 51.01],
      [NaN, 50.5],
      [Infinity, 50.5],
    ]) {
      expect(grid.covers(point[0] * DEGREE, point[1] * DEGREE)).toBe(false);
      expect([...shifted(grid, point), ...shifted(grid, point, "inverse")]).toEqual([NaN, NaN, 0, NaN, NaN, 0]);
    }
  });
});

test("the finest sub-grid applies, wherever it stands in the file", async () => {
  const grid = await open(
    "nested.gsb",
    ntv2([
      { name: "FINEST", parent: "FINE", west: 8.5, south: 50.25, step: 0.05, columns: 3, rows: 3, at: () => [3, 3] },
      { name: "ALL", ...LATTICE, at: () => [1, 1] },
      { name: "FINE", parent: "ALL", west: 8.5, south: 50.25, step: 0.125, columns: 3, rows: 3, at: () => [2, 2] },
    ]),
  );
  const seconds = (point) => Math.round(3600 * (shifted(grid, point)[1] - point[1]));
  expect(
    [
      [8.55, 50.3],
      [8.7, 50.4],
      [9, 50.4],
      [8.55, 50.3],
    ].map(seconds),
  ).toEqual([3, 2, 1, 3]);
});

test("zeros among shifts of over a metre are no data, and among smaller ones are values", async () => {
  const filled = (size) => ntv2([{ ...LATTICE, at: (longitude) => (longitude > 8.6 ? [0, 0] : [size, 0]) }]);
  const [large, small] = await Promise.all([open("large.gsb", filled(3)), open("small.gsb", filled(0.01))]);
  const covered = (grid) => [8.4, 8.6, 9.5].map((longitude) => !Number.isNaN(shifted(grid, [longitude, 50.5])[0]));
  expect([covered(large), covered(small)]).toEqual([
    [true, false, false],
    [true, true, true],
  ]);
});

test("a NADCON5 grid is interpolated by parabolas, and changes the height too", async () => {
  const at = (longitude, latitude) => [(longitude - 8) ** 2, (latitude - 50) ** 2, longitude * latitude ** 2 - 20000];
  const bands = [...HORIZONTAL, "ellipsoidal_height_offset"];
  const grid = await open(
    "nadcon5.tif",
    geoTiff({ ...LATTICE, at, bands, items: { interpolation_method: "biquadratic" } }),
  );
  for (const point of [
    [8.01, 50.99],
    [9.1, 50.4],
    [9.2, 50.3],
    [10, 50],
  ]) {
    expect(metresApart(shifted(grid, point), [...plus(point, at(...point)), at(...point)[2]])).toBeLessThan(1e-5);
  }
});

test("a global GTX grid closes at the antimeridian, and a cell rests on the corners that have data", async () => {
  const at = (longitude, latitude) => (latitude === 90 || (latitude === 60 && longitude > 0) ? -88.8888 : longitude);
  const grid = await open("world.gtx", gtx({ west: -180, south: -90, step: 30, columns: 12, rows: 7, at }));
  const heights = [
    [15, 0],
    [165, 0],
    [-195, 0],
    [45, 45],
    [45, 75],
  ].map(([x, y]) => grid.heightAt(x * DEGREE, y * DEGREE));
  expect(heights).toEqual([15, -15, -15, 45].map((height) => expect.closeTo(height, 9)).concat(NaN));
  expect(grid.area).toEqual([-180, -90, 180, 90]);
});

test("a grid that is replaced is read anew", async () => {
  const path = join(folder({ "a.gtx": gtx({ ...LATTICE, at: () => 1 }) }), "a.gtx");
  expect(await openGrid(path)).toBe(await openGrid(path));
  writeFileSync(path, gtx({ ...LATTICE, rows: 6, at: () => 2 }));
  expect((await openGrid(path)).heightAt(9 * DEGREE, 50.5 * DEGREE)).toBe(2);
});

describe("a file that cannot serve is refused by name", () => {
  const good = ntv2([{ ...LATTICE, at: shiftAt }]);
  const patched = (at, value) =>
    Buffer.concat([good.subarray(0, at), Buffer.from(Int32Array.of(value).buffer), good.subarray(at + 4)]);
  test.each([
    ["cut.gsb", good.subarray(0, 600), /damaged: it has 600 bytes/],
    ["nodes.gsb", patched(344, 2e9), /counts 2000000000 nodes/],
    ["subgrids.gsb", patched(40, 2e9), /damaged/],
    ["text.gsa", "NUM_OREC 11\n".repeat(30), /text form/],
    ["empty.gsb", "", /format is not known/],
    ["photo.tif", geoTiff({ ...LATTICE, at: () => [1, 2, 3], bands: ["red", "green", "blue"] }), /other values/],
  ])("%s", async (name, bytes, reason) => {
    await expect(open(name, bytes)).rejects.toMatchObject({
      fault: { file: expect.stringContaining(name), reason: expect.stringMatching(reason) },
    });
  });

  test("a missing file, and a folder", async () => {
    await expect(openGrid(join(folder(), "none.gsb"))).rejects.toMatchObject({ code: "missing-grid" });
    await expect(openGrid(folder())).rejects.toHaveProperty("fault.remedy");
  });
});

afterEach(() => vi.unstubAllEnvs());

test("grids are looked for in the given folders, then DATUMFLOW_GRIDS, then PROJ_DATA", () => {
  const dir = folder({ "given/a": "", "ours/a": "", "ours/b": "", "proj/b": "", "proj/C": "" });
  vi.stubEnv("DATUMFLOW_GRIDS", [join(dir, "absent"), join(dir, "ours")].join(delimiter));
  vi.stubEnv("PROJ_DATA", join(dir, "proj"));
  const found = ["a", "b", "c", "d"].map((name) => findGrid(["other", name], [join(dir, "given")]));
  expect(found).toEqual([join(dir, "given/a"), join(dir, "ours/b"), join(dir, "proj/C"), undefined]);
});

test.each([
  ["SECONDS", "RADIANS", 'its unit is "RADIANS"'],
  ["SUB_NAME", "SUB_XXXX", "a sub-grid has no header"],
  ["NONE", "FINE", "no outermost sub-grid"],
])("an NTv2 file with %s changed to %s is refused", async (sound, wrong, cause) => {
  const outer = { ...LATTICE, at: shiftAt };
  const bytes = ntv2([outer, { ...outer, name: "FINE", parent: "ALL", step: 0.125 }]);
  bytes.write(wrong, bytes.indexOf(sound), "latin1");
  await expect(open("damaged.gsb", bytes)).rejects.toThrow(cause);
});
