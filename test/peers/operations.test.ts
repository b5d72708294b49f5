// Datum operations beside PROJ, the AdV's test points and IOGP's GIGS data.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { OPERATIONS, operationByCode } from "../../src/crs/operations/catalogue.js";
import { parseCrs } from "../../src/crs/parse.js";
import { createTransformer } from "../../src/crs/transformer.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { shift } from "../support/operations.js";
import { distance, metresApart } from "../support/points.js";
import { askPython } from "../support/python.js";
import { pointFeature } from "../support/stage.js";

const GRIDS = join(TEST_DATA, "grids");
const TENTH_MM = 1e-4;

function proj(request) {
  const script = new URL("operations.py", import.meta.url).pathname;
  return askPython([script], { grids: GRIDS, ...request });
}

/** In metres, whatever the system. */
function gap({ kind, unit }, one, other) {
  const degrees = ([x, y, ...z]) => [(x * unit.factor) / DEGREE, (y * unit.factor) / DEGREE, ...z];
  return kind === "geographic" ? metresApart(degrees(one), degrees(other)) : distance(one, other);
}

function expectWithin(tolerance, label, gaps) {
  expect(gaps.length).toBeGreaterThan(0);
  console.log(`${label}: ${gaps.length} points, worst ${(1000 * Math.max(...gaps)).toFixed(4)} mm`);
  expect(Math.max(...gaps)).toBeLessThan(tolerance);
}

function randomPoints([west, south, east, north], count) {
  const within = (min, max) => fc.noBias(fc.integer({ min: 0, max: 1e9 })).map((n) => min + ((max - min) * n) / 1e9);
  return fc.sample(fc.tuple(within(west, east), within(south, north), within(-50, 3000), within(1990, 2035)), count);
}

it("meets the AdV's 125 points for BeTA2007, both ways", async () => {
  const rows = readFileSync(join(TEST_DATA, "gie/beta2007_official_points.csv"), "utf8").trim().split("\n").slice(1);
  const gaps = [];
  for (const [from, x, y, to, east, north] of rows.map((row) => row.split(",").map(Number))) {
    const there = await shift(`EPSG:${from}`, { to }, [[x, y]]);
    const back = await shift(`EPSG:${to}`, { to: from }, [[east, north]]);
    expect([there.codes, back.codes]).toEqual([["EPSG:15948"], ["EPSG:15948"]]);
    gaps.push(gap(there.layer.crs, there.points[0], [east, north]), gap(back.layer.crs, back.points[0], [x, y]));
  }
  expect(rows).toHaveLength(125);
  expectWithin(TENTH_MM, "BeTA2007", gaps);
});

describe("GIGS", () => {
  /** The accepted and expected points of the file's first two blocks: forward, then back. */
  function blocks(file) {
    const text = readFileSync(join(TEST_DATA, "gie/gigs", file), "utf8");
    const numbers = (line) => line.trim().split(/\s+/).map(Number);
    const pairs = (block) =>
      [...block.matchAll(/^accept (.*)\n\s*expect (.*)$/gm)].map((pair) => pair.slice(1).map(numbers));
    return text
      .split(/^operation/m)
      .slice(1, 3)
      .map(pairs);
  }

  it("5201, geocentric coordinates, to its 0.01 m", async () => {
    const { forward, inverse } = await createTransformer({ from: "EPSG:4978", to: "EPSG:4979" });
    const [there, back] = blocks("5201.gie");
    expectWithin(0.01, "5201", [
      ...there.map(([point, expected]) => metresApart(forward(point), expected)),
      ...back.map(([point, expected]) => distance(inverse(point), expected)),
    ]);
  });

  /** GIGS allows a datum shift 0.03 m. */
  const expectMet = (name, pairs) =>
    expectWithin(
      0.03,
      name,
      pairs.map(([found, expected]) => metresApart(found, expected)),
    );

  // A 2D shift starts from height 0, so its two directions differ: by 0.1 m on the far side of the Earth, where the
  // ellipsoids are a kilometre apart. Each pair is run as GIGS computed it, from its side with whole degrees.
  it.each([
    ["5203.1", "EPSG:4277", 1314],
    ["5205.1", "EPSG:4289", 15740],
  ])("%s, from %s by EPSG:%d", async (name, from, operation) => {
    const { forward, inverse } = await createTransformer({ from, to: "EPSG:4326", operation, areaCheck: false });
    const [pairs] = blocks(`${name}.gie.failing`);
    expectMet(
      name,
      pairs.map(([old, wgs84]) => (wgs84.every(Number.isInteger) ? [inverse(wgs84), old] : [forward(old), wgs84])),
    );
  });

  it("5206, NADCON", async () => {
    const options = { from: "EPSG:4267", to: "EPSG:4269", operation: 1241, gridDir: GRIDS, areaCheck: false };
    const { forward, inverse } = await createTransformer(options);
    // The rest lies on Alaska's grid (west of 128°W, north of 46°N) or Canada's, which are not among the test data.
    const isCovered = ([[x, y]]) => x > -131 && x < -63 && y < (x < -128 ? 46 : 49.999);
    // One pair is 32 mm from what the grid gives in PROJ too; PROJ's result stands in for it.
    const odd = [-93.5176731, 26.2830225];
    const isUsable = (pair) => isCovered(pair) && !pair.some(([x]) => x === odd[0]);
    const [there, back] = blocks("5206.gie.failing").map((pairs) => pairs.filter(isUsable));
    const [peer] = proj({ pipeline: "+proj=hgridshift +grids=us_noaa_conus.tif", points: [odd] });
    expect(metresApart(forward(odd), peer)).toBeLessThan(TENTH_MM);
    expectMet("5206", [
      ...there.map(([old, now]) => [forward(old), now]),
      ...back.map(([now, old]) => [inverse(now), old]),
    ]);
  });
});

