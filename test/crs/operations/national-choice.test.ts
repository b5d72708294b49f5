// Places where boxes of operations overlap. The expected positions are PROJ 9.8's, by the operation named.
import { describe, expect, it } from "vitest";
import { sameCrs } from "../../../src/crs/compare.js";
import { explanationOf } from "../../../src/crs/operations/explanation.js";
import { planTransformation } from "../../../src/crs/operations/plan.js";
import { parseCrs } from "../../../src/crs/parse.js";
import { metresApart } from "../../support/points.js";
import { shift, withoutInstalledGrids } from "../../support/operations.js";

withoutInstalledGrids();

const [ETRS89, WGS84] = ["EPSG:4258", "EPSG:4326"];
const SKOPJE = [7535600, 4651000];
const SARDINIA = [1509526.71, 4341201.78];

describe("a tie", () => {
  it("goes to the smaller area: Sardinia's set, not the mainland's", async () => {
    const { codes, points } = await shift("EPSG:3003", { to: WGS84 }, [SARDINIA]);
    expect(codes).toEqual(["EPSG:1662"]);
    expect(metresApart(points[0], [9.10999999, 39.220000004])).toBeLessThan(0.001);
  });

  it("goes to IGN's value of the Paris meridian", async () => {
    const { codes, points, warnings } = await shift("EPSG:27572", { to: ETRS89 }, [[600990.89, 2427961.51]]);
    expect(codes).toEqual(["EPSG:1763", "EPSG:1651"]);
    expect(metresApart(points[0], [2.349999972, 48.849999986])).toBeLessThan(0.001);
    expect(JSON.stringify(warnings)).not.toContain("EPSG:1764");
  });
});

describe("operations check one another", () => {
  it("and outvote the faulty set for Kosovo in Skopje", async () => {
    const { points, warnings } = await shift("EPSG:6316", { to: WGS84 }, [SKOPJE]);
    expect(metresApart(points[0], [21.424421, 42.002234])).toBeLessThan(2);
    expect(warnings).toEqual([{ code: "operation-outvoted", message: expect.stringMatching(/EPSG:9143.* 16\d\d m/) }]);
  });

  it.each([
    ["after a change of meridian", "EPSG:4805", WGS84, [38.8, 42.6]],
    ["on the way to a third datum", "EPSG:3906", "EPSG:4230", [21.16, 42.66]],
    ["on the way back", WGS84, "EPSG:3906", [21.16, 42.66]],
  ])("also %s", async (_name, from, to, point) => {
    const { codes, warned } = await shift(from, { to }, [point]);
    expect(warned).toContain("operation-outvoted");
    expect(String(codes)).not.toMatch(/914[23]/);
  });

  it("unless it is asked for", async () => {
    const { points, warned } = await shift("EPSG:6316", { to: WGS84, operation: 9143 }, [SKOPJE]);
    expect(metresApart(points[0], [21.443893597, 42.000661273])).toBeLessThan(0.001);
    expect(warned).toEqual([]);
  });

  it("and an accuracy that only the outvoted one states is not met", async () => {
    const run = shift("EPSG:6316", { to: WGS84, accuracy: 1 }, [SKOPJE]);
    await expect(run).rejects.toMatchObject({ code: "accuracy-not-met" });
  });

  it("and give the distance where one stands against one", async () => {
    const { codes, warnings } = await shift("EPSG:4727", { to: WGS84 }, [[-177.37, 28.21]]);
    expect(codes).toEqual(["EPSG:15818"]);
    expect(warnings).toEqual([{ code: "operations-disagree", message: expect.stringMatching(/108\d m.*EPSG:15817/) }]);
  });

  it.each([
    ["Madrid", "EPSG:4230", [-3.7, 40.4]],
    ["Vienna", "EPSG:4312", [16.37, 48.2]],
    ["Rome", "EPSG:4265", [12.5, 41.9]],
    ["Warsaw", "EPSG:4179", [21, 52.2]],
    ["Tokyo", "EPSG:4301", [139.7, 35.7]],
    ["Denver", "EPSG:4267", [-105, 39.7]],
  ])("and say nothing in %s", async (_place, from, point) => {
    const { warned } = await shift(from, { to: WGS84 }, [point]);
    expect(warned.filter((code: string) => code.startsWith("operation"))).toEqual([]);
  });

  it("and explain gives each one's distance", async () => {
    const plan = await planTransformation(
      parseCrs("EPSG:3003"),
      parseCrs(WGS84),
      {},
      {
        gridDirs: [],
        epoch: undefined,
        vertices: async () => Float64Array.of(...SARDINIA, 0, NaN),
        hasZ: async () => false,
        warn: () => undefined,
        say: () => undefined,
      },
    );
    const { alternatives } = await explanationOf(plan, []);
    expect(alternatives.find(({ code }) => code === "EPSG:1660")?.distance).toBeCloseTo(6.32, 1);
    expect(alternatives.filter(({ name }) => /EUREF-FIN to WGS 84/.test(name))).toEqual([]);
    const lacking = alternatives.filter(({ obstacle }) => obstacle === "missing-grid");
    expect(new Set(lacking.map(({ distance }) => distance))).toEqual(new Set([undefined]));
  });
});

