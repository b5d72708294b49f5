import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { stage as datumShift } from "../../../transforms/datum-shift.js";
import { stage as project } from "../../../transforms/project.js";
import { folder } from "../../support/cli.js";
import { metresApart } from "../../support/points.js";
import { feature } from "../../support/stage.js";
import { evenGrid, shift, withoutInstalledGrids } from "../../support/operations.js";

withoutInstalledGrids();

const [DHDN, ETRS89, WGS84] = ["EPSG:4314", "EPSG:4258", "EPSG:4326"];
const SAARLAND = [7, 49.4];
const near = (point, digits = 9) => point.map((value) => expect.closeTo(value, digits));

describe("the choice of an operation", () => {
  it.each([
    ["BeTA2007 for Germany", DHDN, ETRS89, [9, 50], ["EPSG:15948"]],
    ["its twin to WGS 84", DHDN, "EPSG:3857", [9, 50], ["EPSG:15949"]],
    ["the same grid on the way back", ETRS89, "EPSG:31467", [9, 50], ["EPSG:15948"]],
    ["the national set for Denmark", "EPSG:4230", ETRS89, [10, 56], ["EPSG:1626"]],
    ["the set north of 62°N for the Norwegian Sea", "EPSG:4230", WGS84, [6, 66], ["EPSG:1612"]],
    ["no shift from ETRS89, even in the Canaries", ETRS89, WGS84, [-17, 28], ["EPSG:1149"]],
    ["no shift from NAD83", "EPSG:4269", WGS84, [-100, 40], ["EPSG:1188"]],
    ["no shift from GDA94, where one with parameters ties", "EPSG:4283", WGS84, [135, -25], ["EPSG:1150"]],
    ["no way round through MGI", WGS84, ETRS89, [15, 47.2], ["EPSG:1149"]],
    ["no set that holds at one epoch only", WGS84, ETRS89, [5, 54], ["EPSG:1149"]],
    ["one hub between two old datums", DHDN, "EPSG:4312", [12.9, 47.7], ["EPSG:15948", "EPSG:1619"]],
    ["a change of meridian, which is no hub", "EPSG:4805", ETRS89, [29, 47], ["EPSG:3895", "EPSG:1619"]],
    ["the newer of two equal sets", "EPSG:4289", ETRS89, [5, 52], ["EPSG:9281"]],
  ])("takes %s", async (_name, from, to, point, codes) => {
    expect((await shift(from, { to }, [point])).codes).toEqual(codes);
  });

  it("reports the accuracy and the grid", async () => {
    const { plan } = await shift(DHDN, { to: ETRS89 }, [[9, 50]]);
    const grids = [expect.stringMatching(/BETA2007\.gsb$/)];
    expect(plan.operations).toEqual([{ code: "EPSG:15948", name: "DHDN to ETRS89 (8)", accuracy: 0.9, grids }]);
  });

  it("judges coverage on vertices, where the corners of the data's box are outside the grid's", async () => {
    const edges = [
      [3_290_000, 5_660_000],
      [3_920_000, 5_700_000],
      [3_460_000, 6_090_000],
      [3_590_000, 5_245_000],
    ];
    expect(await shift("EPSG:31467", { to: 25832 }, edges)).toMatchObject({ codes: ["EPSG:15948"], rejected: [] });
  });

  it("takes a wider, coarser set when the data needs it", async () => {
    const { codes, warned } = await shift("EPSG:4230", { to: WGS84 }, [
      [29, 39],
      [28, 39],
      [27, 39],
      [25, 39],
      [24, 39],
    ]);
    expect([codes, warned]).toEqual([["EPSG:1133"], ["better-operation-partial"]]);
  });

  it("gives a stray vertex no vote, and warns of it", async () => {
    const turkish = Array.from({ length: 30 }, (_, i) => [29 + i / 100, 39]);
    const { codes, warnings } = await shift("EPSG:4230", { to: WGS84 }, [...turkish, [22, 39]]);
    expect(codes).toEqual(["EPSG:1784"]);
    expect(warnings).toMatchObject([{ code: "outside-operation-area", count: 1 }]);
  });

  it("chooses alike whether two regions follow one another or take turns", async () => {
    const region = (longitude) => Array.from({ length: 200 }, (_, i) => [longitude + i / 1000, 39]);
    const [turkish, greek] = [region(29), region(22)];
    const orders = [[...turkish, ...greek], turkish.flatMap((point, i) => [point, greek[i]])];
    const [inRuns, inTurns] = await Promise.all(orders.map((points) => shift("EPSG:4230", { to: WGS84 }, points)));
    expect(inTurns.codes).toEqual(inRuns.codes);
  });

  it("rejects what lies outside the operation's area when an accuracy is demanded", async () => {
    const turkish = Array.from({ length: 30 }, (_, i) => [29 + i / 100, 39]);
    const { rejected } = await shift("EPSG:4230", { to: WGS84, accuracy: 2 }, [...turkish, [22, 39]]);
    expect(rejected).toMatchObject([{ row: 30, code: "outside-operation-area" }]);
  });

  it("leaves a state's grid alone although it is there, and names it", async () => {
    const gridDirs = [folder({ "SeTa2016.gsb": evenGrid([6, 49, 8, 50]) })];
    const { codes, said } = await shift(DHDN, { to: ETRS89 }, [SAARLAND], { gridDirs });
    expect([codes, said]).toEqual([["EPSG:15948"], [expect.stringMatching(/Regional grids.*EPSG:9310.*SeTa2016/)]]);
    const asked = await shift(DHDN, { to: ETRS89, operation: 9310 }, [SAARLAND], { gridDirs });
    expect(asked.points).toEqual([near([7.001, 49.402])]);
  });

  it("names the better national grid that is missing, and uses it once it is there", async () => {
    const without = await shift("EPSG:4277", { to: WGS84 }, [[-1, 52]]);
    expect(without.codes).toEqual(["EPSG:1314"]);
    expect(without.warnings).toEqual([{ code: "better-grid-missing", message: expect.stringContaining("OSTN15") }]);
    const gridDirs = [folder({ "OSTN15_NTv2_OSGBtoETRS.gsb": evenGrid([-2, 51, 0, 53]) })];
    expect(await shift("EPSG:4277", { to: WGS84 }, [[-1, 52]], { gridDirs })).toMatchObject({
      codes: ["EPSG:7710"],
      warnings: [],
    });
  });

  it("names the grids of both countries whose boxes hold the data", async () => {
    const { warnings } = await shift("EPSG:4267", { to: "EPSG:4269" }, [[-100, 41]]);
    expect(warnings.map(({ message }) => message).join()).toMatch(/us_noaa.*conus\.tif.*ca_nrc_ntv2_0\.tif/);
  });

  it("goes on without a shift only when allowed, and says so", async () => {
    const { points, warned, plan } = await shift(DHDN, { to: ETRS89, allowBallpark: true }, [[2, 49]]);
    expect([points, warned, plan.operations[0].accuracy]).toEqual([[near([2, 49])], ["ballpark"], null]);
  });

  it.each([
    ["EPSG:1776", ETRS89, ["EPSG:1776"]],
    [1776, WGS84, ["EPSG:1776", "EPSG:1149"]],
    ["urn:ogc:def:coordinateOperation:EPSG::1777", "EPSG:25832", ["EPSG:1777", "EPSG:1149"]],
    ["EPSG:1777 + EPSG:1149", ETRS89, ["EPSG:1777", "EPSG:1149"]],
  ])("uses the operation %s when asked", async (operation, to, codes) => {
    expect((await shift(DHDN, { to, operation }, [[9, 50]])).codes).toEqual(codes);
  });
});

