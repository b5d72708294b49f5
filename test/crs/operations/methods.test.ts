// The registry's operations and --grid on small files of our own, whose results can be worked out by hand.
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { createTransformer } from "../../../src/crs/transformer.js";
import { folder } from "../../support/cli.js";
import { geoTiff } from "../../support/grids.js";
import { deformationModel, newYear, triangulation } from "../../support/json-grids.js";
import { evenGrid, shift, withoutInstalledGrids } from "../../support/operations.js";
import { distance, metresApart } from "../../support/points.js";

withoutInstalledGrids();

const VELOCITIES = ["east_velocity", "north_velocity", "up_velocity"];
const even = ([west, south, east, north], values, more) =>
  geoTiff({ west, south, step: 1, columns: east - west + 1, rows: north - south + 1, at: () => values, ...more });

/** Takes the point there and, by a grid, back. Without heights, a geocentric shift closes only to about a millimetre. */
async function run(from, to, point, { files = {}, ...options } = {}) {
  const own = await createTransformer({ from, to, sample: [point], gridDir: folder(files), ...options });
  const result = own.forward(point);
  if (own.operation.grids)
    expect((own.from.kind === "geographic" ? metresApart : distance)(own.inverse(result), point)).toBeLessThan(1e-3);
  return { result, operation: own.operation, warnings: own.warnings };
}

function expectAt(point, expected) {
  expect(point).toEqual(expected.map((value) => expect.closeTo(value, 4)));
}

const warningOf = (warnings, code) => warnings.find((warning) => warning.code === code)?.message;

describe("a triangulation", () => {
  const FINLAND = [30e5, 66e5, 38e5, 78e5];
  const HELSINKI = [3385000, 6675000];
  const moved = (extra) =>
    JSON.stringify(triangulation(FINLAND, ["target_x", "target_y"], (x, y) => [x - 3000123, y - 2802], extra));

  it("is chosen in Finland, and named when it is missing", async () => {
    const { result, operation } = await run("EPSG:2393", "EPSG:3067", HELSINKI, {
      files: { "fi_nls_ykj_etrs35fin.json": moved() },
    });
    expectAt(result, [384877, 6672198]);
    expect(operation.accuracy).toBe(0.03);
    const { warnings } = await run("EPSG:2393", "EPSG:3067", HELSINKI);
    expect(warningOf(warnings, "better-grid-missing")).toContain("fi_nls_ykj_etrs35fin.json");
  });

  it("of the user's own runs in the direction of its header", async () => {
    const files = { "own.json": moved({ input_crs: "EPSG:2393", output_crs: "EPSG:3067" }), "bare.json": moved() };
    expectAt((await run("EPSG:3067", "EPSG:2393", [384877, 6672198], { files, grid: "own.json" })).result, HELSINKI);
    await expect(run("EPSG:2393", "EPSG:3067", HELSINKI, { files, grid: "bare.json" })).rejects.toThrow("input_crs");
  });

  it("of heights is looked up in its own system", async () => {
    const heights = triangulation(FINLAND, ["source_z", "target_z"], (x) => [5, 5 + (x - 30e5) / 1e5]);
    const files = { "fi_nls_n60_n2000.json": JSON.stringify(heights), "fi_nls_ykj_etrs35fin.json": moved() };
    const { result } = await run("EPSG:3067+5717", "EPSG:3067+3900", [384877, 6672198, 10], { files });
    expectAt(result, [384877, 6672198, 13.85]);
  });
});

it("adds a projected grid and its constant to the Czech coordinates", async () => {
  const items = {
    TYPE: "HORIZONTAL_OFFSET",
    "constant_offset 0": -5e6,
    "constant_offset 1": -5e6,
    interpolation_method: "biquadratic",
  };
  const grid = geoTiff({
    west: -9e5,
    south: -12e5,
    step: 1e5,
    columns: 5,
    rows: 4,
    at: (x) => [(x / 1e6) ** 2, -0.25],
    bands: ["easting_offset", "northing_offset"],
    items,
    crs: 5514,
    projected: true,
  });
  const { result } = await run("EPSG:5514", "EPSG:5516", [-750000, -1040000], {
    files: { "cz_cuzk_table_-y-x_3_v1710.tif": grid },
  });
  expectAt(result, [-5750000 + 0.5625, -6040000.25]);
});

it("applies EPSG's offsets between projected systems", async () => {
  const { result } = await run("EPSG:3392", "EPSG:3891", [440000, 3680000], { operation: 4072 });
  expectAt(result, [440000 - 287.54, 3680000 + 278.25]);
});