describe("S-JTSK without its grids", () => {
  // By the Czech table and the Slovak grid.
  it.each([
    ["Ostrava", [-472274.35, -1102038.96], [18.260000474, 49.830003559]],
    ["Žilina", [-443000, -1172000], [18.742854252, 49.224848183]],
  ])("states an accuracy that holds in %s", async (_place, point, truth) => {
    const { points, plan } = await shift("EPSG:5514", { to: ETRS89 }, [point]);
    const stated = plan.operations.reduce((sum: number, { accuracy }: { accuracy: number }) => sum + accuracy, 0);
    expect(metresApart(points[0], truth)).toBeLessThan(stated);
    await expect(shift("EPSG:5514", { to: ETRS89, accuracy: 0.01 }, [point])).rejects.toMatchObject({
      code: "accuracy-not-met",
    });
  });
});

describe("datums that EPSG 12 added", () => {
  it.each([
    ["EPSG:3067", "EPSG:25835", [385000, 6672000]],
    ["EPSG:11022", "EPSG:25832", [598000, 6643000]],
  ])("%s stays the same system as %s", async (from, to, point) => {
    expect(sameCrs(parseCrs(from), parseCrs(to))).toBe(true);
    expect(await shift(from, { to, accuracy: 0.01 }, [point])).toMatchObject({ points: [point], warned: [] });
  });

  it.each([
    ["KKJ", "EPSG:4123", ETRS89, [25, 62], "EPSG:10098"],
    ["KKJ, on to Sweden's frame,", "EPSG:4123", "EPSG:4619", [22, 63], "EPSG:10098"],
    ["NGO 1948", "EPSG:4273", ETRS89, [10, 61], "EPSG:1653"],
    ["NATRF2022", "EPSG:10968", WGS84, [-100, 40], "EPSG:10969"],
  ])("%s keeps its own operation", async (_name, from, to, point, code) => {
    expect((await shift(from, { to }, [point])).codes).toContain(code);
  });

  it("an older text of a Norwegian zone is still that zone", () => {
    const warned: string[] = [];
    const text = `PROJCS["ETRS89 / NTM zone 10",GEOGCS["ETRS89",DATUM["D_ETRS_1989",SPHEROID["GRS_1980",6378137,298.257222101]],
      PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],
      PARAMETER["False_Easting",100000],PARAMETER["False_Northing",1000000],PARAMETER["Central_Meridian",10.5],
      PARAMETER["Scale_Factor",1],PARAMETER["Latitude_Of_Origin",58],UNIT["Meter",1]]`;
    expect([parseCrs(text, { warn: (code) => void warned.push(code) }).id, warned]).toEqual(["EPSG:5110", []]);
  });

  it("Bonaire's rotations are coordinate-frame ones of the full matrix", async () => {
    const { points } = await shift("EPSG:10758", { to: WGS84, operation: 10769 }, [[-68.25, 12.15]]);
    expect(metresApart(points[0], [-68.2499982673, 12.1500000439])).toBeLessThan(1e-4);
  });
});
