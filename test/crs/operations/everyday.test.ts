import { describe, expect, it } from "vitest";
import { createTransformer } from "../../../src/crs/transformer.js";
import { stage as groundDistance } from "../../../transforms/ground-distance.js";
import { stage as ldpRescale } from "../../../transforms/ldp-rescale.js";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";
import { pointFeature, runStage } from "../../support/stage.js";
import { shift, withoutInstalledGrids } from "../../support/operations.js";

withoutInstalledGrids();

const WGS84 = "EPSG:4326";
const DELHI = [77, 28];
const EUROPE = [
  [9, 50],
  [-4, 40],
  [12, 42],
  [25, 60],
];
const OVERSEAS = [
  [-74, 41],
  [-118, 34],
  [-58, -34],
  [151, -34],
  [140, 36],
  [104, 1],
  [-99, 19],
  [116, 40],
];

describe("data from all over the world", () => {
  it.each(["EPSG:3035", "EPSG:4258", "EPSG:3031"])(
    "goes to %s with a warning, and is not taken as swapped",
    async (to) => {
      const all = [...EUROPE, DELHI, ...OVERSEAS, [-47, -16]];
      const { points, rejected, warned } = await shift(WGS84, { to }, all);
      expect([points.length, rejected.length]).toEqual([all.length, 0]);
      expect(warned).toContain("outside-area");
    },
  );

  it("is not what a few far points make of a file with a swapped one", async () => {
    const { rejected } = await shift(WGS84, { to: "EPSG:25832" }, [[9, 50], [50, 9], ...OVERSEAS.slice(0, 3)]);
    expect(rejected).toHaveLength(1);
  });

  it("is not what a continent with swapped axes looks like", async () => {
    const far = [
      [38, -9],
      [40, -4],
      [53, -8],
      [64, -21],
      [60, 25],
      [44, 26],
      [38, 24],
      [50, 30],
    ];
    const { rejected } = await shift(WGS84, { to: "EPSG:25832" }, [[50, 9], ...far]);
    expect(rejected).toHaveLength(1);
  });

  it("comes back from a map's rounded edge at 180 degrees, and not beyond", async () => {
    const { points } = await shift("EPSG:3857", { to: WGS84 }, [
      [-20037508.3429, 0],
      [20037508.3429, 0],
    ]);
    expect(points).toEqual([
      [-180, 0],
      [180, 0],
    ]);
  });
});

describe("a frame that is tied to ITRF at one epoch only", () => {
  const [CHILE_2021, SANTIAGO] = ["EPSG:20041", [-70.6, -33.4]];

  it("reaches plain WGS 84, with a warning", async () => {
    const { points, codes, warned } = await shift(CHILE_2021, { to: WGS84 }, [SANTIAGO]);
    expect(points).toEqual([SANTIAGO.map((degrees) => expect.closeTo(degrees, 9))]);
    expect(codes).toContain("EPSG:10134");
    expect(warned).toContain("other-epoch");
  });

  it("is refused the way to ITRF at another epoch, and the message names the right one", async () => {
    const refused = shift(CHILE_2021, { to: "EPSG:9000" }, [SANTIAGO], { epoch: 2010 });
    await expect(refused).rejects.toThrow(/only for coordinates at epoch 2021[^]*--operation "EPSG:10134"/);
  });
});

it("tells how to name the datum in a PROJ string that has only the ellipsoid of WGS 84", async () => {
  await expect(shift(WGS84, { to: "+proj=utm +zone=32 +ellps=WGS84" }, [[9, 50]])).rejects.toThrow("+datum=WGS84");
});

describe("a stage that adds fields to GeoJSON", () => {
  const measure = (field) =>
    runStage(
      groundDistance,
      { ellipsoidalHeight: { field }, fields: ["ground_length"] },
      [pointFeature([5e5, 5.5e6], { name: "a", h: 100 })],
      { crs: "EPSG:25832" },
    );

  it("declares them after the input's own", async () => {
    expect((await measure("h")).layer.fields.map(({ name }) => name)).toEqual(["name", "h", "ground_length"]);
  });

  it("refuses a misspelt field before any feature is rejected for it", async () => {
    await expect(measure("H")).rejects.toThrow(/no field "H".*\n.*"h"/);
  });
});

describe.each([
  ["ground-distance", groundDistance],
  ["ldp-rescale", ldpRescale],
])("%s", (_name, stage) => {
  const GOOD = [3500000, 5500000];
  const run = (points, options = {}) => shift("EPSG:31467", { ellipsoidalHeight: 100, ...options }, points, { stage });

  it.each([
    ["swapped-axes", [5500000, 3500000]],
    ["wrong-zone", [4500000, 5500000]],
    ["outside-area", [0, 0]],
  ])("rejects a point for %s, and treats the others as if it were not there", async (code, bad) => {
    const { rejected, features } = await run([GOOD, bad]);
    expect(JSON.stringify(rejected)).toContain(code);
    expect(features).toEqual((await run([GOOD])).features);
  });

  it("accepts such a point with areaCheck: false", async () => {
    expect((await run([[4500000, 5500000]], { areaCheck: false })).features).toHaveLength(1);
  });
});

it("ldp-rescale gives the diagnosis when all the data or the origin is swapped", async () => {
  const run = (point, origin) =>
    shift("EPSG:31467", { ellipsoidalHeight: 100, origin }, [point], { stage: ldpRescale });
  await expect(run([5500000, 3500000], undefined)).rejects.toThrow("axes look swapped");
  await expect(run([3500000, 5500000], [5500000, 3500000])).rejects.toThrow(/origin cannot be right.*swapped/);
});

it("says why an epoch has no effect between a global frame and a datum without a way in time", async () => {
  const { warnings } = await shift("EPSG:9000", { to: "EPSG:6677" }, [[139.7, 35.7]], { epoch: 2021 });
  expect(warnings).toMatchObject([
    { code: "epoch-without-effect", message: expect.stringContaining("motion of the plate") },
  ]);
});

it("a transformer picks the UTM zone by its sample, and refuses without one", async () => {
  const bergen = await createTransformer({ from: WGS84, to: "utm", sample: [[5.3, 60.4]] });
  expect(bergen.to.id).toBe("EPSG:32632");
  await expect(createTransformer({ from: WGS84, to: "utm" })).rejects.toThrow("no coordinate to pick");
});

it("warns that a height in an unrecognised CSV column was not converted", async () => {
  const dir = folder({ "in.csv": "lon,lat,antenna\n9,50,200\n" });
  const { warnings } = await convert({ path: `${dir}/in.csv`, crs: "EPSG:4937" }, `${dir}/out.csv`, {
    to: "EPSG:25832+7837",
  });
  expect(warnings).toMatchObject([{ code: "no-heights", message: expect.stringContaining("--z") }]);
});
