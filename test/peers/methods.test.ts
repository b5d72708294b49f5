// Triangulations, translation, velocity and projected grids, deformation models, plane shifts and chains beside PROJ.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { OPERATIONS } from "../../src/crs/operations/catalogue.js";
import { createTransformer } from "../../src/crs/transformer.js";
import { expectAsProj, PUBLIC_GRIDS, TENTH_MM } from "../support/beside-proj.js";
import { folder } from "../support/cli.js";
import { geoTiff } from "../support/grids.js";
import { deformationModel, newYear, triangulation } from "../support/json-grids.js";
import { shift, withoutInstalledGrids } from "../support/operations.js";
import { distance, metresApart } from "../support/points.js";

withoutInstalledGrids();

describe("matches PROJ both ways", () => {
  it.each([
    ["Finland's triangulation", { code: "EPSG:10703" }],
    ["Finland's triangulation of heights", { from: "EPSG:2393+5717", to: "EPSG:2393+3900", box: [22, 61, 29, 66] }],
    ["France's geocentric translations", { code: "EPSG:9327" }],
    ["Nouméa's geocentric translations", { code: "EPSG:9328" }],
    ["the Czech grid", { code: "PROJ:S_JTSK_E_N_TO_S_JTSK05_E_N", box: [13.5, 49.2, 17, 50.2] }],
    // PROJ turns a Helmert back by the transposed matrix, which differs from the exact inverse by 0.8 mm here.
    [
      "the Czech way to ETRS89",
      { from: "EPSG:5514", to: "EPSG:4258", forwardOnly: true, box: [13.5, 49.2, 16.8, 50.2] },
    ],
    ["modified Krovak", { from: "EPSG:5228", to: "EPSG:5515", box: [12, 48.5, 19, 51] }],
    ["modified Krovak, north", { from: "EPSG:5228", to: "EPSG:5516", box: [12, 48.5, 19, 51] }],
    ["Canada's velocities", { code: "EPSG:10525", box: [-120, 49, -60, 70] }],
    // Where the land rises fastest, PROJ's inverse misses its own starting point by over 0.2 mm.
    ["Canada's velocities at Glacier Bay", { code: "EPSG:10525", box: [-141, 57, -134, 61], backToStart: true }],
    ["the Nordic way to Sweden", { code: "EPSG:10872" }],
    ["the Nordic way to Finland", { code: "EPSG:10816" }],
    ["the Nordic way to Denmark", { code: "EPSG:10894" }],
    ["the Nordic way to Estonia", { code: "EPSG:10825" }],
    ["the Nordic way to Lithuania", { code: "EPSG:10818" }],
    ["New Zealand's first model", { code: "EPSG:9084" }],
    ["NADCON5 in Alaska", { code: "PROJ:NAD27_TO_NAD83_2011_ALASKA", box: [-165, 56, -135, 70] }],
  ])("by %s", (label, one) => expectAsProj(label, [one]));

  it("by Canada's velocities of heights", () => {
    const pipeline =
      "+proj=pipeline +step +proj=axisswap +order=2,1 +step +proj=push +v_1 +v_2 +step +proj=cart +ellps=GRS80 " +
      "+step +proj=deformation +dt=13 +grids=ca_nrc_NAD83v70VG.tif +ellps=GRS80 +step +inv +proj=cart +ellps=GRS80 " +
      "+step +proj=pop +v_1 +v_2 +step +proj=axisswap +order=2,1";
    const degrees =
      pipeline.replace("+step +proj=push", "+step +proj=unitconvert +xy_in=deg +xy_out=rad +step +proj=push") +
      " +step +proj=unitconvert +xy_in=rad +xy_out=deg";
    const systems = { from: "EPSG:8255+20035", to: "EPSG:8255+9245" };
    return expectAsProj("Canada's heights", [{ ...systems, pipeline: degrees, box: [-120, 50, -70, 60] }]);
  });

  it("by every similarity, affine map and offset between projected systems", () => {
    const cases = OPERATIONS.containing('"plane-affine"').map(({ code }) => ({ code, count: 8 }));
    expect(cases.length).toBeGreaterThan(60);
    return expectAsProj(`${cases.length} plane shifts`, cases);
  });

  const wavy = (size) => (x, y) => [size * Math.sin(x), size * Math.cos(2 * y), size * Math.sin(x + y)];

  it("by Norway's methods, on files of our own", async () => {
    const translations = geoTiff({
      west: 2,
      south: 56,
      step: 1,
      columns: 32,
      rows: 18,
      at: wavy(0.3),
      crs: 4258,
      bands: ["x_translation", "y_translation", "z_translation"],
      items: { TYPE: "GEOCENTRIC_TRANSLATION" },
    });
    const triangles = triangulation([3, 57, 32, 72], ["target_x", "target_y"], (x, y, k) => [
      x + 0.004 + k / 1e4,
      y - k / 2e4,
    ]);
    const own = folder({
      "eur_nkg_nkgrf17vel.tif": readFileSync(join(PUBLIC_GRIDS[1], "eur_nkg_nkgrf17vel.tif")),
      "no_kv_NKGETRF14_EPSG7922_2000.tif": translations,
      "no_kv_ETRS89NO_NGO48_TIN.json": JSON.stringify(triangles),
    });
    await expectAsProj("Norway", [{ code: "EPSG:10817" }, { code: "EPSG:10854" }], [own]);
  });

  it.each(["nearest_side", "nearest_centroid"])("outside a triangulation with %s", async (strategy) => {
    const at = (x, y, k) => [x - 3e6 + k * k, y - 2800 - k];
    const file = triangulation([33e5, 68e5, 35e5, 71e5], ["target_x", "target_y"], at, { fallback_strategy: strategy });
    // South of it, and not beyond a corner, where two triangles are equally near.
    const cases = [{ code: "EPSG:10703", box: [23.8, 60, 26.5, 62] }];
    await expectAsProj(strategy, cases, [folder({ "fi_nls_ykj_etrs35fin.json": JSON.stringify(file) })]);
  });

  it.each([
    ["metre", "addition", 0.4],
    ["metre", "geocentric", 0.4],
    ["degree", "addition", 4e-6],
  ])("by a model with every function of time, in %ss by %s", async (unit, method, size) => {
    const grid = (type, bands, at) => {
      const units = Object.fromEntries(
        bands.map((band, k) => [`UNITTYPE ${k}`, band === "vertical_offset" ? "metre" : unit]),
      );
      const items = { TYPE: "DEFORMATION_MODEL", DISPLACEMENT_TYPE: type, ...units };
      return geoTiff({ west: 165, south: -48, step: 1, columns: 21, rows: 17, crs: 4959, bands, at, items });
    };
    const flat = (x, y) => wavy(size)(x, y).slice(0, 2);
    const points = [
      [2005, 0.2],
      [2010, 1],
      [2010, 1.5],
      [2020, 2],
    ].map(([year, factor]) => ({ epoch: newYear(year), scale_factor: factor }));
    const decay = {
      reference_epoch: "2011-02-21T23:51:42Z",
      end_epoch: newYear(2025),
      relaxation_constant: 3,
      before_scale_factor: 0.1,
      initial_scale_factor: 0.5,
      final_scale_factor: 2,
    };
    const components = [
      ["flat.tif", "horizontal", "velocity", { reference_epoch: newYear(2000) }],
      ["up.tif", "vertical", "constant", {}],
      ["all.tif", "3d", "step", { step_epoch: "2016-11-14T00:00:00Z" }, [170, -45, 183, -38]],
      ["all.tif", "3d", "reverse_step", { step_epoch: "2009-07-15T00:00:00Z" }],
      ["all.tif", "3d", "piecewise", { before_first: "zero", after_last: "linear", model: points }],
      ["flat.tif", "horizontal", "piecewise", { before_first: "linear", after_last: "constant", model: points }],
      ["all.tif", "3d", "exponential", decay],
    ];
    const model = deformationModel([165, -48, 185, -32], components, {
      horizontal_offset_unit: unit,
      horizontal_offset_method: method,
    });
    const own = folder({
      "nz_linz_nzgd2000-20180701.json": JSON.stringify(model),
      "flat.tif": grid("HORIZONTAL", ["east_offset", "north_offset"], flat),
      "up.tif": grid("VERTICAL", ["vertical_offset"], (x) => [Math.cos(x)]),
      "all.tif": grid("3D", ["east_offset", "north_offset", "vertical_offset"], (x, y) => [...flat(y, x), Math.sin(y)]),
    });
    await expectAsProj(`model in ${unit}s`, [{ code: "EPSG:9090", box: [166, -47, 179.9, -33] }], [own]);
  });
});

