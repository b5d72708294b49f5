import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createTransformer, type Transformer, type TransformerOptions } from "../../src/crs/transformer.js";
import { folder } from "../support/cli.js";
import { distance, metresApart } from "../support/points.js";
import { evenGrid, shift, withoutInstalledGrids } from "../support/operations.js";

withoutInstalledGrids();

const GERMAN = { from: "EPSG:31467", to: "EPSG:25832" };
const between = (min, max) => fc.double({ min, max, noNaN: true });

it("meets one of the AdV's test points both ways, and states its operation", async () => {
  const [gk, utm] = [
    [5346007.854521, 5281010.564511],
    [345930.907036, 5279345.459525],
  ];
  const transformer = await createTransformer({ from: "EPSG:31469", to: "EPSG:25833" });
  expect(distance(transformer.forward(gk), utm)).toBeLessThan(1e-4);
  expect(distance(transformer.inverse(utm), gk)).toBeLessThan(1e-4);
  expect(transformer.operation).toMatchObject({ code: "EPSG:15948", accuracy: 0.9 });
});

it("gives the same numbers in place as one by one, however many points there are, and comes back", async () => {
  const transformer = await createTransformer(GERMAN);
  const point = fc.tuple(between(3.4e6, 3.7e6), between(5.3e6, 6e6));
  const property = fc.property(fc.array(point, { maxLength: 700, size: "max" }), (points) => {
    const xy = Float64Array.from(points.flat());
    transformer.forwardInPlace(xy);
    expect([...xy]).toEqual(points.flatMap((one) => transformer.forward(one)));
    transformer.inverseInPlace(xy);
    expect(distance([...xy], points.flat())).toBeLessThan(1e-4);
  });
  fc.assert(property, { numRuns: 10 });
});

it("throws for a point that fails and names it, or reports it when asked", async () => {
  const transformer = await createTransformer(GERMAN);
  const points = () => Float64Array.of(3.5e6, 5.5e6, 5.5e6, 3.5e6, NaN, 0, 3.5e6, 5.6e6);
  expect(() => transformer.forwardInPlace(points())).toThrow(/Point 1: The axes look swapped/);
  const [xy, failed] = [points(), []];
  transformer.forwardInPlace(xy, { onError: (index, error) => failed.push(`${index} ${error.code}`) });
  expect(failed).toEqual(["1 swapped-axes", "2 out-of-range"]);
  expect([...xy].map(Number.isNaN)).toEqual([false, false, true, true, true, true, false, false]);
});

it("refuses what is no point", async () => {
  const { forward, forwardInPlace } = await createTransformer(GERMAN);
  for (const point of [[1], [NaN, 1], ["3500000", 5.5e6]]) expect(() => forward(point)).toThrow(/is not a point/);
  for (const xy of [[1, 2], new Float32Array(2), new Float64Array(3)])
    expect(() => forwardInPlace(xy)).toThrow(/Float64Array/);
});

it("chooses by a sample where there is one, and counts points outside the operation's area", async () => {
  const transformer = await createTransformer({ from: "EPSG:4230", to: "EPSG:4326", sample: [[29, 39]] });
  transformer.forwardInPlace(Float64Array.of(29, 39, 22, 39, 22, 40));
  expect(transformer.operation.code).toBe("EPSG:1784");
  expect(transformer.warnings).toMatchObject([{ code: "outside-operation-area", count: 2 }]);
});

it("needs an epoch for a time-dependent operation, and lets a point bring its own", async () => {
  const frames = { from: "EPSG:7912", to: "EPSG:7931" };
  await expect(createTransformer(frames)).rejects.toMatchObject({ code: "missing-epoch" });
  const [early, late] = await Promise.all([2000, "2020-01-01"].map((epoch) => createTransformer({ ...frames, epoch })));
  expect(early.forward([9, 50, 100, 2020])).toEqual([...late.forward([9, 50, 100]), 2020]);
  expect(early.forward([9, 50, 100])).not.toEqual(late.forward([9, 50, 100]));
});

it("gives each point its own side of 62°N offshore Norway", async () => {
  const by = (operation) => createTransformer({ from: "EPSG:4230", to: "EPSG:4326", operation });
  const [both, north, south] = await Promise.all(["offshore-norway", 1612, "EPSG:8653"].map(by));
  const xy = Float64Array.of(3, 61.9, 3, 62.0002);
  both.forwardInPlace(xy);
  expect([...xy]).toEqual([...south.forward([3, 61.9]), ...north.forward([3, 62.0002])]);
  both.inverseInPlace(xy);
  expect(distance([...xy], [3, 61.9, 3, 62.0002])).toBeLessThan(2e-8);
});

