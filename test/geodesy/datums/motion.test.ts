import { describe, expect, test } from "vitest";
import * as datums from "../../../src/geodesy/datums/index.js";
import { GRS80 } from "../../../src/geodesy/ellipsoid.js";
import { stage } from "../../../transforms/datum-shift.js";
import { folder } from "../../support/cli.js";
import { geoTiff, gtx } from "../../support/grids.js";
import { distance, inRadians, through } from "../../support/points.js";
import { pointFeature, runStage } from "../../support/stage.js";
import { helmertParameters, reference } from "./definitions.js";

const ITRF2014 = "EPSG:7789";
const caseOf = (id) => reference.cases.find((one) => one.id === id);
const xyz = ({ x, y, z }) => [x, y, z];
const placeOf = (point) => through(datums.geocentric(GRS80), point, "inverse");

describe("motion in time", () => {
  const eurasia = caseOf("plate-eurasia");
  const start = xyz(eurasia.input);
  const [east, north, up] = eurasia.expected.velocityEnu;
  const lattice = { west: 14, south: 51, step: 1, columns: 3, rows: 3 };
  const bands = ["east_velocity", "north_velocity", "up_velocity"];
  const grids = {
    "v.tif": geoTiff({ ...lattice, bands, crs: 7912, at: () => [east, north, up].map((v) => 1000 * v) }),
    "n.gtx": gtx({ ...lattice, at: () => 1 }),
  };
  const move = (velocity, features = [pointFeature(start, { ve: east, vn: `${north}`, vu: up })], context = {}) =>
    runStage(stage, { to: context.crs ?? ITRF2014, toEpoch: 2030, velocity }, features, {
      crs: ITRF2014,
      epoch: 2010,
      baseDir: folder(grids),
      ...context,
    });
  const speedOf = ({ features }) => features[0].geometry.coordinates.map((x, axis) => (x - start[axis]) / 20);

  test.each([
    { plate: "Eurasia", model: "NNR-NUVEL-1A" },
    { plate: "eurasian plate", model: "NNR-NUVEL-1A" },
    { east, north, up },
    { fields: { east: "ve", north: "vn", up: "vu" } },
    { grid: "v.tif" },
  ])("%j moves a point as the paper's plate does", async (velocity) => {
    expect(distance(speedOf(await move(velocity)), eurasia.expected.velocity)).toBeLessThan(1e-6);
  });

  test("the default model is ITRF2014's, in which Eurasia turns as ETRF2014 does", async () => {
    const etrf2014 = datums.helmert({
      rates: { rotation: [0.000085, 0.000531, -0.00077] },
      referenceEpoch: 2010,
      convention: "position-vector",
    });
    const { features } = await move({ plate: "EURA" });
    expect(distance(through(etrf2014, [...features[0].geometry.coordinates, 2030]), start)).toBeLessThan(1e-6);
  });

  test("a plate's velocity in a frame that is fixed to it is warned of", async () => {
    const codesIn = async (crs) =>
      (await move({ plate: "Eurasia" }, undefined, { crs })).warnings.map(({ code }) => code);
    expect(await codesIn("EPSG:4936")).toContain("plate-velocity-frame");
    for (const global of [ITRF2014, "EPSG:6934", "EPSG:7664"])
      expect(await codesIn(global)).not.toContain("plate-velocity-frame");
  });

  test("a feature whose velocity is missing, in millimetres or off the grid is rejected", async () => {
    const features = [
      { ve: 0.01, vn: 0.01 },
      { ve: "", vn: 0.01 },
      { ve: 20.2, vn: 13.1 },
    ].map((values) => pointFeature(start, values));
    expect((await move({ fields: { east: "ve", north: "vn" } }, features)).rejected).toMatchObject([
      { row: 1, reason: expect.stringContaining('"ve" is empty') },
      { row: 2, remedy: expect.stringContaining("millimetres") },
    ]);
    const far = pointFeature(through(datums.geocentric(GRS80), inRadians([5, 45])));
    expect((await move({ grid: "v.tif" }, [far])).rejected).toMatchObject([{ code: "off-grid" }]);
  });

  test.each([
    [{ plate: "Atlantis" }, /No plate is called "Atlantis"[^]*Eurasia/],
    [{ plate: "Cocos", model: "ITRF2014" }, /in ITRF2014/],
    [{ plate: "Eurasia", east: 0.01 }, /exactly one/],
    [{ grid: "n.gtx" }, /vertical grid/],
    [{ grid: "none.tif" }, /no such grid/],
    [{ fields: { east: "ve", north: "v_north" } }, /v_north/],
  ])("%j is refused", (velocity, reason) => expect(move(velocity)).rejects.toThrow(reason));
});

