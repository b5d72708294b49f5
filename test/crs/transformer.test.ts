import fc from "fast-check";
import { expect, it } from "vitest";
import { createTransformer } from "../../src/crs/transformer.js";
import { distance } from "../support/points.js";
import { withoutInstalledGrids } from "../support/operations.js";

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
