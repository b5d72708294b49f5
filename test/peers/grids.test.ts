import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { geocentric, fromEastNorthUp } from "../../src/geodesy/datums/index.js";
import { GRS80 } from "../../src/geodesy/ellipsoid.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { openGrid } from "../../src/grids/open.js";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { folder } from "../support/cli.js";
import { distance, inRadians, metresApart, shifted, through } from "../support/points.js";

const GRIDS = join(TEST_DATA, "grids");
/** Geocentric translations, half of a velocity model in the form of a shift grid, and one that is too new for PROJ 9.1. */
const NOT_OURS = /TERMS|tests$|gr3df97a|xy_extract|hydroid/;
const TOLERANCE = 1e-4;

/** Each point through cct; null where PROJ has no result. */
function cct(definition, points) {
  const input = points.map((point) => [0, 1, 2, 3].map((axis) => point[axis] ?? 0).join(" ")).join("\n");
  const { stdout } = spawnSync("cct", ["-d", "13", ...definition], { input: `${input}\n`, encoding: "utf8" });
  const lines = stdout.split("\n").filter((line) => /^#|\d\.\d/.test(line));
  expect(lines).toHaveLength(points.length);
  return lines.map((line) => (/^#|inf|nan/.test(line) ? null : line.trim().split(/\s+/).slice(0, 3).map(Number)));
}

/** Evenly spread, but on no lattice. */
function scatter([west, south, east, north], count = 600) {
  const width = (east - west + 360) % 360 || 360;
  return Array.from({ length: count }, (_, k) => [
    west + width * ((0.5 + k * 0.754877666) % 1),
    south + (north - south) * ((0.5 + k * 0.569840291) % 1),
  ]);
}

/** The largest difference. Both must have a result at the same points, unless ours is `excused`. */
function worst(points, theirs, ours, apart, excused = () => false) {
  const differences = points.flatMap((point, k) => {
    const found = ours(point);
    if (excused(point, found, theirs[k])) return [];
    expect(found.some(Number.isNaN), `a result at ${point}`).toBe(theirs[k] === null);
    return theirs[k] ? [apart(found, theirs[k])] : [];
  });
  expect(differences.length).toBeGreaterThan(0);
  return Math.max(...differences);
}

function horizontal(grid) {
  const step = ["+proj=hgridshift", `+grids=${grid.path}`];
  // PROJ before 9.2 interpolates NADCON5 grids bilinearly, so they are compared here at their nodes.
  const atNodes = grid.path.includes("nadcon5");
  const inner = /subgrid|ntv2_0|tiled/.test(grid.path) ? DETAILS.flatMap((area) => scatter(area, 200)) : [];
  const points = [...scatter(grid.area), ...inner].map((point) =>
    atNodes ? point.map((x) => Math.round(4 * x) / 4) : point,
  );
  // We have no result in zero-filled cells, and PROJ none in the cells that close a shift grid round the globe.
  const excused = (_point, found, theirs) =>
    (/AT_GIS|SeTa|hgrid_tiled/.test(grid.path) && Number.isNaN(found[0])) ||
    (grid.path.includes("two_level") && !theirs);
  const forward = worst(points, cct(step, points), (point) => shifted(grid, point), metresApart, excused);
  // The shifts of PROJ's synthetic grids are larger than their cells, and have no inverse.
  if (atNodes || /test_hgrid(?!_with_subgrid)/.test(grid.path)) return forward;
  const images = points.map((point) => shifted(grid, point)).filter(([x, y]) => grid.covers(x * DEGREE, y * DEGREE));
  return Math.max(
    forward,
    worst(images, cct(["-I", ...step], images), (point) => shifted(grid, point, "inverse"), metresApart),
  );
}
/** Where some grids have sub-grids, or their only shifts. */
const DETAILS = [
  [4, 52, 7, 55],
  [-115.7, 51, -115.4, 51.3],
  [-81, 43, -78.5, 45],
];

function vertical(grid) {
  const points = scatter(grid.area);
  const theirs = cct(["+proj=vgridshift", `+grids=${grid.path}`, "+multiplier=1"], points);
  return worst(
    points,
    theirs,
    ([x, y]) => [grid.heightAt(x * DEGREE, y * DEGREE)],
    ([height], point) => Math.abs(height - point[2]),
  );
}

function velocity(grid) {
  const years = 100;
  const points = scatter(grid.area);
  const cartesian = (point) => through(geocentric(GRS80), inRadians(point));
  const theirs = cct(
    ["+proj=deformation", `+grids=${grid.path}`, `+dt=${years}`, "+ellps=GRS80"],
    points.map(cartesian),
  );
  const moved = (point) => {
    const local = new Float64Array(3);
    grid.velocityAt(...inRadians(point), local);
    return fromEastNorthUp(local, ...inRadians(point)).map((speed, axis) => cartesian(point)[axis] + years * speed);
  };
  return worst(points, theirs, moved, distance);
}

test.each(readdirSync(GRIDS, { recursive: true }).filter((name) => !NOT_OURS.test(name)))(
  "%s matches PROJ to 0.1 mm",
  async (name) => {
    const grid = await openGrid(join(GRIDS, name));
    const difference = { horizontal, vertical, velocity }[grid.kind](grid);
    expect(difference).toBeLessThan(TOLERANCE);
  },
);

// Each point, and its images both ways by +proj=gridshift in PROJ 9.5.1.
test.each([
  ["nad27_nad83_1986", [-109.9132, 25.9019], [-109.91383834526, 25.90206507579], [-109.91256165474, 25.90173492421]],
  ["nad27_nad83_1986", [-94.3528, 44.2075], [-94.35304432237, 44.20746416124], [-94.35255567763, 44.20753583876]],
  ["nad27_nad83_1986", [-78.7924, 36.7132], [-78.79212935866, 36.7133379196], [-78.79267064134, 36.7130620804]],
  ["nad83_1986_nad83_harn", [-94.3528, 44.2075], [-94.35280174481, 44.20750160899], [-94.35279825519, 44.20749839101]],
  ["nad83_1986_nad83_harn", [-78.7924, 36.7132], [-78.79239819635, 36.71319985196], [-78.79240180365, 36.71320014804]],
])("NADCON5 %s matches a newer PROJ between its nodes, at %j", async (name, point, forward, inverse) => {
  const grid = await openGrid(join(GRIDS, `us_noaa_nadcon5_${name}_conus.tif`));
  expect(metresApart(shifted(grid, point), forward)).toBeLessThan(TOLERANCE);
  expect(metresApart(shifted(grid, point, "inverse"), inverse)).toBeLessThan(TOLERANCE);
});

test("a hydroid grid gives the height in PROJ's geotiff_grids.gie", async () => {
  const grid = await openGrid(join(GRIDS, "tests/test_hydroid_height.tif"));
  expect(Math.abs(grid.heightAt(2 * DEGREE, 49 * DEGREE) - 44.643493652)).toBeLessThan(TOLERANCE);
});

test("Austria's zero-filled cells are off the grid, and the country is on it", async () => {
  const grid = await openGrid(join(GRIDS, "at_bev_AT_GIS_GRID.tif"));
  const [munich, vienna, bregenz] = [
    [11.58, 48.14],
    [16.37, 48.21],
    [9.75, 47.5],
  ];
  expect(cct(["+proj=hgridshift", `+grids=${grid.path}`], [munich])).toEqual([[...munich, 0]]);
  expect([munich, vienna, bregenz].map((point) => grid.covers(...inRadians(point)))).toEqual([false, true, true]);
});

test.each([
  "COMPRESS=LZW",
  "COMPRESS=LZW PREDICTOR=3 TILED=YES BLOCKXSIZE=32 BLOCKYSIZE=48",
  "COMPRESS=DEFLATE PREDICTOR=2 ENDIANNESS=BIG",
  "COMPRESS=DEFLATE PREDICTOR=2 INTERLEAVE=PIXEL BIGTIFF=YES",
])("a grid that GDAL rewrote with %s has the same shifts", async (options) => {
  const [original, copy] = [join(GRIDS, "us_noaa_conus.tif"), join(folder(), "copy.tif")];
  execFileSync("gdal_translate", ["-q", ...options.split(" ").flatMap((option) => ["-co", option]), original, copy]);
  const grids = await Promise.all([original, copy].map(openGrid));
  const [expected, found] = grids.map((grid) => scatter(grids[0].area).map((point) => shifted(grid, point)));
  expect(Math.max(...found.map((point, k) => metresApart(point, expected[k])))).toBeLessThan(1e-8);
});