it.each(["kr_bessel_no_datum.prj", "us_oregon_custom_lcc.prj", "local_cs.prj"])(
  "%s is refused a datum shift",
  async (file) => {
    const from = join(TEST_DATA, "prj", file);
    await expect(createTransformer({ from, to: "EPSG:4326" })).rejects.toThrow(/is not recognised|tied to no place/);
  },
);

it.each([
  ["ETRF2000", "EPSG:7931", [-9, 36, 30, 70]],
  ["NAD83(2011)", "EPSG:6319", [-124, 26, -68, 49]],
  ["GDA2020", "EPSG:7843", [114, -43, 153, -11]],
])("takes ITRF2014 at random epochs to %s and back as PROJ does", async (name, frame, area) => {
  const points = randomPoints(area, 1000);
  const features = points.map(([x, y, z, t]) => pointFeature([x, y, z], { t }));
  for (const [from, to] of [
    ["EPSG:7912", frame],
    [frame, "EPSG:7912"],
  ]) {
    const ours = await shift(from, { to }, features, { epoch: { field: "t" } });
    const peer = proj({ from, to, points });
    expectWithin(
      TENTH_MM,
      `${name}, ${from} to ${to}`,
      peer.map((point, i) => metresApart(ours.points[i], point)),
    );
  }
});

it("gives heights through GCG2016 as PROJ does, both ways", async () => {
  const points = randomPoints([8, 49, 11.5, 53], 1000).map((point) => point.slice(0, 3));
  // PROJ 9.1 does not know the grid's file by itself.
  const pipeline =
    "+proj=pipeline +step +proj=vgridshift +grids=de_bkg_gcg2016.tif +step +proj=utm +zone=32 +ellps=GRS80";
  const peer = proj({ pipeline, points });
  const down = await shift("EPSG:4937", { to: "EPSG:25832+7837" }, points, { gridDirs: [GRIDS] });
  const up = await shift("EPSG:25832+7837", { to: "EPSG:4937" }, peer, { gridDirs: [GRIDS] });
  expect([down.codes, up.codes]).toEqual([["EPSG:9925"], ["EPSG:9925"]]);
  expectWithin(
    TENTH_MM,
    "GCG2016",
    points.flatMap((point, i) => [distance(down.points[i], peer[i]), metresApart(up.points[i], point)]),
  );
});

it.each([
  ["EPSG:4277", "EPSG:4258", [-3, 51, 0, 54], "EPSG:7709", undefined],
  ["EPSG:4275", "EPSG:4171", [0, 44, 5, 49], "EPSG:15958", undefined],
  // PROJ would take a 1.5 m Helmert over this grid, which a newer one has superseded.
  ["EPSG:4312", "EPSG:4258", [14, 47, 15.5, 48], "EPSG:5891", "+proj=hgridshift +grids=at_bev_AT_GIS_GRID.tif"],
])("finds the national grid from %s to %s by itself, to PROJ's result", async (from, to, area, code, pipeline) => {
  const points = randomPoints(area, 300).map((point) => point.slice(0, 2));
  const ours = await shift(from, { to }, points, { gridDirs: [GRIDS] });
  expect(ours.codes).toEqual([code]);
  expectWithin(
    TENTH_MM,
    code,
    proj({ from, to, pipeline, points }).map((peer, i) => metresApart(ours.points[i], peer)),
  );
});

it("runs every EPSG operation without a grid that PROJ also knows, to PROJ's result", async () => {
  const rows = OPERATIONS.all().filter(
    ({ code, role }) =>
      code.startsWith("EPSG") &&
      role !== "height" &&
      operationByCode(code).steps.every((step) => !("names" in step || "systems" in step)),
  );
  const samples = proj({ codes: rows.map(({ code }) => Number(code.slice(5))) });
  const gaps = [];
  for (const { code, from, to, point, expected } of samples) {
    const { forward } = await createTransformer({ from, to, operation: code, epoch: 2020.5, areaCheck: false });
    gaps.push(gap(parseCrs(to), forward(point), expected));
  }
  // A few differ by tenths of a millimetre: PROJ rounds the Paris meridian.
  const close = gaps.filter((miss) => miss < TENTH_MM).length;
  console.log(`registry operations within 0.1 mm: ${close}`);
  expect([gaps.length > 1300, close / gaps.length > 0.98]).toEqual([true, true]);
  expectWithin(0.001, "registry operations", gaps);
});