describe("a grid file", () => {
  const withGrid = (header, from, options, point = [9, 50]) => {
    const baseDir = folder({ "own.gsb": evenGrid([8, 49, 10, 51], header) });
    return shift(from, { grid: "own.gsb", ...options }, [point], { baseDir });
  };
  const GERMAN = { from: "DHDN90", to: "ETRS89" };

  it("runs between the datums of its header, both ways and on to WGS 84", async () => {
    expect((await withGrid(GERMAN, DHDN, { to: ETRS89 })).points).toEqual([near([9.001, 50.002])]);
    expect((await withGrid(GERMAN, DHDN, { to: WGS84 })).points).toEqual([near([9.001, 50.002])]);
    expect((await withGrid(GERMAN, WGS84, { to: DHDN })).points).toEqual([near([8.999, 49.998])]);
  });

  it("runs from source to target where nothing tells, and says so; gridInverse turns it round", async () => {
    const { points, said } = await withGrid({}, ETRS89, { to: DHDN });
    expect([points, said]).toEqual([[near([9.001, 50.002])], [expect.stringContaining("from ETRS89 to DHDN")]]);
    expect((await withGrid({}, ETRS89, { to: DHDN, gridInverse: true })).points).toEqual([near([8.999, 49.998])]);
  });

  it("is turned against its header only with a warning", async () => {
    const { points, warned } = await withGrid(GERMAN, DHDN, { to: ETRS89, gridInverse: true });
    expect([points, warned]).toEqual([[near([8.999, 49.998])], ["grid-direction"]]);
  });

  it("is refused between other datums than its own", async () => {
    await expect(withGrid(GERMAN, WGS84, { to: ETRS89 })).rejects.toMatchObject({ code: "operation-does-not-fit" });
  });

  it("stands in for the TOWGS84 of an unrecognised datum", async () => {
    const crs = "+proj=longlat +ellps=bessel +towgs84=1,2,3";
    expect((await withGrid(GERMAN, crs, { to: ETRS89 })).points).toEqual([near([9.001, 50.002])]);
  });

  it("takes the registry's code and direction by its name", async () => {
    const grid = join(folder({ "ntf_r93.gsb": evenGrid([1, 46, 3, 48]) }), "ntf_r93.gsb");
    const { points, codes } = await shift("EPSG:4275", { to: "EPSG:4171", grid }, [[2, 47]]);
    expect([points, codes]).toEqual([[near([2.001, 47.002])], ["EPSG:15958"]]);
  });

  it("rejects a whole feature for one vertex off it, and leaves the others", async () => {
    const line = feature({
      type: "LineString",
      coordinates: [
        [9, 50],
        [11, 50],
        [9, 50.5],
      ],
    });
    const baseDir = folder({ "own.gsb": evenGrid([8, 49, 10, 51], GERMAN) });
    const { points, rejected } = await shift(DHDN, { to: ETRS89, grid: "own.gsb" }, [line, feature(null), [9, 50]], {
      baseDir,
    });
    expect([points, rejected]).toMatchObject([[undefined, near([9.001, 50.002])], [{ row: 0, code: "off-grid" }]]);
  });
});