it("gives by even geocentric translations what the same Helmert gives", async () => {
  const header = {
    bands: ["x_translation", "y_translation", "z_translation"],
    crs: 4171,
    items: { target_crs_epsg_code: 4964 },
  };
  const grid = even([-6, 41, 10, 52], [-168, -60, 320], header);
  const files = { "fr_ign_gr3df97a.tif": grid, "own.tif": grid };
  const { result } = await run("EPSG:4275", "EPSG:4171", [2, 47], { operation: 1651 });
  for (const request of [{ operation: 9327 }, { grid: "own.tif" }]) {
    expect(
      metresApart((await run("EPSG:4275", "EPSG:4171", [2, 47], { files, ...request })).result, result),
    ).toBeLessThan(1e-6);
  }
});

it("runs a chain of any length that is named", async () => {
  const names = ["nad27_nad83_1986", "nad83_1986_nad83_1992", "nad83_1992_nad83_2007", "nad83_2007_nad83_2011"];
  const grid = even([-152, 60, -148, 63], [3.6, 7.2], { bands: ["longitude_offset", "latitude_offset"] });
  const files = Object.fromEntries(names.map((name) => [`us_noaa_nadcon5_${name}_alaska.tif`, grid]));
  for (const operation of [undefined, "8549+8550+8551+8552"]) {
    const { result } = await run("EPSG:4267", "EPSG:6318", [-150, 61], { files, operation });
    expect(metresApart(result, [-149.996, 61.008])).toBeLessThan(1e-3);
  }
  const { warnings } = await run("EPSG:4267", "EPSG:6318", [-150, 61]);
  expect(warningOf(warnings, "better-grid-missing")).toContain("us_noaa_nadcon5_nad83_2007_nad83_2011_alaska.tif");
});

describe("velocities", () => {
  const OTTAWA = [-75.7, 45.4, 100];
  const files = { "ca_nrc_NAD83v70VG.tif": even([-80, 42, -70, 50], [0, 0, 4], { bands: VELOCITIES, crs: 8255 }) };

  it("take Canada's version 2 over 13 years to version 7", async () => {
    expectAt((await run("EPSG:8235", "EPSG:8254", OTTAWA, { files })).result, [-75.7, 45.4, 100.052]);
  });

  it("of a grid are applied in its own frame", async () => {
    const options = { files, epoch: 2024.5, velocity: { grid: "ca_nrc_NAD83v70VG.tif" } };
    const [longitude, latitude, height] = (await run("EPSG:9989", "EPSG:8254", OTTAWA, { epoch: 2024.5 })).result;
    const { result } = await run("EPSG:9989", "EPSG:8254", OTTAWA, { ...options, toEpoch: 2010 });
    expect(metresApart(result, [longitude, latitude, height - 14.5 * 0.004])).toBeLessThan(1e-5);
    await expect(run("EPSG:4979", "EPSG:4979", OTTAWA, { ...options, toEpoch: 2010 })).rejects.toMatchObject({
      code: "velocity-grid-frame",
    });
  });

  const UMEA = [20.26, 63.83, 50];

  it("take the uplift out from the survey's epoch to SWEREF99's", async () => {
    const heightWith = async (up) => {
      const grid = { "eur_nkg_nkgrf17vel.tif": even([10, 55, 25, 70], [0, 0, up], { bands: VELOCITIES, crs: 9069 }) };
      return (await run("EPSG:7912", "EPSG:4977", UMEA, { files: grid, epoch: 2024.5, accuracy: 0.1 })).result[2];
    };
    expect((await heightWith(10)) - (await heightWith(0))).toBeCloseTo(-0.25, 5);
  });

  it.each([
    ["Oslo", "EPSG:10874", [10.75, 59.9, 0], "EPSG:10817"],
    ["Turku", "EPSG:10689", [22.27, 60.45, 0], "EPSG:10816"],
  ])("lead to the country's own frame in %s, although a neighbour's box holds it", async (_name, to, point, code) => {
    const nordic = {
      "eur_nkg_nkgrf17vel.tif": even([0, 52, 35, 73], [0, 0, 5], { bands: VELOCITIES, crs: 9069 }),
      "no_kv_NKGETRF14_EPSG7922_2000.tif": even([0, 52, 35, 73], [0, 0, 0], {
        bands: ["x_translation", "y_translation", "z_translation"],
      }),
    };
    expect((await run("EPSG:7912", to, point, { files: nordic, epoch: 2024.5 })).operation.code).toBe(code);
    expect(
      (await run("EPSG:7912", "EPSG:4937", point, { files: nordic, epoch: 2024.5 })).operation.accuracy,
    ).toBeGreaterThan(0.05);
  });

  it.each(["EPSG:4977", "EPSG:4937"])(
    "are missed in the stated accuracy on the way to %s, in the north only",
    async (to) => {
      const { operation, warnings } = await run("EPSG:7912", to, UMEA, { epoch: 2024.5 });
      expect(operation.accuracy).toBeGreaterThan(0.25);
      expect(warningOf(warnings, "better-grid-missing")).toContain("eur_nkg_nkgrf17vel.tif");
      await expect(run("EPSG:7912", to, UMEA, { epoch: 2024.5, accuracy: 0.1 })).rejects.toMatchObject({
        code: "accuracy-not-met",
      });
      expect((await run("EPSG:7912", "EPSG:4937", [9, 50, 0], { epoch: 2024.5 })).operation.accuracy).toBe(0.1);
    },
  );
});

