import { describe, expect, test } from "vitest";
import { projectionOf, toGeodetic } from "../../../src/crs/conversion.js";
import { parseCrs } from "../../../src/crs/parse.js";
import { parseDms } from "../../../src/geodesy/dms.js";
import { GRS80, WGS84, meridianRadius } from "../../../src/geodesy/ellipsoid.js";
import { DEGREE } from "../../../src/geodesy/operation.js";
import { PROJECTION_METHODS } from "../../../src/geodesy/projections/definition.js";
import { createProjection } from "../../../src/geodesy/projections/index.js";
import { parallelRadius } from "../../../src/geodesy/projections/latitudes.js";
import { SAMPLES, conversion, groundGap, inDegrees, lattice, planeGap } from "./support.js";

describe.each(SAMPLES)("%s", (text, box) => {
  const load = async () => {
    const crs = parseCrs(text);
    const projection = await projectionOf(crs);
    return { ...inDegrees(projection), conformal: projection.conformal, crs };
  };

  test("returns to the starting point", async () => {
    const { forward, inverse } = await load();
    for (const point of lattice(box, 9))
      expect(groundGap(point, inverse(...forward(...point))), `${point}`).toBeLessThan(1e-5);
  });

  test("has the scale and convergence that its map shows", async () => {
    const { forward, factors, conformal, crs } = await load();
    const [{ ellipsoid }, step] = [crs.datum, 1e-4];
    const inner = box.map((edge, i) => edge + (box[(i + 2) % 4] - edge) / 7);
    for (const [lon, lat] of lattice(inner, 4)) {
      const change = (east, north, radius) =>
        forward(lon + east, lat + north).map(
          (v, i) => (v - forward(lon - east, lat - north)[i]) / (2 * step * DEGREE * radius),
        );
      const north = change(0, step, meridianRadius(ellipsoid, lat * DEGREE));
      const east = change(step, 0, parallelRadius(ellipsoid, lat * DEGREE));
      const { scale, convergence } = factors(lon, lat);
      expect(Math.sqrt(east[0] * north[1] - east[1] * north[0]) / scale).toBeCloseTo(1, 6);
      const turn = crs.projection.method === "transverse-mercator-south" ? Math.PI : 0;
      expect(Math.sin((convergence * DEGREE + turn + Math.atan2(...north)) / 2)).toBeCloseTo(0, 6);
      if (conformal) expect(Math.hypot(...north) / Math.hypot(...east)).toBeCloseTo(1, 7);
    }
  });

  test("unprojects any number either to a point that projects back to it, or to NaN", async () => {
    const { forward, inverse } = await load();
    for (const place of [
      ...lattice([-4.1e7, -4.3e7, 4.2e7, 4.4e7], 14),
      [1e9, 0],
      [0, -1e300],
      [Infinity, 0],
      [NaN, 0],
    ]) {
      const point = inverse(...place);
      if (point.some(Number.isNaN)) expect(point).toEqual([NaN, NaN]);
      else expect(planeGap(forward(...point), place), `${place} gave ${point}`).toBeLessThan(0.001);
    }
  });

  test("projects nothing out of range", async () => {
    const { forward, factors } = await load();
    for (const point of [
      [0, 90.001],
      [0, -100],
      [400, 10],
      [NaN, 0],
      [0, Infinity],
    ]) {
      expect(forward(...point)).toEqual([NaN, NaN]);
      expect(factors(...point)).toEqual({ scale: NaN, convergence: NaN });
    }
  });
});

describe("the transverse Mercator far from its meridian", () => {
  const { forward, inverse, factors } = inDegrees(
    createProjection({ method: "transverse-mercator", scale: 0.9996 }, WGS84),
  );

  // From GeographicLib 2.1.2's TransverseMercatorProj.
  test.each([
    [80, 0, 15907901.093871, 0, 0, 6.598114455384],
    [70, 10, 10394039.016538, 3069987.400243, 26.410552349664, 2.66971350636],
    [100, -20, 10334580.699769, -12795214.387844, -116.47965918384, 2.610466409354],
  ])("is exact at %d°, %d°", (lon, lat, x, y, convergence, scale) => {
    expect(planeGap(forward(lon, lat), [x, y])).toBeLessThan(2e-6);
    expect(groundGap([lon, lat], inverse(x, y))).toBeLessThan(2e-6);
    expect(factors(lon, lat)).toEqual({
      scale: expect.closeTo(scale, 10),
      convergence: expect.closeTo(convergence, 10),
    });
  });

  test("refuses the singular point, a zone prefix and a northing past the far equator", () => {
    expect([forward(90, 0), inverse(32_500_000, 5_700_000), inverse(0, 21e6)].flat()).toEqual(Array(6).fill(NaN));
  });
});

// Worked examples of IOGP Guidance Note 7-2, for methods that PROJ 9.1 lacks or that no PROJ string names.
test.each([
  ["EPSG:2985", "140°04'17.040\"E", "66°36'18.820\"S", [303169.52, 244055.72], 0.01],
  ["EPSG:6201", "83°10'W", "43°45'N", [2308335.75, 160210.48], 0.01],
  ["EPSG:3993", "144°38'07.19265\"E", "13°20'20.53846\"N", [37712.48, 35242.0], 0.01],
])("%s gives the guidance note's example", async (code, lon, lat, expected, tolerance) => {
  const { forward, inverse } = await conversion(code);
  const point = [parseDms(lon), parseDms(lat)];
  expect(planeGap(forward(...point), expected)).toBeLessThan(tolerance);
  expect(groundGap(point, inverse(...expected))).toBeLessThan(tolerance);
});