describe("an unrecognised datum", () => {
  it("goes by its TOWGS84, which is EPSG:1133 here but for a millimetre", async () => {
    const own = await shift("+proj=longlat +ellps=intl +towgs84=-87.001,-98,-121", { to: ETRS89 }, [[9, 50]]);
    const listed = await shift("EPSG:4230", { to: WGS84, operation: 1133 }, [[9, 50]]);
    expect(own.plan.operations[0]).toMatchObject({
      code: null,
      accuracy: null,
      name: expect.stringContaining("TOWGS84"),
    });
    expect(metresApart(own.points[0], listed.points[0])).toBeLessThan(0.001);
  });

  it("can still be projected on itself", async () => {
    const { points } = await shift("+proj=longlat +ellps=bessel", { to: "utm" }, [[9, 0]]);
    expect(points).toEqual([near([500_000, 0], 6)]);
  });
});

describe("to: utm", () => {
  it.each([
    [WGS84, [9, 50], "EPSG:32632"],
    [WGS84, [5, 60], "EPSG:32632"],
    [WGS84, [10, 78], "EPSG:32633"],
    [WGS84, [151, -34], "EPSG:32756"],
    [DHDN, [13, 52], "EPSG:25833"],
    ["EPSG:4269", [-100, 40], "EPSG:26914"],
  ])("takes %s at %j to %s, and says so", async (from, point, code) => {
    const { layer, said } = await shift(from, { to: "utm" }, [point]);
    expect([layer.crs.id, said[0]]).toEqual([code, expect.stringContaining(code)]);
  });

  it("finds the middle of data across the antimeridian", async () => {
    const { layer } = await shift(WGS84, { to: "UTM" }, [
      [177, -17],
      [-179.5, -17],
    ]);
    expect(layer.crs.id).toBe("EPSG:32760");
  });
});

