import fc from "fast-check";
import { expect, test } from "vitest";
import { stage as simplify } from "../../transforms/simplify.js";
import { datumflow, folder } from "../support/cli.js";
import { contents, readJson } from "../support/jobs.js";
import { feature } from "../support/stage.js";
import { boxRing, distanceToPath, geometriesAfter, line, polygon, ring, signedArea } from "./support.js";

const shared = (tolerance, geometries, crs?) =>
  geometriesAfter(simplify, { tolerance, sharedBorders: true }, geometries, crs);

const [CELL, STEPS] = [100, 12];

/**
 * Rows of bricks, some with an island, bent by two shears, which keep a coverage whole. The joints of one row meet the
 * next in the middle of an edge, where that has no vertex. With `noise` each ring has its own rounding errors.
 */
function coverage({ columns, rows, sway, wave, phase, noise }) {
  const bent = (i, j) => {
    const x = (CELL * i) / STEPS + sway * Math.sin(wave * j + phase);
    return [x, (CELL * j) / STEPS + sway * Math.sin((wave * x * STEPS) / CELL / 3)];
  };
  const at = (i, j) =>
    i % 1 ? [0, 1].map((axis) => (bent(i - 0.5, j)[axis] + bent(i + 0.5, j)[axis]) / 2) : bent(i, j);
  let drawn = 0;
  const placed = ([x, y]) => [5e5 + x + noise * Math.sin(++drawn), 56e5 + y + noise * Math.cos(7 * drawn)];
  const between = (from, to) => {
    const inner = Array.from({ length: Math.ceil(to) - Math.floor(from) - 1 }, (_, k) => Math.floor(from) + k + 1);
    return [from, ...inner];
  };
  const outline = (left, low, right, high) => {
    const [across, up] = [between(left, right), between(low, high)];
    return ring(
      ...[
        ...across.map((i) => at(i, low)),
        ...up.map((j) => at(right, j)),
        ...[right, ...across.slice(1).reverse()].map((i) => at(i, high)),
        ...[high, ...up.slice(1).reverse()].map((j) => at(left, j)),
      ].map(placed),
    );
  };
  const polygons = [];
  for (let row = 0; row < rows; row++) {
    const inner = Array.from({ length: columns - 1 }, (_, k) => (k + 1) * STEPS + (row % 2 ? 3.5 : 0));
    const joints = [0, ...inner, columns * STEPS];
    for (let k = 0; k < columns; k++) {
      const [left, low] = [joints[k], row * STEPS];
      const island = [Math.ceil(left) + 2, low + 1, Math.ceil(left) + 5, low + 4];
      const holes = (row + k) % 3 ? [] : [outline(...island).reverse()];
      polygons.push(polygon(outline(left, low, joints[k + 1], low + STEPS), ...holes));
      if (holes.length) polygons.push(polygon(outline(...island)));
    }
  }
  return polygons;
}

const edgesOf = (rings) => rings.flatMap((path) => path.slice(1).map((to, i) => [path[i], to]));
const turn = (a, b, c) => Math.sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
const cross = ([a, b], [c, d]) => turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;

/** No gap and no overlap: edges do not cross, and each has its reverse in a neighbour or is part of one outline. */
function expectCoverage(polygons) {
  const edges = edgesOf(polygons.flatMap(({ coordinates }) => coordinates));
  expect(edges.some((edge, i) => edges.slice(0, i).some((other) => cross(edge, other)))).toBe(false);
  const keys = new Set(edges.map(String));
  expect(keys.size).toBe(edges.length);
  const outer = edges.filter(([from, to]) => !keys.has(String([to, from])));
  const next = new Map(outer.map(([from, to]) => [String(from), to]));
  const outline = [outer[0][0]];
  do outline.push(next.get(String(outline.at(-1))));
  while (String(outline.at(-1)) !== String(outline[0]) && outline.length <= outer.length);
  expect(outline).toHaveLength(outer.length + 1);
  for (const { coordinates } of polygons) {
    expect(coordinates.map((path) => Math.sign(signedArea(path)))).toEqual(coordinates.map((_, i) => (i ? -1 : 1)));
  }
}

const number = (min, max) => fc.double({ min, max, noNaN: true });
const coverages = fc.record({
  columns: fc.integer({ min: 1, max: 4 }),
  rows: fc.integer({ min: 2, max: 4 }),
  sway: number(0, 25),
  wave: number(0.1, 0.5),
  phase: number(0, 6),
  noise: fc.constantFrom(0, 0.0005),
});

