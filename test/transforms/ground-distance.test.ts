import { describe, expect, test } from "vitest";
import { DEGREE, GRS80, gaussianRadius } from "../../src/geodesy/index.js";
import { openCoarseEgm96 } from "../../src/ground/egm96.js";
import { stage } from "../../transforms/ground-distance.js";
import { folder } from "../support/cli.js";
import { feature, pointFeature, runStage } from "../support/stage.js";
import { codes, line, measured, polygon, rectangle } from "../support/ground.js";

const UTM = "EPSG:25832";
const AT = [821_000, 5_433_000];
const HIGH = { ellipsoidalHeight: 1150 };
const run = (options, features, crs = UTM, more = {}) => runStage(stage, options, features, { crs, ...more });
const heightOf = ({ height_factor }, latitude = 48.966) =>
  gaussianRadius(GRS80, latitude * DEGREE) * (1 / height_factor - 1);
const heightAt = async (options, one = pointFeature(AT), crs = UTM) =>
  heightOf(await measured(one, crs, { ...options, fields: ["height_factor"] }));

describe("geometries", () => {
  test("a polygon's holes are taken from its area and added to its length, however they are wound", async () => {
    const hole = rectangle(AT[0] + 10, AT[1] + 10, 20);
    for (const inner of [hole, hole.toReversed()]) {
      const found = await measured(polygon([rectangle(...AT, 100), inner]), UTM, HIGH);
      expect(found).toMatchObject({ grid_length: 480, grid_area: 9600 });
      expect(found.ground_area).toBeCloseTo(9600 / found.combined_factor ** 2, 1);
      expect(found.ground_length).toBeCloseTo(480 / found.combined_factor, 3);
    }
  });

  test("the parts of a collection add up", async () => {
    const parts = [pointFeature(AT), line([AT, [AT[0] + 30, AT[1] + 40]]), polygon([rectangle(...AT, 10)])];
    const collection = feature({ type: "GeometryCollection", geometries: parts.map(({ geometry }) => geometry) });
    expect(await measured(collection, UTM, HIGH)).toMatchObject({ grid_length: 90, grid_area: 100 });
  });

  test("a line of a millimetre has the factor of its point", async () => {
    const point = await measured(pointFeature(AT), UTM, HIGH);
    expect(point).toMatchObject({ grid_length: 0, ground_area: 0 });
    const short = await measured(line([AT, [AT[0] + 0.001, AT[1]]]), UTM, HIGH);
    expect(short.combined_factor).toBeCloseTo(point.combined_factor, 9);
  });

  test("a feature without geometry keeps its place, with empty fields", async () => {
    const { features } = await run({ ellipsoidalHeight: { field: "h" }, fields: ["ground_length"] }, [
      feature(null, { h: null }),
    ]);
    expect(features[0].properties).toEqual({ h: null, ground_length: null });
  });

  test("a ring around the pole encloses the cap, and an eighth of the Earth is an eighth", async () => {
    const [radius, fields] = [6_371_000, ["ellipsoid_area"]];
    const area = async (ring) =>
      (await measured(polygon([ring]), `+proj=longlat +R=${radius}`, { fields })).ellipsoid_area;
    const cap = Array.from({ length: 3601 }, (_, i) => [i / 10 - 180, -80]);
    expect((await area(cap)) / (2 * Math.PI * radius ** 2 * (1 - Math.sin(80 * DEGREE)))).toBeCloseTo(1, 5);
    const octant = [
      [135, 0],
      [-135, 0],
      [180, 90],
      [135, 0],
    ];
    expect((await area(octant)) / ((Math.PI * radius ** 2) / 2)).toBeCloseTo(1, 12);
  });

  test("feet are given as metres, and a geographic CRS has no grid", async () => {
    const inFeet = await measured(polygon([rectangle(288_000, 275_000, 1000)]), "EPSG:6795", HIGH);
    expect(inFeet).toMatchObject({ grid_length: 1219.2, grid_area: 92903.04 });
    const equator = await measured(
      line([
        [0, 0],
        [1, 0],
      ]),
      "EPSG:4326",
      { ellipsoidalHeight: 0 },
    );
    expect(equator).toMatchObject({ grid_length: null, combined_factor: null, ground_length: 111319.4908 });
  });

  test.each([
    [UTM, AT],
    ["EPSG:2053", [50_000, 2_900_000]],
    ["EPSG:5513", [1_050_000, 740_000]],
    ["EPSG:27572", [700_000, 2_300_000]],
  ])("bearing and convergence give the azimuth to within the arc-to-chord term in %s", async (crs, [x, y]) => {
    const fields = ["grid_bearing", "convergence", "geodetic_azimuth", "arc_to_chord"];
    const found = await measured(
      line([
        [x, y],
        [x + 300, y + 400],
      ]),
      crs,
      { fields },
    );
    expect(Math.abs(found.arc_to_chord)).toBeLessThan(0.5);
    expect(found.grid_bearing + found.convergence - found.arc_to_chord / 3600).toBeCloseTo(found.geodetic_azimuth, 6);
  });
});

