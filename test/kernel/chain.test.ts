// The polynomials that stand in for a whole transformation, against the formulae and the general path.
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { toGeodetic } from "../../src/crs/conversion.js";
import { Engine } from "../../src/crs/operations/engine.js";
import { startSteps } from "../../src/crs/operations/steps.js";
import { parseCrs } from "../../src/crs/parse.js";
import { BESSEL_1841, GRS80 } from "../../src/geodesy/ellipsoid.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { MOST_POINTS } from "../../src/kernel/layout.js";
import { folder, ROOT } from "../support/cli.js";
import { ntv2 } from "../support/grids.js";
import { withoutKernel } from "./support.js";

const gridStep = (path, inverse = false) => ({ kind: "grid", names: [path], path, inverse });
const BETA = join(ROOT, "data/BETA2007.gsb");
const HELMERT = {
  kind: "helmert",
  source: BESSEL_1841,
  target: GRS80,
  parameters: {
    translation: [598.1, 73.7, 418.2],
    rotation: [0.202, 0.045, -2.455],
    scale: 6.7,
    convention: "position-vector",
  },
};

/** Up to 30 cm from node to node, far rougher than a real grid; without data north-east of 9.06°, 50.06°. */
const rough = (east) => (x, y) =>
  x > 9.06 && y > 50.06 && x < 9.5 ? [0, 0] : [east + 0.01 * Math.sin(7e5 * x + y), -4 + 0.01 * Math.cos(9e5 * y - x)];
const lattice = (west, south, step, nodes, more) => ({ west, south, step, columns: nodes, rows: nodes, ...more });
const gridFile = (...lattices) => join(folder({ "grid.gsb": ntv2(lattices) }), "grid.gsb");
const coarseGrid = () => gridFile(lattice(8.9, 49.9, 0.02, 11, { at: rough(-3) }));
const stateGrid = () => gridFile(lattice(9, 50, 1 / 3600, 301, { at: rough(-3) }));
const nestedGrid = () =>
  gridFile(
    lattice(9, 50, 0.002, 26, { name: "FIRST", at: rough(-3) }),
    lattice(9.01, 50.01, 0.0005, 41, { name: "CHILD", parent: "FIRST", at: rough(-3.1) }),
    lattice(9.02, 50.02, 0.001, 81, { name: "SECOND", at: rough(-3.2) }),
  );

/** The steps; then the box of the points in degrees, and the spacing of the borders that many of them lie on or beside. */
const GERMANY = [[5, 46.7, 16, 55.6], 1 / 6, 0.1];
const SITE = [[8.99, 49.99, 9.11, 50.11], 0.002, 0.002];
const CHAINS = [
  ["BeTA2007", 31467, 25832, () => [gridStep(BETA)], ...GERMANY],
  ["BeTA2007 to degrees", 31467, 4258, () => [gridStep(BETA)], ...GERMANY],
  ["BeTA2007 from degrees", 4314, 25832, () => [gridStep(BETA)], ...GERMANY],
  ["BeTA2007 backwards", 25832, 31467, () => [gridStep(BETA, true)], ...GERMANY],
  ["a Helmert", 31467, 25832, () => [HELMERT], ...GERMANY],
  ["a change of zone", 25833, 25832, () => [], [-5, 40, 24, 66], 1, 1],
  ["feet", 2263, 4269, () => [], [-76, 39, -70, 43], 1, 1],
  ["the antimeridian", 32760, 4326, () => [], [176, -45, 184, -35], 1, 1],
  ["a rough grid with a hole", 31467, 25832, () => [gridStep(coarseGrid())], ...SITE],
  ["a rough grid backwards", 25832, 31467, () => [gridStep(coarseGrid(), true)], ...SITE],
  ["a state's grid", 31467, 25832, () => [gridStep(stateGrid())], ...SITE],
  ["a state's grid backwards", 25832, 31467, () => [gridStep(stateGrid(), true)], ...SITE],
  ["a grid after a Helmert", 31467, 25832, () => [HELMERT, gridStep(stateGrid())], ...SITE],
  ["nested and overlapping grids", 31467, 25832, () => [gridStep(nestedGrid())], ...SITE],
  ["nested grids backwards", 25832, 31467, () => [gridStep(nestedGrid(), true)], ...SITE],
];

