// Own parameters, offshore Norway, epochs and check points. Figures are those of test/reference/datums.json.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { stage } from "../../transforms/datum-shift.js";
import { distance, metresApart } from "../support/points.js";
import { feature, pointFeature } from "../support/stage.js";
import { shift, withoutInstalledGrids } from "../support/operations.js";

withoutInstalledGrids();

const { cases } = JSON.parse(readFileSync(new URL("../reference/datums.json", import.meta.url), "utf8"));
const caseOf = (id) => cases.find((entry) => entry.id === id);
const xyz = ({ x, y, z }) => [x, y, z];
const place = ({ lon, lat }) => [lon, lat];
const geocentric = (ellipsoid) => `+proj=geocent +ellps=${ellipsoid}`;
const run = (from, options, points, context = {}) => shift(from, options, points, { stage, ...context });

describe("own parameters", () => {
  const MGI = { translation: [-575, -93, -466], rotation: [5.1, 1.6, 5.2], scale: -2.5, scaleUnit: "ppm" };
  const ARCSEC = { ...MGI, convention: "coordinate-frame", rotationUnit: "arcsec" };
  const MAS = { ...MGI, convention: "position-vector", rotation: [-5100, -1600, -5200], rotationUnit: "mas" };
  const PIVOT = { translation: [-596.7034, -86.1276, -469.586], pivot: [4208693.6791, 993261.9231, 4669593.5293] };

  it.each([
    ["primer-ex2-itrf-to-mgi", ARCSEC],
    ["primer-ex2-itrf-to-mgi", MAS],
    ["primer-ex2-true-inverse", { ...ARCSEC, inverse: true }],
    ["primer-full-rotation-mgi", { ...ARCSEC, fullRotation: true }],
    ["norway-molodensky-badekas", { ...ARCSEC, ...PIVOT }],
  ])("give %s", async (id, helmert) => {
    const { input, expected, tolerance } = caseOf(id);
    const { points } = await run(geocentric("GRS80"), { to: geocentric("bessel"), helmert }, [xyz(input)]);
    expect(distance(points[0], xyz(expected))).toBeLessThan(tolerance.m);
  });

  it.each([
    ["norway-molodensky-standard", { molodensky: { translation: [-87, -98, -121] } }],
    ["norway-molodensky-abridged", { molodensky: { translation: [-87, -98, -121], abridged: true } }],
    ["norway-geographic-offset", { offset: { longitude: -6.07, latitude: -1.96, unit: "arcsec", height: 40 } }],
  ])("give %s", async (id, own) => {
    const { input, expected } = caseOf(id);
    const { points } = await run("EPSG:4230", { to: 4979, ...own }, [[...place(input), input.h]]);
    expect(metresApart(points[0], [...place(expected), expected.h])).toBeLessThan(1e-4);
  });

  it.each([
    [{ ...MGI, rotationUnit: "arcsec" }, /convention/],
    [{ ...MGI, convention: "position-vector" }, /rotationUnit/],
    [{ scale: 1 }, /scaleUnit/],
    [{ rates: { translation: [1, 0, 0] } }, /referenceEpoch/],
  ])("are refused when something is left to guess: %j", async (helmert, message) => {
    await expect(run("EPSG:4258", { to: 4312, helmert }, [[15, 47]])).rejects.toThrow(message);
  });
});

describe("an epoch for each feature", () => {
  const stations = ["kansas-1997", "california-2002", "kansas-2020", "alaska-2010"].map((id) => caseOf(`nad83-${id}`));
  const features = stations.map(({ input }) => pointFeature(xyz(input), { seen: input.epoch }));
  const context = { epoch: { field: "seen" } };
  const [ITRF2000, CORS96] = ["EPSG:4919", "EPSG:6781"];
  const helmert = {
    convention: "coordinate-frame",
    translation: [995.6, -1901.3, -521.5],
    rotation: [25.915, 9.426, 11.599],
    scale: 0.62,
    rates: { translation: [0.7, -0.7, 0.5], rotation: [0.067, -0.757, -0.051], scale: -0.18 },
    referenceEpoch: 1997,
    translationUnit: "mm",
    rotationUnit: "mas",
    scaleUnit: "ppb",
  };

  it.each([
    ["the registry's set", {}],
    ["14 own parameters", { helmert }],
  ])("is mixed freely under %s", async (_name, own) => {
    const { points, warnings } = await run(ITRF2000, { to: CORS96, ...own }, features, context);
    stations.forEach(({ expected }, i) => expect(distance(points[i], xyz(expected))).toBeLessThan(1e-5));
    expect(warnings).toEqual([]);
  });

  it("rejects the feature when it is missing or unreadable, unless it has no geometry", async () => {
    const at = (seen) => pointFeature(xyz(stations[0].input), { seen });
    const mixed = [at("1997-01-01"), at(null), at("spring"), at(0), feature(null)];
    const { points, rejected } = await run(ITRF2000, { to: CORS96 }, mixed, context);
    expect(distance(points[0], xyz(stations[0].expected))).toBeLessThan(1e-5);
    expect(rejected.map(({ row, code }) => `${row} ${code}`)).toEqual([
      "1 missing-epoch",
      "2 bad-epoch",
      "3 bad-epoch",
    ]);
  });

  it("moves every vertex of a line by the feature's velocity, over many blocks", async () => {
    const coordinates = Array.from({ length: 600 }, (_, i) => [9 + i / 1000, 50, 100]);
    const line = feature({ type: "LineString", coordinates }, { seen: 2000, e: 0, n: 0, u: 0.01 });
    const velocity = { fields: { east: "e", north: "n", up: "u" } };
    const { points, layer } = await run("EPSG:7912", { toEpoch: 2010, velocity }, [line], context);
    expect(points[0].map(([, , height]) => height)).toEqual(coordinates.map(() => expect.closeTo(100.1, 5)));
    expect(layer.epoch).toBe(2010);
  });
});