test("a coverage stays one, and no vertex ends further off than the tolerance", async () => {
  const property = fc.asyncProperty(coverages, fc.constantFrom(0.5, 3, 10, 40, 500), async (shape, tolerance) => {
    const before = coverage(shape);
    const after = await shared(tolerance, before);
    expectCoverage(after);
    const offsets = before.flatMap(({ coordinates }, i) =>
      coordinates.flatMap((path, k) => path.map((vertex) => distanceToPath(vertex, after[i].coordinates[k]))),
    );
    expect(Math.max(...offsets)).toBeLessThanOrEqual(tolerance);
    const count = (polygons) => polygons.flatMap(({ coordinates }) => coordinates.flat()).length;
    if (tolerance >= 10) expect(count(after)).toBeLessThan(count(before) / 2);
  });
  await fc.assert(property, { numRuns: Number(process.env.FUZZ_RUNS ?? 60) });
});

test("features that are simplified each on its own fail that check", async () => {
  const before = coverage({ columns: 3, rows: 3, sway: 20, wave: 0.4, phase: 1, noise: 0 });
  const after = await geometriesAfter(simplify, { tolerance: 10 }, before);
  expect(() => expectCoverage(after)).toThrow();
});

test("a border does not pass over another feature, and a line does not come to cross itself", async () => {
  const bay = line([0, 0], [40, 0], [50, 8], [60, 0], [100, 0]);
  expect((await shared(10, [bay]))[0].coordinates).toHaveLength(2);
  const [kept] = await shared(10, [bay, polygon(boxRing(49, 2, 51, 4))]);
  expect(kept.coordinates).toContainEqual([50, 8]);
  const [hook] = await shared(10, [line(...bay.coordinates, [100, -50], [50, -50], [50, 4])]);
  expect(hook.coordinates).toContainEqual([50, 8]);
});

test("a vertex that is added to a neighbour's edge gets that edge's Z", async () => {
  const [road, lane] = [line([0, 0, 10], [100, 0, 20]), line([25, 0.001, 3], [25, 50, 4])];
  expect(await shared(1, [road, lane])).toEqual([line([0, 0, 10], [25, 0.001, 12.5], [100, 0, 20]), lane]);
});

test("a sliver is not widened, and a polygon thinner than the snapping stays as it is", async () => {
  const course = (offset) => Array.from({ length: 41 }, (_, i) => [10 * i + offset, 20 * Math.sin(i / 2) + 3 * offset]);
  const [a, b] = await shared(50, [line(...course(0)), line(...course(0.1))]);
  expect(Math.max(...a.coordinates.map((vertex) => distanceToPath(vertex, b.coordinates)))).toBeLessThan(2);
  const needle = polygon(ring([0, 0], [100, 0], [100, 0.001], [0, 0.001]));
  expect(signedArea((await shared(1, [needle]))[0].coordinates[0])).toBeGreaterThan(0);
});

test("convert --simplify shares borders in degrees too, whatever the threads, and --select keeps fields", () => {
  const polygons = coverage({ columns: 4, rows: 4, sway: 20, wave: 0.4, phase: 1, noise: 0 });
  const inDegrees = (path) => path.map(([x, y]) => [9 + (x - 5e5) / 7e4, 51 + (y - 56e5) / 111e3]);
  const features = polygons.map(({ coordinates }, id) => feature(polygon(...coordinates.map(inDegrees)), { id, a: 1 }));
  const cwd = folder({ "in.ndjson": features.map((one) => JSON.stringify(one)).join("\n") });
  const flags = ["--simplify", "10", "--select", "id", "--precision", "12"];
  datumflow(["convert", "in.ndjson", "a/out.geojson", ...flags, "--workers", "0"], { cwd });
  datumflow(["convert", "in.ndjson", "b/out.geojson", ...flags, "--workers", "2", "--chunk-size", "2000"], { cwd });
  expect(contents(cwd)["b/out.geojson"]).toBe(contents(cwd)["a/out.geojson"]);
  const after = readJson(cwd, "a/out.geojson").features;
  expect(after.map(({ properties }) => properties)).toEqual(polygons.map((_, id) => ({ id })));
  expectCoverage(after.map(({ geometry }) => geometry));
  expect(after[1].geometry.coordinates[0].length).toBeLessThan(20);
});