function transformationOf(from, to, steps, more = {}) {
  const [source, target] = [from, to].map((code) => parseCrs(`EPSG:${code}`));
  return { source, target, steps, changesZ: false, bounds: [], strictBounds: false, areaCheck: true, ...more };
}

/** Half lie anywhere in the range; the others on a multiple of `spacing`, or from 0.01 mm to 10 m beside one. */
function ordinates(least, most, spacing) {
  const anywhere = fc.noBias(fc.integer({ min: 0, max: 1e9 })).map((n) => least + (n / 1e9) * (most - least));
  const gap = fc.constantFrom(0, ...[1e-10, 1e-8, 1e-6, 1e-4].flatMap((size) => [size, -size]));
  const onBorder = fc.tuple(anywhere, gap).map(([value, beside]) => spacing * Math.round(value / spacing) + beside);
  return fc.oneof(anywhere, onBorder);
}

const pairs = (xyzt) => xyzt.filter((_, i) => i % 4 < 2);

async function pointsIn(crs, [west, south, east, north], columnSpacing, rowSpacing, numRuns) {
  const places = fc.sample(fc.tuple(ordinates(west, east, columnSpacing), ordinates(south, north, rowSpacing)), {
    numRuns,
  });
  const xyzt = Float64Array.from(places.flatMap(([x, y]) => [x * DEGREE, y * DEGREE, 0, NaN]));
  (await toGeodetic(crs)).inverse(xyzt);
  return xyzt;
}

/** With `adjust`, the engine takes the exact chain for every point. */
function through(engine, source, { z = null, adjust = undefined, cuts = [] } = {}) {
  const [xy, reports] = [source.slice(), []];
  const problems = { adjust, report: (vertex, { code }) => reports.push(`${vertex} ${code}`) };
  const bounds = [0, ...cuts, xy.length / 2];
  for (let k = bounds.length - 2; k >= 0; k--) engine.run({ xy, z, epoch: NaN }, problems, bounds[k], bounds[k + 1]);
  return { xy, reports };
}

const EXACTLY = { adjust: () => undefined };

describe.each(CHAINS)("%s", (_name, from, to, stepsOf, box, columnSpacing, rowSpacing) => {
  it("is within 0.002 mm of the formulae, reports the same points, and does not depend on the cuts", async () => {
    const transformation = transformationOf(from, to, stepsOf());
    const { source, target, steps } = transformation;
    const expected = await pointsIn(source, box, columnSpacing, rowSpacing, MOST_POINTS + 300);
    const points = pairs(expected);
    await withoutKernel(async () => {
      const chain = [await toGeodetic(source), await startSteps(steps), await toGeodetic(target)];
      const inputs = expected.slice();
      // On the very border of a hole, rounding decides whether there is a shift: 0.0001 mm beside it must do.
      const step = source.kind === "geographic" ? 1e-12 : 1e-7;
      expected.fill(NaN);
      for (const nudge of [0, step, -step]) {
        const xyzt = inputs.map((value, i) => (i % 4 < 2 ? value + nudge : value));
        chain[0].forward(xyzt);
        chain[1](xyzt);
        chain[2].inverse(xyzt);
        xyzt.forEach((value, i) => Number.isNaN(expected[i]) && (expected[i] = value));
      }
    });
    const engine = await Engine.start(transformation);
    const [fast, general] = [through(engine, points), through(engine, points, EXACTLY)];
    expect(fast.reports).toEqual(general.reports);

    const metres = target.kind === "geographic" ? 111_700 : 1;
    const failed = new Set(general.reports.map((report) => parseInt(report)));
    const gaps = Array.from(pairs(expected), (value, i) =>
      failed.has(i >> 1) ? Math.abs(fast.xy[i] - general.xy[i]) : Math.abs(fast.xy[i] - value),
    );
    // A point on the antimeridian may be given as either side of it.
    expect(Math.max(...gaps.map((gap) => (metres > 1 && gap > 359 ? 360 - gap : gap))) * metres).toBeLessThan(2e-6);
    // A polynomial's last digits are not the exact chain's, so equal results would mean that none was used.
    const answered = fast.xy.filter((value, i) => value !== general.xy[i]).length;
    expect(answered / points.length).toBeGreaterThan(0.05);

    // Another transformation with the same results has patches of its own, which are now made in another order.
    const other = await Engine.start({ ...transformation, isWidespread: false });
    const cuts = fc.sample(fc.nat(MOST_POINTS), 40).sort((a, b) => a - b);
    expect(through(other, points, { cuts }).xy.filter((value, i) => !Object.is(value, fast.xy[i]))).toHaveLength(0);
  });

  it("gives each vertex of paths that cross borders the result that it has alone", async () => {
    const transformation = transformationOf(from, to, stepsOf());
    const ends = pairs(await pointsIn(transformation.source, box, columnSpacing, rowSpacing, 150));
    const metre = transformation.source.kind === "geographic" ? 1e-5 : 1;
    const headings = fc.sample(fc.noBias(fc.integer({ min: -3000, max: 3000 })), ends.length);
    // Each path closes in on a point on or beside a border, in ever shorter steps, and leaves it on the other side.
    const shares = [-9, -8, -4, -2, -1, -0.3, -0.1, -0.01, -1e-3, 0, 1e-3, 0.01, 0.1, 0.3, 1, 2, 4, 9];
    const at = (i, share) => ends[i] + 0.01 * metre * share * headings[i];
    const paths = Float64Array.from(
      Array.from({ length: ends.length / 2 }, (_, k) =>
        shares.map((share) => [at(2 * k, share), at(2 * k + 1, share)]),
      ).flat(2),
    );
    const engine = await Engine.start(transformation);
    const cuts = Array.from({ length: paths.length / 2 }, (_, vertex) => vertex);
    expect(through(engine, paths).xy).toEqual(through(engine, paths, { cuts }).xy);
  });
});