describe("areas of use", () => {
  it("are soft: Norway's zone 33 at 31°E passes with a counted warning", async () => {
    const { rejected, warnings } = await shift(ETRS89, { to: 25833 }, [
      [31, 70],
      [30, 70],
      [15, 70],
    ]);
    expect([rejected, warnings]).toMatchObject([[], [{ code: "outside-area", count: 2 }]]);
  });

  it("reach a custom system by its zone prefix", async () => {
    const crs = "+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +towgs84=582,105,415";
    const { rejected } = await shift(crs, { to: WGS84 }, [
      [3.5e6, 5.5e6],
      [5.5e6, 3.5e6],
      [4.5e6, 5.5e6],
    ]);
    expect(rejected.map(({ code }) => code)).toEqual(["swapped-axes", "wrong-zone"]);
  });

  it("give no diagnosis for a point that is in its place, although its mirror image is too", async () => {
    const job = shift("+proj=tmerc +lon_0=127 +lat_0=38 +x_0=200000 +y_0=500000 +ellps=bessel", { to: WGS84 }, [
      [209_921, 450_900],
    ]);
    await expect(job).rejects.toMatchObject({ code: "unknown-datum" });
  });

  it("do not apply without areaCheck", async () => {
    expect(await shift(WGS84, { to: 25832, areaCheck: false }, [[50, 9]])).toMatchObject({
      rejected: [],
      warnings: [],
    });
  });

  it("leave coordinates exactly as they are when the system stays", async () => {
    const point = [500_000.123456789, 5_500_000.987654321];
    const { points, layer } = await shift("EPSG:25832", { to: 25832 }, [point]);
    expect([points, layer.changed.xy]).toEqual([[point], false]);
  });
});

describe("Web Mercator", () => {
  const EDGE = Math.PI * 6378137;

  it("clips Antarctica to its square, and counts it", async () => {
    const ring = [
      [-180, -90],
      [180, -90],
      [180, -70],
      [0, -70],
      [-180, -70],
      [-180, -90],
    ];
    const { points, warnings } = await shift(WGS84, { to: 3857 }, [feature({ type: "Polygon", coordinates: [ring] })]);
    expect(Math.min(...points[0][0].map(([, y]) => y))).toBeCloseTo(-EDGE, 3);
    expect(warnings).toMatchObject([{ code: "mercator-clipped", count: 1 }]);
  });

  it("diagnoses metres before it would clip them away", async () => {
    const { rejected, filtered, warnings } = await shift(WGS84, { to: 3857 }, [
      [3_500_000, 5_500_000],
      [180, 0],
    ]);
    expect([rejected, filtered, warnings]).toMatchObject([[{ code: "metres-as-degrees" }], [], []]);
  });
});

describe("the narrower stages", () => {
  it("datum-shift, then project, is reproject", async () => {
    const point = [3_500_000, 5_500_000];
    const shifted = await shift("EPSG:31467", { to: "ETRS89" }, [point], { stage: datumShift });
    const projected = await shift(shifted.layer.crs, { to: 25832 }, shifted.points, { stage: project });
    expect(shifted.layer.crs.id).toBe(ETRS89);
    expect(projected.points).toEqual([near((await shift("EPSG:31467", { to: 25832 }, [point])).points[0], 6)]);
  });

  it("project changes the prime meridian, which EPSG counts as another datum", async () => {
    const { points } = await shift("EPSG:4805", { to: 4312 }, [[31, 47]], { stage: project });
    expect(points).toEqual([near([31 - 17 - 2 / 3, 47])]);
  });
});

it.each([
  ["+proj=utm +zone=32 +ellps=GRS80", [500_000, 5_500_000], "EPSG:25832"],
  ["+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel", [3_500_000, 5_500_000], "EPSG:31467"],
  [
    "+proj=tmerc +lat_0=38 +lon_0=127.0028902777778 +x_0=200000 +y_0=500000 +ellps=bessel",
    [200_000, 450_000],
    "EPSG:5174",
  ],
])("refuses %s for want of a datum, and offers the systems that it may be", async (crs, point, code) => {
  const error = await shift(crs, { to: "EPSG:4326" }, [point]).catch((thrown) => thrown);
  expect(error.code).toBe("unknown-datum");
  expect(error.fault.remedy).toContain(code);
});