describe("fields", () => {
  test("are those of the design by default, and can be chosen and renamed", async () => {
    const names = ["length", "area"].flatMap((what) => ["grid", "ellipsoid", "ground"].map((on) => `${on}_${what}`));
    expect(Object.keys(await measured(pointFeature(AT), UTM, HIGH))).toEqual([...names, "combined_factor"]);
    const { features, warnings } = await run({ fields: { grid_length: "len" } }, [pointFeature(AT, { len: 7, a: 1 })]);
    expect(features[0].properties).toEqual({ len: 0, a: 1 });
    expect(codes(warnings)).toEqual(["field-replaced"]);
    await expect(run({ fields: { grid_length: "a", grid_area: "a" } }, [])).rejects.toThrow('field "a"');
  });

  test("measured distances go to the grid and back", async () => {
    const points = [100, null, "far"].map((tape) => pointFeature(AT, { tape }));
    const there = await run({ ...HIGH, fields: ["combined_factor"], toGrid: { field: "tape" } }, points);
    const [first, empty] = there.features.map(({ properties }) => properties);
    expect(first.tape_grid).toBeCloseTo(100 * first.combined_factor, 4);
    expect(empty.tape_grid).toBeNull();
    expect(codes(there.rejected)).toEqual(["bad-distance"]);
    const back = await run({ ...HIGH, fields: [], toGround: { field: "tape_grid", as: "again" } }, there.features);
    expect(back.features[0].properties.again).toBeCloseTo(100, 3);
  });
});

describe("heights", () => {
  test("come from a constant, Z or a field, in any unit", async () => {
    expect(await heightAt({ orthometricHeight: 1100, geoid: 47 })).toBeCloseTo(1147, 2);
    expect(await heightAt({ ellipsoidalHeight: "z" }, pointFeature([...AT, 600]))).toBeCloseTo(600, 2);
    const inFeet = { orthometricHeight: { field: "H" }, geoid: { field: "N" }, heightUnit: "foot" };
    expect(await heightAt(inFeet, pointFeature(AT, { H: "1000", N: 40 }))).toBeCloseTo(344.8, 2);
  });

  test("are Z where the CRS says what Z is", async () => {
    expect(await heightAt({}, pointFeature([13.39, 48.966, 600]), "EPSG:4937")).toBeCloseTo(600, 2);
    expect(await heightAt({ geoid: 47 }, pointFeature([...AT, 600]), "EPSG:25832+7837")).toBeCloseTo(647, 2);
  });

  test("get the geoid height from a grid, off which a feature is rejected", async () => {
    const gtx = Buffer.alloc(56);
    [48, 13, 2, 1].forEach((value, i) => gtx.writeDoubleBE(value, 8 * i));
    [32, 36].forEach((offset) => gtx.writeInt32BE(2, offset));
    [40, 44, 48, 52].forEach((offset) => gtx.writeFloatBE(30, offset));
    const options = { orthometricHeight: 100, geoid: "geoid.gtx", fields: ["height_factor"] };
    const points = [pointFeature(AT), pointFeature([500_000, 5_433_000])];
    const { features, rejected } = await run(options, points, UTM, { baseDir: folder({ "geoid.gtx": gtx }) });
    expect(heightOf(features[0].properties)).toBeCloseTo(130, 2);
    expect(codes(rejected)).toEqual(["off-grid"]);
  });

  test("get it from EGM96 by default, as PROJ reads the full grid", async () => {
    const geoid = openCoarseEgm96();
    expect(geoid(9 * DEGREE, 48.1143 * DEGREE)).toBeCloseTo(48.394, 0);
    expect(geoid(-121.1492 * DEGREE, 44.252 * DEGREE)).toBeCloseTo(-19.94, 0);
    expect(geoid(Math.PI, Math.PI / 2)).toBe(geoid(-Math.PI, Math.PI / 2));
    expect(await heightAt({ orthometricHeight: 0 })).toBeCloseTo(geoid(13.39 * DEGREE, 48.966 * DEGREE), 1);
  });

  test("that are absent or absurd reject the feature", async () => {
    const points = [{}, { h: "high" }, { h: -9999 }, { h: 5 }].map((properties) => pointFeature(AT, properties));
    const { rejected } = await run({ ellipsoidalHeight: { field: "h" } }, points);
    expect(codes(rejected)).toEqual(["missing-height", "missing-height", "implausible-height"]);
    expect(codes((await run({ ellipsoidalHeight: "z" }, [points[0]])).rejected)).toEqual(["missing-height"]);
  });

  test.each([
    [{}, UTM, "missing-height"],
    [{ ...HIGH, orthometricHeight: 1 }, UTM, "bad-height-option"],
    [{ ...HIGH, geoid: 47 }, UTM, "bad-height-option"],
    [{ ellipsoidalHeight: "z" }, "EPSG:25832+7837", "bad-height-option"],
    [{ orthometricHeight: "z" }, "EPSG:4979", "bad-height-option"],
    [{ orthometricHeight: 11_200 }, UTM, "bad-height-option"],
    [{ orthometricHeight: 1, geoid: "absent.gtx" }, UTM, "missing-grid"],
    [HIGH, "EPSG:4978", "unsuitable-crs"],
    [HIGH, null, "missing-crs"],
  ])("%j in %s is refused", async (options, crs, code) => {
    await expect(run(options, [], crs)).rejects.toMatchObject({ name: "UsageError", code });
  });

  test.each([
    [{ orthometricHeight: 1 }, "EPSG:31468", "geoid-datum"],
    [{ orthometricHeight: "z" }, "EPSG:6795", "height-unit"],
    [HIGH, "EPSG:3035", "not-conformal"],
  ])("%j in %s is warned of", async (options, crs, code) => {
    expect(codes((await run(options, [], crs)).warnings)).toEqual([code]);
  });
});