it("gives a vertex of a dense line across cells and squares the result that it has alone", async () => {
  const engine = await Engine.start(transformationOf(31467, 25832, [gridStep(BETA)]));
  const line = Float64Array.from({ length: 12_000 }, (_, i) => (i % 2 ? 5490000 + 3.1 * i : 3460000 + 2.3 * i));
  const cuts = Array.from({ length: line.length / 2 }, (_, vertex) => vertex);
  expect(through(engine, line).xy).toEqual(through(engine, line, { cuts }).xy);
});

it("finds every point outside an operation's area", async () => {
  const bounds = [{ name: "the box", area: [7, 48, 12, 53] }];
  const transformation = transformationOf(31467, 25832, [HELMERT], { bounds, strictBounds: true });
  const points = pairs(await pointsIn(transformation.source, [6, 47, 13, 54], 1, 1, 3000));
  const engine = await Engine.start(transformation);
  const { reports } = through(engine, points);
  expect(reports.length).toBeGreaterThan(1000);
  expect(reports).toEqual(through(engine, points, EXACTLY).reports);
});

it("takes heights through a Helmert exactly, and a point without one as if no other had any", async () => {
  const engine = await Engine.start(transformationOf(31467, 25832, [HELMERT]));
  const points = Float64Array.of(3500000, 5500000, 3500000, 5500000);
  const [flat, z] = [through(engine, points).xy, Float64Array.of(3000, NaN)];
  const exact = through(engine, points, { z, ...EXACTLY }).xy;
  expect(Math.abs(exact[1] - flat[1])).toBeGreaterThan(0.01);
  expect([...through(engine, points, { z }).xy]).toEqual([exact[0], exact[1], flat[2], flat[3]]);
});

it("has transformed the points before one that throws, and none after it", async () => {
  const engine = await Engine.start(transformationOf(31467, 25832, [gridStep(BETA)]));
  const xy = Float64Array.of(3500000, 5500000, NaN, 0, 3500000, 5500000);
  const report = () => {
    throw new Error("stop");
  };
  expect(() => engine.run({ xy, z: null, epoch: NaN }, { report })).toThrow("stop");
  expect([xy[0] < 1e6, xy[4]]).toEqual([true, 3500000]);
});