test("a west-oriented cone mirrors the ordinary one about its false easting", () => {
  const definition = { latitudeOfOrigin: 65, longitudeOfOrigin: -19, falseEasting: 5e5, falseNorthing: 5e5 };
  const at = (method) => inDegrees(createProjection({ ...definition, method }, GRS80)).forward(-21.9, 64.1);
  const [easting, northing] = at("lambert-conic-1sp");
  expect(planeGap(at("lambert-conic-west"), [1e6 - easting, northing])).toBeLessThan(1e-9);
});

test("a world map keeps both of its edges, and has no poles", async () => {
  const { forward, inverse } = await conversion("EPSG:3857");
  expect([forward(-180, 0)[0], forward(180, 0)[0]]).toEqual([-Math.PI * 6378137, Math.PI * 6378137]);
  expect(inverse(20037508.35, 0)[0]).toBeCloseTo(180, 6);
  expect([inverse(20040000, 0), forward(0, 90)].flat()).toEqual(Array(4).fill(NaN));
});

describe("toGeodetic", () => {
  test("follows a system's unit, axes and prime meridian", async () => {
    // From cs2cs: Krovak's southing and westing from Ferro, and US survey feet.
    expect(planeGap((await conversion("EPSG:2065")).forward(15, 50), [1058219.6008, 703105.6899])).toBeLessThan(0.001);
    expect(planeGap((await conversion("EPSG:2263")).forward(-74, 40.7), [984250.0, 194305.3389])).toBeLessThan(0.001);
    expect(groundGap((await conversion("EPSG:4807")).inverse(0, 50), [2.33722917, 45])).toBeLessThan(0.001);
  });

  test("gives NaN for longitudes and latitudes out of range, but forgives rounding", async () => {
    const { inverse } = await conversion("EPSG:4326");
    expect([inverse(181, 0), inverse(0, 90.01), inverse(3_500_000, 50)].flat()).toEqual(Array(6).fill(NaN));
    expect(inverse(180.00000000000006, 90.00000000000001)).toEqual([expect.closeTo(180, 12), 90]);
  });

  test("leaves z and t alone, but finds the height of a geocentric point", async () => {
    const point = Float64Array.of(500_000, 5_700_000, 123, 2020.5);
    (await toGeodetic(parseCrs("EPSG:25832"))).forward(point);
    expect([...point.slice(2)]).toEqual([123, 2020.5]);
    const inKilometres = Float64Array.of(0, 6378.237, 0, 2020.5);
    (await toGeodetic({ ...parseCrs("EPSG:4978"), unit: { name: "kilometre", factor: 1000 } })).forward(inKilometres);
    expect([...inKilometres]).toEqual([Math.PI / 2, 0, expect.closeTo(100, 6), 2020.5]);
  });

  test.each([
    ["EPSG:22700", "Lambert Conic Near-Conformal"],
    ["EPSG:31300", "Use EPSG:31370"],
    ["EPSG:9311", "versions of PROJ"],
    ["ESRI:54001", "versions of PROJ"],
  ])("refuses %s by name", async (code, words) => {
    const refusal = { name: "UsageError", code: "unsupported-projection", message: expect.stringContaining(words) };
    await expect(toGeodetic(parseCrs(code))).rejects.toMatchObject(refusal);
  });

  test.each([
    [{ method: "lambert-conic-2sp", standardParallel1: 30, standardParallel2: -30 }, "make no cone"],
    [{ method: "albers", standardParallel1: 30, standardParallel2: -30 }, "cannot project"],
    [{ method: "transverse-mercator", scale: 0 }, "scale must be positive"],
    [{ method: "transverse-mercator", latitudeOfOrigin: 100 }, "100 is not a latitude"],
    [{ method: "mercator-a", latitudeOfOrigin: 10 }, "must be 0"],
    [{ method: "polar-stereographic-a", latitudeOfOrigin: 70 }, "must be 90 or -90"],
    [{ method: "swiss", falseEasting: NaN }, "falseEasting is NaN"],
  ])("refuses the impossible %j", async (projection, words) => {
    const refusal = { code: "invalid-projection", message: expect.stringContaining(words) };
    await expect(toGeodetic({ ...parseCrs("EPSG:25832"), projection })).rejects.toMatchObject(refusal);
  });

  test.each(Object.keys(PROJECTION_METHODS))("computes or refuses the method %s", async (method) => {
    const latitudeOfOrigin = method.startsWith("polar") ? 90 : method.startsWith("mercator") ? 0 : 40;
    const projection = { method, latitudeOfOrigin, standardParallel1: 35, standardParallel2: 45, azimuth: 30 };
    const outcome = await projectionOf({ ...parseCrs("EPSG:25832"), projection }).then(
      (found) => inDegrees(found).forward(1, 41).every(Number.isFinite),
      (error) => error.code === "unsupported-projection",
    );
    expect(outcome).toBe(true);
  });
});
