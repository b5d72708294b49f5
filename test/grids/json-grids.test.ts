import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it, test } from "vitest";
import { DatumflowError } from "../../src/features/errors.js";
import { timeFactor } from "../../src/geodesy/datums/deformation.js";
import { openGrid } from "../../src/grids/open.js";
import { folder } from "../support/cli.js";
import { fuzz } from "../support/fuzz.js";
import { deformationModel, newYear, triangulation } from "../support/json-grids.js";
import { through } from "../support/points.js";

const open = (content) => openGrid(join(folder({ "a.json": JSON.stringify(content) }), "a.json"));

/** Only the centre moves: by 4 east and 2 up. */
const TENT = triangulation(
  [0, 0, 100, 100],
  ["target_x", "target_y", "offset_z"],
  (x, y, k) => (k === 4 ? [x + 4, y, 2] : [x, y, 0]),
  {
    transformed_components: ["horizontal", "vertical"],
  },
);
const STAIRS = {
  before_first: "zero",
  after_last: "linear",
  model: [2000, 2010].map((year, k) => ({ epoch: newYear(year), scale_factor: 1 + k })),
};
const DECAY = {
  reference_epoch: newYear(2000),
  end_epoch: newYear(2004),
  relaxation_constant: 2,
  before_scale_factor: -1,
  initial_scale_factor: 1,
  final_scale_factor: 3,
};
const MODEL = deformationModel(
  [165, -48, 180, -32],
  [
    ["../a.tif", "3d", "piecewise", STAIRS],
    ["b.tif", "vertical", "exponential", DECAY],
    ["c.tif", "horizontal", "reverse_step", { step_epoch: "2001-07-02T12:00:00Z" }],
  ],
);

describe("a triangulation", () => {
  it("is linear in each triangle, both ways, up to its outer edge", async () => {
    const grid = await open(TENT);
    expect(through(grid, [50, 25, 10])).toEqual([52, 25, 11]);
    expect(through(grid, [52, 25, 11], "inverse")).toEqual([50, 25, 10].map((value) => expect.closeTo(value, 9)));
    expect(through(grid, [100, 100])).toEqual([100, 100, 0]);
    expect(through(grid, [50, -25])[0]).toBeNaN();
  });

  it("extends the nearest triangle if the file says so", async () => {
    expect(through(await open({ ...TENT, fallback_strategy: "nearest_side" }), [50, -25])).toEqual([48, -25, -1]);
  });

  it("indexes many triangles that each span the whole area", async () => {
    const grid = await open({ ...TENT, triangles: Array.from({ length: 20_000 }, () => [0, 1, 2]) });
    expect(through(grid, [90, 10])).toEqual([90, 10, 0].map((value) => expect.closeTo(value, 9)));
  });
});

it("reads a model's functions of time, and no folder of its grids", async () => {
  const { components } = await open(MODEL);
  const factors = (k, years) => years.map((year) => timeFactor(components[k].time, year));
  expect(factors(0, [1999, 2005, 2020])).toEqual([0, 1.5, 3]);
  expect(factors(1, [1999, 2000, 2030])).toEqual([-1, 1, expect.closeTo(3 - 2 / Math.E ** 2, 12)]);
  expect(factors(2, [2001.499, 2001.5])).toEqual([-1, 0]);
  expect(components[0].file).toBe("a.tif");
});

it.each([
  [{ ...TENT, triangles: [[0, 1, 5]] }, "a vertex that does not exist"],
  [{ ...TENT, vertices: [[0, "0", 0, 0, 0]] }, "vertices[0] is not a list of 5 numbers"],
  [{ ...TENT, format_version: "2.0" }, "format_version"],
  [{ type: "FeatureCollection" }, "neither a triangulation nor"],
  [{ ...MODEL, time_extent: { first: "2000", last: newYear(2050) } }, "time_extent.first is not a time"],
  [{ ...MODEL, components: Array(1001).fill(MODEL.components[0]) }, "more than 1000 entries"],
  [deformationModel([15e5, 54e5, 16e5, 55e5], []), "not in degrees"],
])("refuses a file with its fault (%#)", async (content, words) => {
  await expect(open(content)).rejects.toThrow(words);
});

const placesIn = (value, path = []) =>
  typeof value === "object"
    ? Object.entries(value).flatMap(([key, inner]) => [[...path, key], ...placesIn(inner, [...path, key])])
    : [];

test.each([
  ["triangulation", TENT],
  ["model", MODEL],
])("a damaged %s gives numbers, NaN or an error of ours", async (_name, seed) => {
  const path = join(folder(), "a.json");
  const value = fc.oneof(
    fc.integer({ min: -1, max: 6 }),
    fc.double(),
    fc.jsonValue({ maxDepth: 1 }),
    fc.constant(undefined),
  );
  const changes = fc.array(fc.tuple(fc.constantFrom(...placesIn(seed)), value), { maxLength: 2 });
  let padding = 0;
  await fuzz([changes, fc.option(fc.nat(1500), { freq: 2, nil: undefined })], async (edits, end) => {
    const content = structuredClone(seed);
    for (const [place, replacement] of edits) {
      const owner = place.slice(0, -1).reduce((inner, key) => inner?.[key], content);
      if (owner instanceof Object) owner[place.at(-1)] = replacement;
    }
    // The size differs each time, so that no result comes from the cache of open grids.
    writeFileSync(
      path,
      JSON.stringify(content)
        .slice(0, end)
        .padEnd(5000 + (padding++ % 1000)),
    );
    const outcome = await openGrid(path)
      .then((grid) =>
        grid.kind === "triangulation"
          ? [...through(grid, [50, 25]), ...through(grid, [50, 25], "inverse")]
          : grid.components.map(({ time }) => timeFactor(time, 2003)),
      )
      .catch((error) => error);
    if (Array.isArray(outcome)) expect(outcome.map(Math.abs)).not.toContain(Infinity);
    else expect(outcome).toBeInstanceOf(DatumflowError);
    return Array.isArray(outcome) ? "accepted" : "refused";
  });
});