describe("gives PROJ 9.8.1's figures by itself", () => {
  const context = { gridDirs: PUBLIC_GRIDS };
  const run = async (from, options, point) => {
    const own = await createTransformer({ from, gridDir: PUBLIC_GRIDS, sample: [point], ...options });
    return own.forward(point);
  };

  it("from NAD27 to NAD83(2011), also by four codes", async () => {
    for (const operation of [undefined, "8549+8550+8551+8552"]) {
      const point = await run("EPSG:4267", { to: "EPSG:6318", operation }, [-150, 61]);
      expect(metresApart(point, [-150.002180797, 60.999433223])).toBeLessThan(TENTH_MM);
    }
  });

  it("from Finland's old grid", async () => {
    const point = await run("EPSG:2393", { to: "EPSG:3067" }, [3385823.94, 6674928.74]);
    expect(distance(point, [385700.9712, 6672126.8049])).toBeLessThan(TENTH_MM);
  });

  it("with the uplift at Umeå", async () => {
    const point = await run("EPSG:7912", { to: "EPSG:4977", epoch: 2024.5, accuracy: 0.1 }, [20.26, 63.83, 50]);
    expect(metresApart(point, [20.259987622, 63.829994893, 49.7106])).toBeLessThan(TENTH_MM);
  });

  it("with Canada's velocities from ITRF2020", async () => {
    const options = { to: "EPSG:8254", epoch: 2024.5, toEpoch: 2010, velocity: { grid: "ca_nrc_NAD83v70VG.tif" } };
    const point = await run("EPSG:9989", options, [-75.7, 45.4, 100]);
    expect(metresApart(point, [-75.6999916637, 45.3999898802, 101.0496])).toBeLessThan(TENTH_MM);
  });

  it("and refuses the Dutch correction grid as a whole shift", async () => {
    const options = { to: "EPSG:4258", grid: "nl_nsgi_rdcorr2018.tif" };
    await expect(shift("EPSG:28992", options, [[121819.37, 487013.76]], context)).rejects.toMatchObject({
      code: "correction-grid",
    });
  });
});
