import { describe, expect, it } from "vitest";
import { stage as height } from "../../transforms/height.js";
import { folder } from "../support/cli.js";
import { shift, slopedGeoid, withoutInstalledGrids } from "../support/operations.js";

withoutInstalledGrids();

const US_FOOT = 1200 / 3937;
const zOf = ({ points }) => points[0][2];
const withGeoid = (from, options, points, context = {}) =>
  shift(from, { geoid: "geoid.gtx", ...options }, points, {
    baseDir: folder({ "geoid.gtx": slopedGeoid() }),
    ...context,
  });

describe("Z", () => {
  // Sahl 2014 works this point by the Molodensky formulas, which are within centimetres of EPSG:1133.
  const [ED50, RISE] = [[2.5, 60, 100], 32.14];

  it("is unchanged between 2D systems", async () => {
    const result = await shift("EPSG:4230", { to: 4326, operation: 1133 }, [ED50]);
    expect([zOf(result), result.layer.changed.z, result.said]).toEqual([100, false, []]);
  });

  it("is taken as ellipsoidal from 2D to 3D, and is the target's from 3D to 2D; both say so", async () => {
    const up = await shift("EPSG:4230", { to: 4979, operation: 1133 }, [ED50]);
    expect([zOf(up), up.said]).toEqual([expect.closeTo(100 + RISE, 1), [expect.stringMatching(/taken as.*ED50/)]]);
    const down = await shift("EPSG:4979", { to: 4230, operation: 1133 }, up.points);
    expect([zOf(down), down.said]).toEqual([expect.closeTo(100, 6), [expect.stringMatching(/comes out as.*ED50/)]]);
  });

  it("is kept from a compound system to 2D, which is said", async () => {
    const result = await shift("EPSG:25832+7837", { to: 31467 }, [[500_000, 5_700_000, 100]]);
    expect([zOf(result), result.said.at(-1)]).toEqual([100, "Z is kept as it is: DHHN2016 height."]);
  });

  it("needs no geoid when both systems have the same heights", async () => {
    expect(zOf(await shift("EPSG:31467+7837", { to: "EPSG:25832+7837" }, [[3_500_000, 5_700_000, 100]]))).toBe(100);
  });

  it("changes its unit and direction on one vertical datum", async () => {
    const point = [-100, 40, 100];
    expect(zOf(await shift("EPSG:4269+6360", { to: "EPSG:4269+5703" }, [point]))).toBeCloseTo(100 * US_FOOT, 9);
    expect(zOf(await shift("EPSG:4269+5703", { to: "EPSG:4269+6357" }, [point]))).toBe(-100);
  });

  it("takes the registry's offset between two vertical datums", async () => {
    // EPSG:5211 is 15 mm at its origin, 51°03'N 10°13'E.
    const origin = [10 + 13 / 60, 51.05, 100];
    expect(zOf(await shift("EPSG:4258+5783", { to: "EPSG:4258+5621" }, [origin]))).toBeCloseTo(100.015, 9);
    expect(zOf(await shift("EPSG:4258+5621", { to: "EPSG:4258+5783" }, [origin]))).toBeCloseTo(99.985, 9);
  });

  it("warns when an ellipsoidal height passes through a horizontal grid", async () => {
    expect((await shift("EPSG:4937", { to: 31467 }, [[9, 52, 100]])).warned).toEqual(["horizontal-only"]);
  });

  it("is made for geocentric coordinates, with a warning, and demanded of them", async () => {
    const made = await shift("EPSG:4326", { to: 4978 }, [[0, 0]]);
    expect([made.points, made.warned]).toEqual([[[6378137, 0, 0]], ["missing-z"]]);
    expect((await shift("EPSG:4978", { to: 4326 }, [[6378137, 0]])).rejected).toMatchObject([{ code: "missing-z" }]);
  });
});

describe("a geoid", () => {
  it("is subtracted on the way to a compound system, and added on the way back", async () => {
    const down = await withGeoid("EPSG:4937", { to: "EPSG:25832+7837" }, [[9.5, 50, 300]]);
    expect(zOf(down)).toBeCloseTo(252.5, 6);
    const up = await withGeoid("EPSG:25832+7837", { to: 4937 }, down.points);
    expect(up.points[0]).toEqual([9.5, 50, 300].map((value) => expect.closeTo(value, 8)));
  });

  it("is read at the position on its own datum, not on a classical one 100 m away", async () => {
    const down = await withGeoid("EPSG:4937", { to: "EPSG:31467+7837" }, [[9.5, 52, 300]]);
    expect([zOf(down), down.warned]).toEqual([expect.closeTo(252.5, 6), []]);
  });

  it("rejects a point off it, but not one without Z", async () => {
    const { points, rejected } = await withGeoid("EPSG:4937", { to: "EPSG:4258+7837" }, [
      [9, 50, 1],
      [4, 50, 1],
      [4, 50],
    ]);
    expect([points, rejected]).toMatchObject([
      [
        [9, 50, -46],
        [4, 50],
      ],
      [{ row: 1, code: "off-grid" }],
    ]);
  });
});

describe("the height stage", () => {
  const stage = height;
  const POINT = [500_000, 5_500_000.123456789, 300];

  it("changes only Z, and the system with it", async () => {
    const { points, layer } = await withGeoid("EPSG:25832", { to: "EPSG:7837" }, [POINT], { stage });
    expect(points).toEqual([[POINT[0], POINT[1], expect.closeTo(253, 6)]]);
    expect([layer.crs.vertical.id, layer.changed]).toMatchObject(["EPSG:7837", { xy: false, z: true }]);
  });

  it("goes back, from heights that the CRS names or that `from` does", async () => {
    expect(zOf(await withGeoid("EPSG:25832+7837", { to: "ellipsoidal" }, [POINT], { stage }))).toBeCloseTo(347, 6);
    const named = await withGeoid("EPSG:25832", { from: "orthometric", to: "ellipsoidal" }, [POINT], { stage });
    expect(zOf(named)).toBeCloseTo(347, 6);
  });

  it.each([
    [{ to: "ellipsoidal" }, /does not say what Z is/],
    [{ to: "orthometric" }, /does not say which geoid/],
    [{ to: "EPSG:25833+7837" }, /not a system of heights for/],
  ])("refuses %j", async (options, message) => {
    await expect(shift("EPSG:25832", options, [POINT], { stage })).rejects.toThrow(message);
  });
});

it("asks for no geoid file that would not be enough", async () => {
  const job = shift("EPSG:25832+5718", { to: "EPSG:25832+7837" }, [[500_000, 5_500_000, 100]]);
  await expect(job).rejects.toMatchObject({ code: "no-height-operation" });
});