describe("uncertainty", () => {
  const { input, definition } = caseOf("covariance-2010");
  const [station] = input.stations;
  const [east, north, up] = datums.toEastNorthUp(station.velocity, ...placeOf(xyz(station)));
  const carry = (uncertainty, properties, options = {}) =>
    runStage(
      stage,
      { to: "EPSG:4919", toEpoch: 2010, velocity: { east, north, up }, uncertainty, ...options },
      [pointFeature(xyz(station), properties)],
      { crs: "EPSG:4919", epoch: 1997 },
    );

  const triangle = input.covariance.flatMap((row, i) => row.slice(i));
  test.each([
    [{ field: "c" }, { c: input.covariance }],
    [{ field: "c" }, { c: triangle.join(" ") }],
    [{ fields: triangle.map((_, k) => `c${k}`) }, Object.fromEntries(triangle.map((entry, k) => [`c${k}`, entry]))],
  ])(
    "a 6 x 6 covariance and the parameters' sigmas give Soler and Marshall's error ellipse (%#)",
    async (source, properties) => {
      const parameterSigmas = {
        translation: [0.0005, 0.0006, 0.0008],
        rotation: [0.000025, 0.000021, 0.000021],
        scale: 0.00009,
        rates: { translation: [0.0003, 0.0003, 0.0004], rotation: [0.000012, 0.000011, 0.000011], scale: 0.00005 },
      };
      const helmert = { ...helmertParameters(definition), rotationUnit: "arcsec", scaleUnit: "ppm" };
      const { features } = await carry({ covariance: { axes: "geocentric", ...source }, parameterSigmas }, properties, {
        to: "EPSG:4918",
        helmert,
      });
      const { semiMajor, semiMinor, majorAzimuth, sigmaUp } = caseOf("covariance-local-error-ellipse").expected;
      const { semi_major, semi_minor, sigma_u, major_az, vert_95 } = features[0].properties;
      expect(
        distance([semi_major, semi_minor, sigma_u, vert_95 / 1.96], [semiMajor, semiMinor, sigmaUp, sigmaUp]),
      ).toBeLessThan(2e-6);
      expect(Math.abs(major_az - majorAzimuth)).toBeLessThan(0.01);
    },
  );

  test("the velocity's sigmas grow with the years", async () => {
    const uncertainty = {
      sigmas: { east: "se", north: 0.005, up: 0 },
      velocitySigmas: { east: 0, north: 0.012 / 13, up: 0.001 },
      prefix: "new_",
    };
    const { features } = await carry(uncertainty, { se: "0.013" });
    const circle = expect.closeTo(2.4477 * 0.013, 4);
    expect(features[0].properties).toMatchObject({
      new_sigma_e: 0.013,
      new_sigma_n: 0.013,
      new_sigma_u: 0.013,
      new_horiz_95: circle,
    });
  });

  test("a 3 x 3 covariance in east, north and up keeps its ellipse", async () => {
    const { features } = await carry(
      { covariance: { axes: "east-north-up", fields: [5e-4, -4e-4, 0, 5e-4, 0, 4e-4] } },
      {},
    );
    expect(features[0].properties).toMatchObject({ semi_major: 0.03, semi_minor: 0.01, major_az: 135, sigma_u: 0.02 });
  });

  test.each([
    [[1, 1, 1, 0, 0, 0], /positive semi-definite/],
    [[1, 0, 0, 1, 0, "x"], /positive semi-definite/],
    [[1, 2, 3], /has 3 entries/],
    [null, /has 0 entries/],
  ])("the covariance %j rejects its feature", async (c, reason) => {
    const { rejected } = await carry({ covariance: { axes: "geocentric", field: "c" } }, { c });
    expect(rejected).toMatchObject([{ code: "bad-uncertainty", reason: expect.stringMatching(reason) }]);
  });
});