describe("without a sample", () => {
  const codesOf = ({ warnings }: Transformer): string[] => warnings.map(({ code }) => code);
  /** Canada's grid and that of the United States, which both reach over Utah, and differ there. */
  const nad27 = (): TransformerOptions => ({
    from: "EPSG:4267",
    to: "EPSG:4269",
    gridDir: folder({
      "NTv2_0.gsb": evenGrid([-115, 39, -105, 60]),
      "us_noaa_conus.tif": evenGrid([-115, 39, -105, 49], {}, () => [3.2, 7.2]),
    }),
  });
  const [UTAH, ALBERTA] = [
    [-111.9, 40.76],
    [-113.5, 53.5],
  ];

  it.each(["forward", "inverse"] as const)("warns of points that would have had another grid, %s", async (way) => {
    const transformer = await createTransformer(nad27());
    expect(transformer.operation.code).toBe("EPSG:1313");
    transformer[way](ALBERTA);
    expect(codesOf(transformer)).not.toContain("outside-operation-area");
    transformer[way](UTAH);
    const warning = { code: "outside-operation-area", message: expect.stringContaining("EPSG:1241"), count: 1 };
    expect(transformer.warnings).toContainEqual(warning);
  });

  it("refuses them where the accuracy asked for is at stake", async () => {
    const transformer = await createTransformer({ ...nad27(), accuracy: 2 });
    const [xy, failed] = [Float64Array.from([...ALBERTA, ...UTAH]), [] as string[]];
    transformer.forwardInPlace(xy, { onError: (index, { code }) => failed.push(`${index} ${code}`) });
    expect([failed, [...xy].map(Number.isNaN)]).toEqual([["1 accuracy-not-met"], [false, false, true, true]]);
  });

  it("advises a sample for a point off the grid that was chosen", async () => {
    const transformer = await createTransformer(nad27());
    expect(() => transformer.forward([-99.1, 19.4])).toThrow(/off the grid[^]*`sample`/);
  });

  it("warns in Sardinia, and not in Rome", async () => {
    const transformer = await createTransformer({ from: "EPSG:4265", to: "EPSG:4326" });
    transformer.forward([12.5, 41.9]);
    expect(codesOf(transformer)).not.toContain("outside-operation-area");
    transformer.forward([9.11, 39.22]);
    expect(transformer.warnings.at(-1)?.message).toContain("EPSG:1662");
  });

  it("warns that a grid leaves heights alone, once a point has one", async () => {
    const transformer = await createTransformer({ from: "EPSG:4937", to: "EPSG:31467" });
    transformer.forward([9, 51]);
    expect(codesOf(transformer)).toEqual([]);
    transformer.forward([9, 51, 100]);
    transformer.forward([9, 52, 100]);
    expect(codesOf(transformer)).toEqual(["horizontal-only"]);
  });
});

describe("toEpoch", () => {
  const ITRF = { from: "EPSG:7912", to: "EPSG:7912", epoch: 2010, toEpoch: 2020 };

  it("moves a point by its velocity, from its own epoch if it has one", async () => {
    const { forward } = await createTransformer({ ...ITRF, velocity: { north: 0.02, up: 0.01 } });
    // At the equator a degree of latitude is 110,574 m.
    expect(forward([9, 0, 0])).toEqual([9, 0.2 / 110_574, 0.1].map((value) => expect.closeTo(value, 7)));
    expect(forward([9, 0, 0, 2015])[2]).toBeCloseTo(0.05, 6);
  });

  it("gives what the reproject stage does, and comes back", async () => {
    const options = { to: "EPSG:7931", toEpoch: 2020, velocity: { plate: "Eurasia" } };
    const { forward, inverse } = await createTransformer({ ...ITRF, ...options });
    const { points } = await shift(ITRF.from, options, [[9, 50, 100]], { epoch: 2010 });
    expect(metresApart(forward([9, 50, 100]), points[0])).toBeLessThan(1e-6);
    expect(metresApart(inverse(points[0]), [9, 50, 100])).toBeLessThan(1e-6);
  });

  it.each([
    ["missing-velocity", {}],
    ["missing-epoch", { epoch: undefined, velocity: { east: 0.01 } }],
    ["bad-velocity", { velocity: { plate: "Eurasia", east: 0.01 } }],
  ])("is refused with %s", async (code, options) => {
    await expect(createTransformer({ ...ITRF, ...options })).rejects.toMatchObject({ code });
  });
});