describe("a deformation model", () => {
  const BOX = [165, -48, 180, -32];
  const model = JSON.stringify(
    deformationModel(BOX, [["up.tif", "vertical", "velocity", { reference_epoch: newYear(2000) }]]),
  );
  const up = even(BOX, [0.125], { bands: ["vertical_offset"], items: { TYPE: "DEFORMATION_MODEL" } });
  const files = { "nz_linz_nzgd2000-20180701.json": model, "up.tif": up };
  const WELLINGTON = [174.8, -41.3, 10];

  it("moves a point by its epoch, within the model's years", async () => {
    const { result, warnings } = await run("EPSG:4959", "EPSG:7907", WELLINGTON, { files, epoch: 2016 });
    expectAt(result, [174.8, -41.3, 12]);
    expect(warnings).toEqual([]);
    await expect(run("EPSG:4959", "EPSG:7907", WELLINGTON, { files, epoch: 2051 })).rejects.toThrow(
      "years of the model",
    );
  });

  // PROJ 9.8 by EPSG:9083, before which ITRF2020 takes EPSG:9991. The IERS's sets end 9 cm higher.
  it.each([
    ["EPSG:7912", "20000101", 0],
    ["EPSG:9989", "20180701", 0.01],
  ])("is reached from %s by LINZ's way to ITRF96", async (from, version, frames) => {
    const own = { [`nz_linz_nzgd2000-${version}.json`]: model, "up.tif": up };
    const { result } = await run(from, "EPSG:4959", WELLINGTON, { files: own, epoch: 2024 });
    expect(Math.abs(result[2] - (10.0084 - 3))).toBeLessThan(0.001 + frames);
  });

  it("is named when it is missing", async () => {
    const { warnings } = await run("EPSG:9000", "EPSG:4167", WELLINGTON, { epoch: 2020 });
    expect(warningOf(warnings, "better-grid-missing")).toContain("nz_linz_nzgd2000-20180701.json");
  });

  it("names a grid of its own that is missing", async () => {
    const options = { files: { "own.json": model }, grid: "own.json", epoch: 2016 };
    await expect(run("EPSG:4959", "EPSG:7907", WELLINGTON, options)).rejects.toThrow("needs the grid up.tif");
  });

  it("that is superseded is used with a warning that names the latest", async () => {
    const old = { "nz_linz_nzgd2000-20000101.json": model, "up.tif": up };
    const { warnings } = await run("EPSG:4959", "EPSG:7907", WELLINGTON, { files: old, epoch: 2020 });
    expect(warningOf(warnings, "better-grid-missing")).toContain("nz_linz_nzgd2000-20180701.json");
  });
});

describe("a correction grid", () => {
  const convert = (name, grid) =>
    shift("EPSG:4289", { to: "EPSG:4258", grid: join(folder({ [name]: grid }), name) }, [[5, 52]]);

  it("is refused as a whole shift where its header says what it is", async () => {
    const items = { target_crs_wkt: "GEOGCRS[&quot;Pseudo Amersfoort&quot;]" };
    const grid = even([2, 50, 8, 56], [0.01, 0.01], {
      bands: ["longitude_offset", "latitude_offset"],
      crs: 4289,
      items,
    });
    await expect(convert("a.tif", grid)).rejects.toMatchObject({ code: "correction-grid" });
  });

  it("is warned of where only its size tells", async () => {
    expect(
      (
        await convert(
          "a.gsb",
          evenGrid([2, 50, 8, 56], {}, () => [0.01, 0.01]),
        )
      ).warned,
    ).toContain("correction-grid");
    expect((await convert("a.gsb", evenGrid([2, 50, 8, 56]))).warned).not.toContain("correction-grid");
  });
});

it("says that it cannot run a better operation", async () => {
  const { warnings } = await run("EPSG:4204", "EPSG:9333", [47, 25]);
  expect(warningOf(warnings, "better-method-missing")).toMatch(
    /EPSG:9363 .*ARAMCO_AAA-KSAGRF_6.tac, which datumflow lacks/,
  );
  await expect(run("EPSG:4204", "EPSG:9333", [47, 25], { operation: 9363 })).rejects.toThrow("which datumflow lacks");
});
