import { describe, expect, test } from "vitest";
import { toMgrs, toNationalGrid, toUtm, utmZone } from "../../src/geodesy/projections/index.js";
import { stage } from "../../transforms/grid-reference.js";
import { feature, pointFeature, runStage } from "../support/stage.js";

describe("the functions", () => {
  // From GeographicLib 2.1.2's GeoConvert.
  test.each([
    [7.6261, 51.9607, "32UMC0560057558"],
    [-43.2, -22.9, "23KPQ8462366421"],
    [5.3, 60.4, "32VKN9619101684"],
    [11.9, 78.9, "33XVH3340460581"],
    [180, 10, "01PAM7107106908"],
    [-157.9, 21.3, "04QFJ1409655747"],
    [9, 0, "32NNF0000000000"],
    [30, 87, "ZBE6657211488"],
    [-120, -85, "ATK1895922271"],
    [0, 90, "ZAH0000000000"],
  ])("%d, %d is %s", (longitude, latitude, reference) => expect(toMgrs(longitude, latitude)).toBe(reference));

  test("fewer digits name the larger square that holds the point", () => {
    expect(toNationalGrid(651409.903, 313177.27)).toBe("TG 51409 13177");
    expect(toNationalGrid(216699, 771299, 3)).toBe("NN 166 712");
    expect(toNationalGrid(460000, 1210000, 0)).toBe("HP");
    expect(toNationalGrid(0, 0, 1)).toBe("SV 0 0");
    expect(toMgrs(9, 0, 2)).toBe("32NNF0000");
    expect(() => toMgrs(9, 0, 6)).toThrow("0 to 5 digits");
  });

  test("a place off a grid has no reference", () => {
    const off = [toNationalGrid(-1, 5), toNationalGrid(700000, 5), toNationalGrid(NaN, 5), toMgrs(0, 91), toUtm(0, 85)];
    expect(off).toEqual(Array(5).fill(null));
    expect(utmZone(500000, 50)).toBeNaN();
  });
});

describe("the stage", () => {
  const run = (options, features, crs) => runStage(stage, options, features, { crs });
  const propertiesAt = async (options, point, crs) =>
    (await run(options, [pointFeature(point)], crs)).features[0].properties;

  test("adds Harm's example by default, and changes nothing else", async () => {
    const { features, layer } = await run({}, [pointFeature([666666.5, 1234567.5], { name: "a" })], "EPSG:32632");
    expect(features[0].geometry.coordinates).toEqual([666666.5, 1234567.5]);
    expect(features[0].properties).toMatchObject({ name: "a", utm_zone: 32, utm_band: "P", mgrs: "32PPT6666634567" });
    expect(layer.fields.map(({ name }) => name)).toEqual([
      "name",
      "utm_zone",
      "utm_band",
      "mgrs",
      "scale",
      "convergence",
    ]);
    expect(layer.changed).toMatchObject({ xy: false, properties: true });
  });

  test("gives the Ordnance Survey's Caister example on the National Grid", async () => {
    expect(await propertiesAt({}, [651409.903, 313177.27], "EPSG:27700")).toMatchObject({
      national_grid: "TG 51409 13177",
      scale: expect.closeTo(1.00037732, 7),
      convergence: expect.closeTo(2.9573767, 6),
    });
  });

  test("selects, orders and renames fields", async () => {
    const options = { fields: { lat_dms: "Breite", mgrs: "UTMREF", lon_dms: "Länge" }, digits: 0, secondDecimals: 1 };
    expect(Object.entries(await propertiesAt(options, [9, -0.5], "EPSG:4326"))).toEqual([
      ["Breite", `0°30'00.0"S`],
      ["UTMREF", "32MNE"],
      ["Länge", `9°00'00.0"E`],
    ]);
  });

  test("shifts the datum first, and reports the operation", async () => {
    const { features, plan } = await run(
      { fields: ["utm_east", "utm_north"] },
      [pointFeature([3405000, 5759000])],
      "EPSG:31467",
    );
    // From cs2cs with BETA2007.gsb.
    expect(Object.values(features[0].properties)).toEqual(
      [404964.5079, 5757137.8487].map((metres) => expect.closeTo(metres, 3)),
    );
    expect(plan.operations).toHaveLength(1);
  });

  test("takes scale and convergence from the UTM zone where the data has no projection", async () => {
    expect(await propertiesAt({}, [2.50380314759, 61.99132775319], "EPSG:4326")).toMatchObject({
      scale: expect.closeTo(0.9996082787, 8),
      convergence: expect.closeTo(-0.43808298, 6),
    });
  });

  test("keeps a point on the equator in the north", async () => {
    expect(await propertiesAt({ fields: ["mgrs"] }, [400000, 0], "EPSG:32632")).toEqual({ mgrs: "32NMF0000000000" });
  });

  test("refers to the middle of a shape, also across the antimeridian, and to nothing without one", async () => {
    const line = (...coordinates) => feature({ type: "LineString", coordinates });
    const shapes = [
      line([4, 10], [16, 20]),
      feature(null),
      line([178, -17], [-176, -17]),
      line([-170, 0], [10, 0], [170, 0]),
    ];
    const { features } = await run({ fields: ["utm_zone"] }, shapes, "EPSG:4326");
    expect(features.map(({ properties }) => properties.utm_zone)).toEqual([32, null, 1, 31]);
  });

  test("warns of empty and replaced fields", async () => {
    const { features, warnings } = await run(
      { fields: ["utm_zone"] },
      [pointFeature([0, 88], { utm_zone: 5 })],
      "EPSG:4326",
    );
    expect(features[0].properties).toEqual({ utm_zone: null });
    expect(warnings.map(({ code }) => code)).toEqual(["no-reference", "field-replaced"]);
  });

  test.each([["lat_dms"], ["scale"]])("rejects a feature out of range when asked for %s", async (field) => {
    const points = [
      [7, 51],
      [7, 95],
      [8, 52],
    ].map((point) => pointFeature(point));
    const { features, rejected } = await run({ fields: [field] }, points, "EPSG:4326");
    expect([features.length, rejected.map(({ row }) => row)]).toEqual([2, [1]]);
  });

  test.each([
    [{}, undefined, "the data's is unknown"],
    [{}, "EPSG:4978", "the data's is geocentric"],
    [{ fields: [] }, "EPSG:4326", '"fields" is empty'],
    [{ fields: { mgrs: "a", scale: "a" } }, "EPSG:4326", 'the field "a" twice'],
  ])("refuses %j in %s", (options, crs, words) => expect(run(options, [], crs)).rejects.toThrow(words));
});
