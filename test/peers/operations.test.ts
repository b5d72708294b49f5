// Datum operations beside PROJ, the AdV's test points and IOGP's GIGS data.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { OPERATIONS } from "../../src/crs/operations/catalogue.js";
import { parseCrs } from "../../src/crs/parse.js";
import { createTransformer } from "../../src/crs/transformer.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { shift } from "../operations/support.js";
import { SHARED_DATA } from "../support/cli.js";
import { distance, metresApart } from "../support/points.js";
import { pointFeature } from "../support/stage.js";

const GRIDS = join(SHARED_DATA, "grids");
const TENTH_MM = 1e-4;

function proj(request) {
  const input = JSON.stringify({ grids: GRIDS, ...request });
  const script = new URL("operations.py", import.meta.url).pathname;
  return JSON.parse(execFileSync("/usr/bin/python3", [script], { input, encoding: "utf8", maxBuffer: 1 << 28 }));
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
  const rows = readFileSync(join(SHARED_DATA, "gie/beta2007_official_points.csv"), "utf8").trim().split("\n").slice(1);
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
    const text = readFileSync(join(SHARED_DATA, "gie/gigs", file), "utf8");
    const numbers = (line) => line.trim().split(/\s+/).map(Number);
    const pairs = (block) =>
      [...block.matchAll(/^accept (.*)\n\s*expect (.*)$/gm)].map((pair) => pair.slice(1).map(numbers));
    return text
      .split(/^operation/m)
      .slice(1, 3)
      .map(pairs);
  }

  // GIGS allows 0.01 m for conversions, and 0.001" (3 cm) for datum shifts.
  it.each([
    ["5201.gie", { from: "EPSG:4978", to: "EPSG:4979" }, 0.01],
    ["5203.1.gie.failing", { from: "EPSG:4277", to: "EPSG:4326", operation: 1314 }, 0.03],
    ["5205.1.gie.failing", { from: "EPSG:4289", to: "EPSG:4326", operation: 15740 }, 0.03],
    ["5206.gie.failing", { from: "EPSG:4267", to: "EPSG:4269", operation: 1241, gridDir: GRIDS }, 0.03],
  ])("%s", async (file, options, tolerance) => {
    const { forward, inverse, from, to } = await createTransformer({ ...options, areaCheck: false });
    // 5206 goes on to Alaska and beyond, whose grids are not among the test data.
    const isCovered = ([[x, y]]) => options.operation !== 1241 || (x > -131 && x < -63 && y > 20 && y < 50);
    const [there, back] = blocks(file).map((pairs) => pairs.filter(isCovered));
    expectWithin(tolerance, file, [
      ...there.map(([point, expected]) => gap(to, forward(point), expected)),
      ...back.map(([point, expected]) => gap(from, inverse(point), expected)),
    ]);
  });
});

it.each(["kr_bessel_no_datum.prj", "us_oregon_custom_lcc.prj", "local_cs.prj"])(
  "%s is refused a datum shift",
  async (file) => {
    const from = join(SHARED_DATA, "prj", file);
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
    expectWithin(
      TENTH_MM,
      `${name}, ${from} to ${to}`,
      proj({ from, to, points }).map((peer, i) => metresApart(ours.points[i], peer)),
    );
  }
});

it("gives heights through GCG2016 as PROJ does, both ways", async () => {
  const points = randomPoints([8, 49, 11.5, 53], 1000).map((point) => point.slice(0, 3));
  // PROJ 9.1 does not know the grid's file, so the peer is told to use it.
  const peer = proj({
    from: "EPSG:4937",
    to: "+proj=utm +zone=32 +ellps=GRS80 +geoidgrids=de_bkg_gcg2016.tif +vunits=m",
    points,
    ballpark: true,
  });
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
  ["EPSG:4277", "EPSG:4258", [-3, 51, 0, 54], "EPSG:7709"],
  ["EPSG:4275", "EPSG:4171", [0, 44, 5, 49], "EPSG:15958"],
  ["EPSG:4312", "EPSG:4258", [14, 47, 15.5, 48], "EPSG:5891"],
])("finds the national grid from %s to %s by itself, as PROJ does", async (from, to, area, code) => {
  const points = randomPoints(area, 300).map((point) => point.slice(0, 2));
  const ours = await shift(from, { to }, points, { gridDirs: [GRIDS] });
  expect(ours.codes).toEqual([code]);
  expectWithin(
    TENTH_MM,
    code,
    proj({ from, to, points }).map((peer, i) => metresApart(ours.points[i], peer)),
  );
});

it("runs every EPSG operation without a grid that PROJ also knows, to PROJ's result", async () => {
  const rows = OPERATIONS.all().filter(
    ({ code, role, steps }) => code.startsWith("EPSG") && role !== "height" && !steps.includes("grid"),
  );
  const samples = proj({ codes: rows.map(({ code }) => Number(code.slice(5))) });
  const [gaps, wrong] = [[], []];
  for (const { code, from, to, point, expected } of samples) {
    const { forward } = await createTransformer({ from, to, operation: code, epoch: 2020.5, areaCheck: false });
    const miss = gap(parseCrs(to), forward(point), expected);
    if (miss < TENTH_MM) gaps.push(miss);
    else wrong.push(`${code} ${miss}`);
  }
  expect(wrong).toEqual([]);
  expect(gaps.length).toBeGreaterThan(1300);
  expectWithin(TENTH_MM, "registry operations", gaps);
});