describe("frames", () => {
  const epoch = 2024.5;

  it.each([
    ["EPSG:9000", "EPSG:25832", [9, 50], ["EPSG:8405", null], "ETRF2000"],
    ["EPSG:9019", "EPSG:4258", [9, 50], ["EPSG:9032", "EPSG:8405", null], "ETRF2000"],
    ["EPSG:9990", "EPSG:7844", [135, -25], ["EPSG:9991", "EPSG:8049"], "ITRF2014"],
    ["EPSG:9014", "EPSG:6318", [-100, 40], ["EPSG:9031", "EPSG:7807"], "ITRF2008"],
    ["EPSG:9000", "EPSG:31467", [9, 50], ["EPSG:8405", null, "EPSG:15948"], "ETRF2000 and ETRS89"],
  ])("lead from %s to %s, and the hub is named", async (from, to, point, expected, hub) => {
    const { codes, said, warnings } = await shift(from, { to }, [point], { epoch });
    expect([codes, said.at(-1), warnings]).toEqual([expected, expect.stringContaining(hub), []]);
  });

  it("reach plain WGS 84 unchanged, where an epoch has no effect", async () => {
    const { points, plan, warned } = await shift("EPSG:9000", { to: 4326 }, [[9, 50]], { epoch });
    expect(metresApart(points[0], [9, 50])).toBeLessThan(1e-8);
    expect([plan.operations[0].accuracy, warned]).toEqual([2, ["epoch-without-effect"]]);
  });
});

describe("offshore Norway", () => {
  const options = { to: 4326, operation: "offshore-norway" };
  const printed = cases.filter(({ id }) => /^norway-(north-sea-formulae|north-of-62)-/.test(id));

  it("meets the printed tables on both sides of 62°N in one batch, and comes back", async () => {
    const own = printed.filter(({ id, input }) => id.includes("north-of") === input.lat >= 62);
    const { points } = await run(
      "EPSG:4230",
      options,
      own.map(({ input }) => place(input)),
    );
    const back = await run("EPSG:4326", { ...options, to: 4230 }, points);
    expect(own.length).toBeGreaterThan(15);
    own.forEach(({ input, expected, tolerance }, i) => {
      place(expected).forEach((angle, axis) => expect(Math.abs(points[i][axis] - angle)).toBeLessThan(tolerance.deg));
      // On the parallel itself, a rounding decides the side of the way back.
      if (input.lat !== 62) expect(metresApart(back.points[i], place(input))).toBeLessThan(0.002);
    });
  });

  it("gives a feature that crosses 62°N one route, and reports it", async () => {
    const coordinates = [
      [3, 61.5],
      [3, 62.1],
    ];
    const line = feature({ type: "LineString", coordinates });
    const { points, warnings } = await run("EPSG:4230", options, [line]);
    const south = await run("EPSG:4230", { to: 4326, operation: "north-sea-formulae" }, [line]);
    const north = await run("EPSG:4230", options, [coordinates[1]]);
    expect([points, south.codes]).toEqual([south.points, ["EPSG:8653"]]);
    expect(metresApart(points[0][1], north.points[0])).toBeGreaterThan(3);
    expect(warnings).toMatchObject([{ code: "crosses-route-boundary", count: 1 }]);
  });
});

describe("check points", () => {
  // One of the AdV's test points for BeTA2007.
  const known = {
    name: "AdV",
    source: [7.483333333333, 53.5],
    target: [7.482506019176, 53.498461143331],
    tolerance: 0.001,
  };

  it("are run while planning", async () => {
    const { said } = await shift("EPSG:4314", { to: 4258, checkpoints: [known] }, [[7.5, 53.5]]);
    expect(said).toEqual(["Check points: 1 met, the worst by 0.0000 m."]);
  });

  it("stop a job that takes another operation", async () => {
    const job = shift("EPSG:4314", { to: 4258, operation: 1776, checkpoints: [known] }, [[7.5, 53.5]]);
    await expect(job).rejects.toThrow(/Check point AdV is missed by \d\.\d+ m/);
  });
});
